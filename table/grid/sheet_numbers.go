package grid

import "math"

// LargestValue limits the size of a value, so that sums and products of squares do not overflow.
const LargestValue = 1e100

// NotationOf finds the notation of a sheet's column. Unless other cells settle it, 1,250 has a decimal comma only if
// one is expected.
func NotationOf(cells []string, expectComma bool) Notation {
	return FindNotation([]*Column{TextColumn(Field{}, cells)}, Hint{ExpectComma: expectComma})
}

// NumbersOf reads a sheet's column with either decimal mark. Empty cells and placeholders become NaN. So does any other
// cell that is not a number up to LargestValue, and odd lists the positions of those.
func NumbersOf(cells []string) (numbers []float64, odd []int) {
	// If all cells are like 1,234, the wrong reading only scales the column, which changes no fit.
	notation := NotationOf(cells, true)
	for at, cell := range cells {
		value, class := notation.Parse(cell)
		if cell != "" && !IsPlaceholder(cell) && (class != Numeric || math.Abs(value) > LargestValue) {
			value = math.NaN()
			odd = append(odd, at)
		}
		numbers = append(numbers, value)
	}
	return numbers, odd
}

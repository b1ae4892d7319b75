package pipeline

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
)

// This file reads the cells of a sheet as people write them.

func tidy(cell string) string {
	cell = strings.TrimSpace(cell)
	if grid.IsMissingLabel(cell) {
		return ""
	}
	return cell
}

var wholeWithZeros = regexp.MustCompile(`^(-?\d+)[.,]0{1,2}$`)

// meaning is the same for spellings that nobody would tell apart: 0 and 0.0, two Unicode forms of a word, one space and two.
func meaning(cell string) string {
	return wholeWithZeros.ReplaceAllString(norm.NFC.String(strings.Join(strings.Fields(cell), " ")), "$1")
}

// unify gives all cells of one meaning the shortest of their spellings, in place.
func unify(cells []string) []string {
	spellings := distinct(cells)
	slices.SortStableFunc(spellings, func(a, b string) int { return len(a) - len(b) })
	shortest, unified := map[string]string{}, map[string]string{}
	for _, spelling := range spellings {
		key := meaning(spelling)
		if _, known := shortest[key]; !known {
			shortest[key] = spelling
		}
		unified[spelling] = shortest[key]
	}
	for at, cell := range cells {
		cells[at] = unified[cell]
	}
	return cells
}

// indexOfMeaning is slices.Index for a cell that may be spelt in another way.
func indexOfMeaning(names []string, cell string) int {
	if at := slices.Index(names, cell); at >= 0 {
		return at
	}
	meant := meaning(cell)
	return slices.IndexFunc(names, func(name string) bool { return meaning(name) == meant })
}

// spelledAs returns cells in the spelling of the names that they mean, such as 1 for 1.0. Others stay as they are.
func spelledAs(names, cells []string) []string {
	cells = slices.Clone(cells)
	for at, cell := range cells {
		if found := indexOfMeaning(names, cell); found >= 0 {
			cells[at] = names[found]
		}
	}
	return cells
}

// numbersOf reads a column with either decimal mark. Empty cells and placeholders are NaN, and so are the odd ones, which it lists.
func numbersOf(cells []string) (numbers []float64, odd []int) {
	// Where all cells are like 1,234, either reading only scales the column. checkCommas holds new samples to the same one.
	notation := notationOf(cells, true)
	for at, cell := range cells {
		value, class := notation.Parse(cell)
		if cell != "" && !grid.IsPlaceholder(cell) && (class != grid.Numeric || math.Abs(value) > largestValue) {
			value = math.NaN()
			odd = append(odd, at)
		}
		numbers = append(numbers, value)
	}
	return numbers, odd
}

// checkNoSpoiltNumber refuses a measurement with a few cells such as 90+, which would otherwise pass for so many categories.
func checkNoSpoiltNumber(name string, cells, samples []string) error {
	// A few whole numbers beside a word are the names of batches.
	const mostBatches = 10
	numbers, _ := numbersOf(cells)
	first := slices.IndexFunc(upTo(len(cells)), func(at int) bool { return cells[at] != "" && math.IsNaN(numbers[at]) })
	known := slices.DeleteFunc(numbers, math.IsNaN)
	if first < 0 || 2*len(known) <= len(cells) {
		return nil
	}
	values := len(slices.Compact(slices.Sorted(slices.Values(known))))
	hasFraction := slices.ContainsFunc(known, func(v float64) bool { return v != math.Trunc(v) })
	if values <= mostBatches && !hasFraction && 2*values <= len(known) {
		return nil
	}
	return errs.Data("sample %q has %q in the column %q, which otherwise holds numbers: write a number there or, if the numbers name batches, "+
		"put a letter before each", samples[first], cells[first], name)
}

package kernels

import (
	"math"
	"slices"
)

// Units holds a vector of length 1 for each variable, rounded to 16 bits. It finds the pairs with a large product
// about four times as fast as a matrix product in single precision, and misses none.
type Units struct {
	count, length int
	// panels holds unitPanel variables after another. A panel has the first two numbers of each of its variables,
	// then their next two, and so on. That is the order in which the processor multiplies them.
	panels []int16
}

const (
	unitPanel = 32
	// unitScale is the integer that stands for 1.
	unitScale = math.MaxInt16
	// Up to this length, rounding lengthens a vector by under a sixth, and so no sum of products leaves 32 bits.
	mostUnitLength = 100_000_000
)

// NewUnits returns vectors of zeros.
func NewUnits(count, length int) Units {
	require(count < math.MaxInt32-unitPanel && length <= mostUnitLength)
	u := Units{count: count, length: length + length%2}
	u.panels = make([]int16, wholePanels(count)*u.length)
	return u
}

func wholePanels(variables int) int { return (variables + unitPanel - 1) / unitPanel * unitPanel }

func (u Units) cell(i, at int) *int16 {
	return &u.panels[(i-i%unitPanel)*u.length+(at-at%2)*unitPanel+2*(i%unitPanel)+at%2]
}

// Set stores the values times a scale, which must give them length 1.
func (u Units) Set(i int, values []float64, scale float64) {
	require(uint(i) < uint(u.count) && len(values) <= u.length)
	for at, v := range values {
		*u.cell(i, at) = int16(math.RoundToEven(v * scale * unitScale))
	}
}

// Margin exceeds the error of any product. Each number is off by at most half a unit, so each vector by at most
// e = √length/2 units, and a product by 2e + e². The sums themselves are exact. One more unit covers the scales.
func (u Units) Margin() float64 {
	e := (math.Sqrt(float64(u.length))/2 + 1) / unitScale
	return 2*e + e*e
}

// Reaching lists the pairs i < j, with i from top to bottom-1 and j from left to right-1, whose product may reach the
// floor in size. Each range must begin at a multiple of 32, and end at one or with the last variable.
// The pairs come in no fixed order, and take the memory of out.
func (u Units) Reaching(top, bottom, left, right int, floor float64, out [][2]int32) [][2]int32 {
	isBorder := func(end int) bool { return end%unitPanel == 0 && end < u.count || end == u.count }
	require(top >= 0 && left >= 0 && top%unitPanel == 0 && left%unitPanel == 0 && isBorder(bottom) && isBorder(right))
	bottom, right = wholePanels(bottom), wholePanels(right)
	room := max(0, bottom-top) * max(0, right-left)
	out = slices.Grow(out[:0], room)[:room]
	least := int32(max(0, min(1, floor)-u.Margin()) * unitScale * unitScale)
	out = out[:active.largeProducts(u, top, bottom, left, right, least, out)]
	return slices.DeleteFunc(out, func(pair [2]int32) bool { return int(pair[1]) >= u.count })
}

func (plain) largeProducts(u Units, top, bottom, left, right int, floor int32, out [][2]int32) (found int) {
	for i := top; i < bottom; i++ {
		for j := max(left, i+1); j < right; j++ {
			var product int32
			for at := range u.length {
				product += int32(*u.cell(i, at)) * int32(*u.cell(j, at))
			}
			if max(product, -product) >= floor {
				out[found] = [2]int32{int32(i), int32(j)}
				found++
			}
		}
	}
	return found
}

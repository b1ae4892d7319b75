package matrix

import (
	"math/bits"
	"slices"
)

// Entry is a pair with a number: an entry of a matrix, or an edge with its weight.
type Entry struct {
	Pair
	Value float64
}

// PairsOf returns the pairs of the entries.
func PairsOf(entries []Entry) []Pair {
	pairs := make([]Pair, len(entries))
	for at, e := range entries {
		pairs[at] = e.Pair
	}
	return pairs
}

// before is a total order, so that ties never depend on how the entries were gathered.
func (e Entry) before(f Entry) bool {
	if e.Value != f.Value {
		return e.Value > f.Value
	}
	return e.I < f.I || e.I == f.I && e.J < f.J
}

// SortDescending sorts entries from the largest value down.
func SortDescending(entries []Entry) {
	slices.SortFunc(entries, func(e, f Entry) int {
		switch {
		case e.before(f):
			return -1
		case e.Pair == f.Pair:
			return 0
		}
		return 1
	})
}

// SortByPair sorts entries by their pairs.
func SortByPair(entries []Entry) {
	slices.SortFunc(entries, func(e, f Entry) int { return e.Compare(f.Pair) })
}

// Largest moves the count largest entries to the front, the least of them last, and returns them.
// If there are no more than count, it returns all of them as they are.
func Largest(entries []Entry, count int) []Entry {
	if count >= len(entries) {
		return entries
	}
	if count <= 0 {
		return entries[:0]
	}
	low := 0
	high := len(entries) - 1
	for partitionsLeft := 4 * bits.Len(uint(len(entries))); low < high; partitionsLeft-- {
		if partitionsLeft == 0 {
			SortDescending(entries[low : high+1])
			break
		}
		pivot := entries[(low+high)/2]
		i := low
		j := high
		for i <= j {
			for entries[i].before(pivot) {
				i++
			}
			for pivot.before(entries[j]) {
				j--
			}
			if i <= j {
				entries[i], entries[j] = entries[j], entries[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case count-1 <= j:
			high = j
		case count-1 >= i:
			low = i
		default:
			return entries[:count]
		}
	}
	return entries[:count]
}

package pairscan

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// StrongerFirst orders pairs by the size of their correlation. Ties go to the first pair.
func StrongerFirst(a, b matrix.Entry) int {
	if first, second := math.Abs(a.Value), math.Abs(b.Value); first != second {
		return cmp.Compare(second, first)
	}
	return a.Compare(b.Pair)
}

// Partners keeps each variable's strongest few pairs. The outcome does not depend on the order of the offers.
type Partners struct {
	count int
	lists [][]matrix.Entry
}

// NewPartners keeps up to count pairs for each of the variables.
func NewPartners(variables, count int) *Partners {
	return &Partners{count: count, lists: make([][]matrix.Entry, variables)}
}

// Offer gives a pair to both its variables.
func (p *Partners) Offer(e matrix.Entry) {
	for _, i := range [2]int{e.I, e.J} {
		list := p.lists[i]
		if len(list) == p.count {
			if StrongerFirst(e, list[p.count-1]) > 0 {
				continue
			}
			list = list[:p.count-1]
		}
		at, _ := slices.BinarySearchFunc(list, e, StrongerFirst)
		p.lists[i] = slices.Insert(list, at, e)
	}
}

// Pairs returns those that at least one of their variables has kept, sorted.
func (p *Partners) Pairs() (pairs []matrix.Pair) {
	for _, list := range p.lists {
		pairs = append(pairs, matrix.PairsOf(list)...)
	}
	return matrix.SortPairs(pairs)
}

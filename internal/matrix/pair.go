package matrix

import (
	"iter"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Pair is an unordered pair of distinct vertices, with I < J.
type Pair struct{ I, J int }

// NewPair orders two vertices into a Pair.
func NewPair(i, j int) Pair { return Pair{min(i, j), max(i, j)} }

// RandomPair draws one of the pairs among n items, each with the same chance.
func RandomPair(random *rand.Rand, n int) Pair {
	first := random.IntN(n)
	return NewPair(first, (first+1+random.IntN(n-1))%n)
}

// Compare orders pairs by I, then by J.
func (p Pair) Compare(q Pair) int {
	if p.I != q.I {
		return p.I - q.I
	}
	return p.J - q.J
}

// SortPairs sorts pairs in place and returns them without repeats.
func SortPairs(pairs []Pair) []Pair {
	slices.SortFunc(pairs, Pair.Compare)
	return slices.Compact(pairs)
}

// CountPairs returns the number of pairs among n vertices.
func CountPairs(n int) int { return n * (n - 1) / 2 }

// PairSet is a set of pairs, with a bit for each.
type PairSet struct {
	N     int
	Words int      // words in a row
	Bits  []uint64 // bit J of row I stands for the pair (I, J)
}

// NewPairSet returns an empty set of pairs among n vertices.
func NewPairSet(n int) PairSet {
	words := (n + 63) / 64
	return PairSet{N: n, Words: words, Bits: make([]uint64, n*words)}
}

// AllPairs returns the set of all pairs among n vertices.
func AllPairs(n int) PairSet {
	s := NewPairSet(n)
	for i := range n - 1 {
		row := s.Bits[i*s.Words : (i+1)*s.Words]
		first := (i + 1) / 64
		for w := first; w < s.Words; w++ {
			row[w] = ^uint64(0)
		}
		row[first] &= ^uint64(0) << ((i + 1) % 64)
		row[s.Words-1] &= ^uint64(0) >> (s.Words*64 - n)
	}
	return s
}

// Has reports whether p is in the set.
func (s PairSet) Has(p Pair) bool { return s.Bits[p.I*s.Words+p.J/64]>>(p.J%64)&1 == 1 }

// Add puts pairs into the set.
func (s PairSet) Add(pairs ...Pair) {
	for _, p := range pairs {
		s.Bits[p.I*s.Words+p.J/64] |= 1 << (p.J % 64)
	}
}

// Remove takes pairs out of the set.
func (s PairSet) Remove(pairs ...Pair) {
	for _, p := range pairs {
		s.Bits[p.I*s.Words+p.J/64] &^= 1 << (p.J % 64)
	}
}

// Len returns the number of pairs in the set.
func (s PairSet) Len() int {
	count := 0
	for _, word := range s.Bits {
		count += bits.OnesCount64(word)
	}
	return count
}

// Clone returns a copy.
func (s PairSet) Clone() PairSet { return PairSet{s.N, s.Words, slices.Clone(s.Bits)} }

// Weighed yields the pairs in order, each with its weight.
func (s PairSet) Weighed(weigh func(Pair) Entry) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for e := range s.All() {
			if !yield(weigh(e)) {
				return
			}
		}
	}
}

// All yields the pairs in order. The pair just yielded may be removed.
func (s PairSet) All() iter.Seq[Pair] {
	return func(yield func(Pair) bool) {
		for i := range s.N {
			for w, word := range s.Bits[i*s.Words : (i+1)*s.Words] {
				for ; word != 0; word &= word - 1 {
					if !yield(Pair{i, w*64 + bits.TrailingZeros64(word)}) {
						return
					}
				}
			}
		}
	}
}

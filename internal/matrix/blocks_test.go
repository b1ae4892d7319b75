package matrix

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Two edges share a block unless taking one vertex away parts them, or they are not connected at all.
func TestBlocksAgreeWithTheirDefinition(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := 2 + rng.IntN(9)
		var edges []Pair
		for range rng.IntN(2 * n) {
			ends := rng.Perm(n)
			edges = append(edges, NewPair(ends[0], ends[1]))
		}
		edges = slices.Compact(SortPairs(edges))
		areParted := func(a, b Pair, without int) bool {
			forest := NewForest(n)
			for _, e := range edges {
				if e.I != without && e.J != without {
					forest.Join(e)
				}
			}
			other := func(e Pair) int { return map[bool]int{true: e.J, false: e.I}[e.I == without] }
			return forest.Join(Pair{I: other(a), J: other(b)})
		}
		blocks := Blocks(n, edges)
		if !slices.Equal(SortPairs(slices.Concat(blocks...)), edges) {
			t.Fatalf("the blocks of %v are %v", edges, blocks)
		}
		for _, block := range blocks {
			for _, e := range edges {
				isApart := false
				for without := range n {
					isApart = isApart || areParted(block[0], e, without)
				}
				if isApart == slices.Contains(block, e) {
					t.Fatalf("the blocks of %v are %v", edges, blocks)
				}
			}
		}
	}
}

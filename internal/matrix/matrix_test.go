package matrix

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"
)

// sizes lie on both sides of the edges of a word of bits and of a tile.
var sizes = []int{1, 2, 5, 31, 32, 33, 63, 64, 65, 128, 130}

func listPairs(n int) (pairs []Pair) {
	for i := range n {
		for j := i + 1; j < n; j++ {
			pairs = append(pairs, Pair{i, j})
		}
	}
	return pairs
}

func TestAPairSetBehavesLikeAList(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range sizes {
		all, set := listPairs(n), AllPairs(n)
		if !slices.Equal(slices.Collect(set.All()), all) || set.Len() != CountPairs(n) {
			t.Fatalf("n = %d: the full set is wrong", n)
		}
		kept, rebuilt, before := []Pair{}, NewPairSet(n), set.Clone()
		for e := range set.All() {
			if rng.IntN(2) == 0 {
				set.Remove(e)
			} else {
				kept = append(kept, e)
			}
		}
		rebuilt.Add(kept...)
		if !slices.Equal(slices.Collect(set.All()), kept) || !slices.Equal(rebuilt.Bits, set.Bits) ||
			before.Len() != len(all) {
			t.Errorf("n = %d: the set differs from its list", n)
		}
		for _, e := range all {
			if _, want := slices.BinarySearchFunc(kept, e, Pair.Compare); set.Has(e) != want {
				t.Fatalf("n = %d: Has(%v) is not %v", n, e, want)
			}
		}
	}
}

func TestLargestAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		var entries []Entry
		distinct := 1 + rng.IntN(50) // few values make ties
		for _, e := range listPairs(1 + rng.IntN(14)) {
			entries = append(entries, Entry{e, float64(rng.IntN(distinct))})
		}
		want := slices.Clone(entries)
		slices.SortStableFunc(want, func(a, b Entry) int { return int(b.Value - a.Value) })
		count := rng.IntN(len(entries) + 2)
		rng.Shuffle(len(entries), func(a, b int) { entries[a], entries[b] = entries[b], entries[a] })
		got := Largest(entries, count)
		if count > 0 && count < len(entries) && got[count-1] != want[count-1] {
			t.Fatalf("the least of the %d largest is not last", count)
		}
		SortDescending(got)
		if !slices.Equal(got, want[:min(count, len(want))]) {
			t.Fatalf("the %d largest are %v, of %v", count, got, want)
		}
	}
}

func TestGraphRoutinesAgreeWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, n := range sizes {
		weights, complete, sparse := NewDense(n), simple.NewWeightedUndirectedGraph(0, 0), simple.NewUndirectedGraph()
		theta := Sparse{Diagonal: floats.Span(make([]float64, n+1), 1, 2)[:n]}
		for _, e := range listPairs(n) {
			weights.Set(e.I, e.J, rng.NormFloat64())
			complete.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.I), T: simple.Node(e.J),
				W: -weights.At(e.I, e.J)})
			if rng.IntN(n) == 0 {
				theta.Edges = append(theta.Edges, Entry{e, rng.NormFloat64()})
				sparse.SetEdge(simple.Edge{F: simple.Node(e.I), T: simple.Node(e.J)})
			}
		}
		tree, total := HeaviestTree(n, weights.At), 0.0
		for _, e := range tree {
			total += e.Value
		}
		if want := -path.Kruskal(simple.NewWeightedUndirectedGraph(0, 0), complete); len(tree) != n-1 ||
			math.Abs(total-want) > 1e-9 {
			t.Errorf("n = %d: the heaviest tree weighs %g, want %g", n, total, want)
		}

		var whole, part Dense
		theta.Expand(&whole)
		if want := floats.Dot(whole.Data, weights.Data); math.Abs(theta.Dot(weights)-want) > 1e-9 {
			t.Errorf("n = %d: the inner product is %g, want %g", n, theta.Dot(weights), want)
		}
		components, edges := theta.Components(), 0
		for _, c := range components {
			c.Expand(&part)
			edges += len(c.Edges)
			if !slices.Equal(part.Data, whole.Sub(c.Vertices).Data) {
				t.Errorf("n = %d: the component %v has other entries than the whole", n, c.Vertices)
			}
		}
		if want := len(topo.ConnectedComponents(sparse)); len(components) != want || edges != len(theta.Edges) {
			t.Errorf("n = %d: %d components hold %d edges, want %d and %d",
				n, len(components), edges, want, len(theta.Edges))
		}
	}
}

func TestSmallFactorsAgreeWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, n := range sizes[:6] {
		a, b := NewDense(n), make([]float64, n)
		for _, e := range listPairs(n) {
			a.Data[e.I*n+e.J], b[e.I] = rng.NormFloat64(), rng.NormFloat64()
		}
		a.MirrorUpper()
		shift, factor := 3*float64(n), make([]float64, n*n)
		if !mat.Equal(mat.NewDense(n, n, a.Data), mat.NewSymDense(n, a.Data)) || FactorSmall(factor, a.Data, n, 0) ||
			!FactorSmall(factor, a.Data, n, shift) {
			t.Fatalf("n = %d: the matrix is not symmetric, or is definite without its shift, or not with it", n)
		}
		for i := range n {
			a.Set(i, i, shift)
		}
		var want mat.Cholesky
		var solution mat.VecDense
		var lower, inverse mat.TriDense
		want.Factorize(mat.NewSymDense(n, a.Data))
		want.LTo(&lower)
		if want.SolveVecTo(&solution, mat.NewVecDense(n, b)) != nil || inverse.InverseTri(&lower) != nil {
			t.Fatal("gonum failed")
		}
		SolveSmall(factor, b)
		InvertFactorSmall(factor, n)
		if !floats.EqualApprox(b, solution.RawVector().Data, 1e-12) ||
			!mat.EqualApprox(mat.NewTriDense(n, mat.Lower, factor), &inverse, 1e-12) {
			t.Errorf("n = %d: the solution or the inverse factor differs", n)
		}
	}
}

func TestAQueueYieldsItsEntriesFromTheLargest(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var queue Queue
	var held []Entry
	for step := range 3000 {
		if len(held) == 0 || random.IntN(3000) > step {
			e := Entry{RandomPair(random, 9), float64(random.IntN(20))}
			queue.Push(e)
			held = append(held, e)
			continue
		}
		SortDescending(held)
		if got := queue.Pop(); got != held[0] {
			t.Fatalf("step %d gives %v before %v", step, got, held[0])
		}
		held = held[1:]
	}
}

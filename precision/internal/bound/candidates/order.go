package candidates

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// visitingOrder starts at the vertex with the most pairs. It goes on with the one that has the strongest pair to an
// earlier vertex, as Prim's method does, and favours those with many pairs. A vertex that many later ones are regressed
// on then comes early, and each is well predicted when its turn comes.
func visitingOrder(graph matrix.Sparse) (order []int) {
	pairsAt := make([][]matrix.Entry, len(graph.Diagonal))
	for _, e := range graph.Edges {
		pairsAt[e.I] = append(pairsAt[e.I], e)
		pairsAt[e.J] = append(pairsAt[e.J], e)
	}
	degrees := lists.Map(pairsAt, func(pairs []matrix.Entry) int { return len(pairs) })
	var open matrix.Queue
	open.Push(matrix.Entry{Pair: matrix.Pair{J: slices.Index(degrees, slices.Max(degrees))}})
	priorities := slices.Repeat([]float64{-1}, len(degrees))
	isVisited := make([]bool, len(degrees))
	for len(open) > 0 {
		i := open.Pop().J
		if isVisited[i] {
			continue
		}
		order, isVisited[i] = append(order, i), true
		for _, e := range pairsAt[i] {
			j := e.I + e.J - i
			gain := -math.Log1p(-min(1, e.Value*e.Value/(graph.Diagonal[i]*graph.Diagonal[j])))
			if priority := gain * math.Sqrt(float64(degrees[j])); priority > priorities[j] && !isVisited[j] {
				priorities[j] = priority
				open.Push(matrix.Entry{Pair: matrix.Pair{J: j}, Value: priority})
			}
		}
	}
	return order
}

// linksInOrder divides each vertex's pairs by their places in the order.
// It adds guides among each vertex's strongest few earlier neighbours.
func linksInOrder(own part, places []int) (earlier, later [][]link) {
	earlier, later = make([][]link, len(places)), make([][]link, len(places))
	add := func(e matrix.Pair, pair int, observed float64) {
		first, second := e.I, e.J
		if places[first] > places[second] {
			first, second = second, first
		}
		earlier[second] = append(earlier[second], link{to: first, pair: pair, observed: observed})
		if pair != guide {
			later[first] = append(later[first], link{to: second, pair: pair})
		}
	}
	for at, e := range own.observed.Edges {
		add(e.Pair, at, e.Value)
	}
	strongerFirst := func(a, b link) int { return cmp.Compare(math.Abs(b.observed), math.Abs(a.observed)) }
	var guides []matrix.Pair
	for _, links := range earlier {
		slices.SortStableFunc(links, strongerFirst)
		for a, first := range links[:min(guidedNeighbours, len(links))] {
			for _, second := range links[:a] {
				guides = append(guides, matrix.NewPair(first.to, second.to))
			}
		}
	}
	for _, e := range matrix.SortPairs(guides) {
		if _, isPair := own.observed.Find(e); !isPair {
			add(e, guide, own.At(e.I, e.J))
		}
	}
	return earlier, later
}

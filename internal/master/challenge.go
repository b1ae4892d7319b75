package master

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Challenge looks for a graph that the lines put below a claimed bound. The claim holds if the answer is Exhausted.
// HiGHS is now and then wrong that there is none, so a claim is worth challenging with and without o.Lean.
func (m *Problem) Challenge(ctx context.Context, bound float64, o highs.Options) (Answer, error) {
	// Only a graph within HiGHS's tolerance of the bound needs a further round, and few are that near.
	const mostRounds = 20
	// Any one graph settles the matter.
	o.AbsoluteGap = 1
	rest := *m
	var total Answer
	for range mostRounds {
		answer, err := rest.Solve(ctx, bound+Safety/2*(m.Cutoff-m.LowerBound), o)
		total.Work += answer.Work
		total.Exhausted = answer.Exhausted
		total.Graphs = slices.DeleteFunc(slices.Clone(answer.Graphs), func(graph []matrix.Pair) bool {
			return m.reaches(graph, bound)
		})
		if err != nil || len(answer.Graphs) == 0 || len(total.Graphs) > 0 {
			return total, err
		}
		// HiGHS took nearly whole values for whole ones, and so its graphs only seemed to lie lower.
		rest.excluded = slices.Concat(rest.excluded, answer.Graphs)
	}
	return total, nil
}

// reaches reports whether some line puts a graph at the bound or above it.
func (m *Problem) reaches(graph []matrix.Pair, bound float64) bool {
	isEdge := m.edgesAmongPairs(graph)
	return slices.ContainsFunc(m.Lines, func(line Line) bool {
		value := line.Base
		for c, weight := range line.Weights {
			if isEdge[c] {
				value -= weight
			}
		}
		return value >= bound
	})
}

// edgesAmongPairs marks the pairs that a sorted graph has.
func (m *Problem) edgesAmongPairs(graph []matrix.Pair) []bool {
	isEdge := make([]bool, len(m.Pairs))
	for c, e := range m.Pairs {
		_, isEdge[c] = slices.BinarySearchFunc(graph, e, matrix.Pair.Compare)
	}
	return isEdge
}

// exclude requires that a solution differs from a graph in at least one pair.
func (m *Problem) exclude(model *highs.Model, graph []matrix.Pair) {
	var terms []highs.Term
	least := 1.0
	for c, isEdge := range m.edgesAmongPairs(graph) {
		sign := 1.0
		if isEdge {
			sign = -1
			least--
		}
		terms = append(terms, highs.Term{Column: c, Value: sign})
	}
	model.AddRow(least, math.Inf(1), terms...)
}

// Package feasible finds graphs that obey the structural constraints (the paper's section 6), and Lagrange multipliers
// for those constraints, with HiGHS.
package feasible

import (
	"context"
	"errors"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// ErrNone says that no graph obeys the constraints.
var ErrNone = errors.New("no graph obeys the constraints")

// ErrUndecided says that HiGHS neither found an allowed graph nor showed that there is none.
var ErrUndecided = errors.New("no graph that obeys the constraints was found, though one may exist: " +
	"loosen them or use fewer genes")

// Heaviest returns an allowed graph of nearly the greatest weight, sorted.
// Free pairs that are not listed weigh nothing.
func Heaviest(ctx context.Context, l *constraints.Set, weights []matrix.Entry) ([]matrix.Pair, error) {
	if plainlyImpossible(l) {
		return nil, ErrNone
	}
	weights = slices.Clone(weights)
	matrix.SortDescending(weights)
	graph, ok := greedy(l, weights)
	// The greedy graph is optimal for a tree without other constraints,
	// and HiGHS is slow on the flow that connects a tree.
	if ok && (l.Tree || !l.Structural() || len(weights) == 0 || len(weights) > mostWeights) {
		return graph, nil
	}
	found, err := solve(ctx, l, weights, fewNodes)
	switch {
	case err == nil && (!ok || weigh(found, weights) > weigh(graph, weights)):
		return found, nil
	case ok:
		return graph, nil
	case errors.Is(err, ErrNone), errors.Is(err, ErrUndecided):
		return solveOverAllPairs(ctx, l)
	}
	return nil, err
}

func weightless(e matrix.Pair) matrix.Entry { return matrix.Entry{Pair: e} }

func plainlyImpossible(l *constraints.Set) bool {
	allowed := l.Allowed()
	if slices.ContainsFunc(l.Required, func(e matrix.Pair) bool { return !allowed.Has(e) }) {
		return true
	}
	in := lists.Map(l.Required, weightless)
	allowed.Remove(l.Required...)
	free := func(yield func(matrix.Entry) bool) {
		for e := range allowed.All() {
			if !l.Structural() || !yield(matrix.Entry{Pair: e}) {
				return
			}
		}
	}
	return l.MaxWeight(in, free, constraints.Multipliers{}).Weight < 0
}

// greedy builds a graph from the heaviest pairs down. It first meets the least degrees,
// then adds every listed pair that fits, and then adds other pairs if edges are still needed.
func greedy(l *constraints.Set, sorted []matrix.Entry) ([]matrix.Pair, bool) {
	graph := slices.Clone(l.Required)
	free := l.Free()
	tally, _ := l.TallyOf(graph)
	offer := func(e matrix.Pair, needed int) {
		short := 0
		for _, i := range [2]int{e.I, e.J} {
			if tally.Degree[i] < l.LeastDegree[i] {
				short++
			}
		}
		if short >= needed && free.Has(e) && tally.TryAdd(e) {
			graph = append(graph, e)
			free.Remove(e)
		}
	}
	for needed := 2; needed >= 0; needed-- {
		if needed > 0 && l.MinDegree == nil {
			continue
		}
		for _, e := range sorted {
			offer(e.Pair, needed)
		}
		for e := range free.All() {
			if tally.Edges == l.MaxEdges || needed == 0 && tally.Edges >= l.MinEdges {
				break
			}
			offer(e, needed)
		}
	}
	return matrix.SortPairs(graph), tally.Complete()
}

func weigh(graph []matrix.Pair, weights []matrix.Entry) float64 {
	sum := 0.0
	for _, e := range weights {
		if _, found := slices.BinarySearchFunc(graph, e.Pair, matrix.Pair.Compare); found {
			sum += e.Value
		}
	}
	return sum
}

// solveOverAllPairs decides whether any graph is allowed.
func solveOverAllPairs(ctx context.Context, l *constraints.Set) ([]matrix.Pair, error) {
	free := l.Free()
	if free.Len() > mostPairs {
		return nil, ErrUndecided
	}
	all := slices.Collect(free.Weighed(weightless))
	return solve(ctx, l, all, fewestNodes+nodePairs/(len(all)+pairsPerEmptyNode))
}

// solve picks among the listed pairs, which are sorted from the heaviest down.
func solve(ctx context.Context, l *constraints.Set, weights []matrix.Entry, nodes int) ([]matrix.Pair, error) {
	if len(weights) == 0 {
		return nil, ErrNone
	}
	program := l.Program(l.Required, matrix.PairsOf(weights), true)
	for c, e := range weights {
		if e.Value > 0 {
			program.Columns[c].Cost = -e.Value / weights[0].Value
		}
	}
	options := highs.Options{RelativeGap: weightGap, NodeLimit: nodes, Lean: len(weights) < fewPairs}
	solution, err := highs.Solve(ctx, &program.Model, options)
	if err == nil && solution.Infeasible && options.Lean {
		// Without presolve, HiGHS can be wrong about a limit on the squared degrees.
		options.Lean = false
		solution, err = highs.Solve(ctx, &program.Model, options)
	}
	switch {
	case err != nil:
		return nil, err
	case solution.Infeasible:
		return nil, ErrNone
	case solution.Values != nil && l.Admits(program.Graph(solution.Values)):
		return program.Graph(solution.Values), nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, ErrUndecided
}

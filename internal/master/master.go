// Package master states the master problem of the paper's Algorithm 1 for HiGHS. The solver and the verifier share it.
package master

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Safety is what is taken off HiGHS's bound, as a share of Cutoff − LowerBound: ten times its feasibility tolerance.
const Safety = 1e-5

// Line is the cut: objective ≥ Base − Σ Weights[c]·z[c], over the pairs of a Problem. A weight may be +Inf.
type Line struct {
	Base    float64
	Weights []float64
}

// Problem minimizes the largest of the lines over the allowed graphs that have the edges In and otherwise only Pairs.
type Problem struct {
	Constraints *constraints.Set
	In, Pairs   []matrix.Pair
	// LowerBound is a bound known for all those graphs. Graphs that the lines put above Cutoff are of no interest.
	LowerBound, Cutoff float64
	Lines              []Line
	// Covers are sets of pairs, each marked in a slice, of which a graph must not be a subset.
	Covers [][]bool
	// excluded are single graphs that are known to be of no interest.
	excluded [][]matrix.Pair
}

// Answer is what HiGHS found.
type Answer struct {
	// Bound holds for every graph outside the covers, if HiGHS is right to within Safety.
	Bound float64
	// Graphs are the improving solutions, in the order in which they were met.
	Graphs [][]matrix.Pair
	// Exhausted says that no graph lies below the limit.
	Exhausted   bool
	Nodes, Work int
}

// Solve looks for the lowest graph below limit, which is at most Cutoff.
func (m *Problem) Solve(ctx context.Context, limit float64, o highs.Options) (Answer, error) {
	scale := m.Cutoff - m.LowerBound
	program := m.Constraints.Program(m.In, m.Pairs, true)
	top := (limit - m.LowerBound) / scale
	eta := program.AddColumn(highs.Column{Cost: 1, Upper: top})
	for _, line := range m.Lines {
		if height, terms := m.scaled(line); height > 0 {
			program.AddRow(height, math.Inf(1), append(terms, highs.Term{Column: eta, Value: 1})...)
		}
	}
	for _, cover := range m.Covers {
		var outside []highs.Term
		for c, inside := range cover {
			if !inside {
				outside = append(outside, highs.Term{Column: c, Value: 1})
			}
		}
		program.AddRow(1, math.Inf(1), outside...)
	}
	for _, graph := range m.excluded {
		m.exclude(&program.Model, graph)
	}
	var answer Answer
	o.Improved = func(values []float64) { answer.Graphs = append(answer.Graphs, program.Graph(values)) }
	solution, err := highs.Solve(ctx, &program.Model, o)
	if err != nil {
		return answer, err
	}
	if solution.Values != nil {
		answer.Graphs = append(answer.Graphs, program.Graph(solution.Values))
	}
	const otherRows = 4 // in which a column stands: the budget, two degrees and its own bounds
	size := len(program.Columns) * (len(m.Lines) + len(m.Covers) + otherRows)
	answer.Bound = m.LowerBound + scale*max(0, min(top, solution.Bound)-Safety)
	answer.Exhausted = solution.Infeasible
	answer.Nodes = solution.Nodes
	answer.Work = solveWork(size, solution.Iterations)
	return answer, nil
}

// solveWork is a call of HiGHS with so many coefficients, in units of work.
// Its own coefficients are rounded from timings.
func solveWork(size, iterations int) int { return 2e6 + size*3000 + iterations*(10_000+size/2) }

// scaled rewrites a line so that LowerBound is 0 and Cutoff is 1, only ever weakening it.
func (m *Problem) scaled(line Line) (height float64, terms []highs.Term) {
	const tallest = 1e4 // times the scale
	scale := m.Cutoff - m.LowerBound
	height = (line.Base - m.LowerBound) / scale
	if !(height > 0) {
		return 0, nil
	}
	// A line far above the scale would be lost in HiGHS's tolerances, so it is scaled down towards the lower bound.
	shrink := min(1, tallest/height)
	largestDropped := 0.0
	for c, weight := range line.Weights {
		// With 0/1 variables,
		// a weight above the line's height can be cut to that height without changing the constraint.
		weight = min(weight/scale, height) * shrink
		if weight >= highs.SmallestCoefficient {
			terms = append(terms, highs.Term{Column: c, Value: weight})
		} else {
			largestDropped = max(largestDropped, weight)
		}
	}
	return height*shrink - largestDropped*float64(m.Constraints.MaxEdges), terms
}

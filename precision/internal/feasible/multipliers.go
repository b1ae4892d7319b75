package feasible

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Multipliers returns multipliers for the constraints from the linear relaxation of the heaviest allowed graph,
// and the work spent. They need not be optimal, since MaxWeight turns any multipliers into a true bound.
//
// The constraints are soft, with a penalty. If no graph obeys them,
// the multipliers then raise the bound by about `aim`.
func Multipliers(ctx context.Context, l *constraints.Set, in []matrix.Pair, weights []matrix.Entry,
	aim float64) (constraints.Multipliers, int) {
	scale := 0.0
	for _, e := range weights {
		scale = max(scale, e.Value)
	}
	if !(scale > 0 && scale < math.Inf(1)) {
		return constraints.Multipliers{}, 0
	}
	program := l.Program(in, matrix.PairsOf(weights), false)
	for c, e := range weights {
		program.Columns[c].Cost = -e.Value / scale
	}
	// The penalty exceeds the aim even for a fraction of an edge, and is small enough for HiGHS's tolerances.
	const penaltyFactor, mostPenalty = 4, 1e4
	penalty := min(mostPenalty, penaltyFactor*(1+aim/scale))
	for _, row := range append([]int{program.EdgeRow}, program.DegreeRows...) {
		shortfall := program.AddColumn(highs.Column{Cost: penalty, Upper: math.Inf(1)})
		program.AddTerm(row, highs.Term{Column: shortfall, Value: 1})
	}
	solution, err := highs.Solve(ctx, &program.Model, highs.Options{Lean: true})
	work := simplexWork(len(program.Columns), solution.Iterations)
	if err != nil || solution.RowDuals == nil {
		return constraints.Multipliers{}, work
	}
	// HiGHS minimizes, so a row that holds the weight down has a negative dual.
	multipliers := constraints.Multipliers{Edge: scale * max(0, solution.RowDuals[program.EdgeRow])}
	for _, row := range program.DegreeRows {
		multipliers.Degree = append(multipliers.Degree, -scale*solution.RowDuals[row])
	}
	if program.SquareRow >= 0 {
		multipliers.Square = scale * max(0, -solution.RowDuals[program.SquareRow])
	}
	if program.HubRow >= 0 {
		multipliers.Hub = scale * max(0, -solution.RowDuals[program.HubRow])
	}
	return multipliers, work
}

// simplexWork is a call of HiGHS, in units of work. The coefficients are rounded from timings.
func simplexWork(columns, iterations int) int { return 150_000 + (1000+30*iterations)*columns/2 }

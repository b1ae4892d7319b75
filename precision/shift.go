package precision

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/factor"
)

// shiftBy returns S + R for Θ's residuals R on its diagonal and its edges, the entries of R, and the ceiling:
// no graph has an objective below the ceiling less its gain under S + R.
func (j *job) shiftBy(theta matrix.Sparse) (shifted matrix.Dense, shift []proof.Edge, ceiling float64) {
	problem, shifted := j.problem, j.problem.S
	var w matrix.Dense
	inverted := false
	if !problem.None() {
		shifted, w = shifted.Clone(), matrix.NewDense(shifted.N)
		inverted = factor.Inverse(theta, &w, &matrix.Dense{})
	}
	move := func(a, b int, value, times float64) {
		if inverted && !problem.Slack(a, b, value) {
			residual := w.At(b, a) - problem.S.At(a, b)
			shifted.Set(a, b, problem.S.At(a, b)+residual)
			shift = append(shift, proof.Edge{Pair: matrix.Pair{I: a, J: b}, Value: residual})
			ceiling -= times * problem.Conjugate(a, b, residual)
		}
	}
	for i, t := range theta.Diagonal {
		move(i, i, t, 1)
		ceiling += 1 + math.Log(shifted.At(i, i))
	}
	for _, e := range theta.Edges {
		move(e.I, e.J, e.Value, 2)
	}
	return shifted, shift, ceiling
}

package bound

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Shifted is an unregularized problem that bounds a regularized one: no graph has an objective below
// EmptyGraphBound less its gain under T. See "The shift" in docs/bounds.md.
type Shifted struct {
	// T is S plus the Entries.
	T               matrix.Dense
	Entries         []proof.Edge
	EmptyGraphBound float64
}

// Shift moves S by Θ's residual Θ⁻¹ − S on its diagonal and its edges, which makes the bound exact for Θ's graph.
func Shift(p *problem.Problem, theta matrix.Sparse) Shifted {
	s := Shifted{T: p.S}
	var w matrix.Dense
	inverted := false
	if !p.None() {
		s.T = p.S.Clone()
		w = matrix.NewDense(p.S.N)
		inverted = factor.Inverse(theta, &w, &matrix.Dense{})
	}
	// An edge appears twice in Θ, so its conjugate counts twice.
	move := func(i, j int, value, times float64) {
		if !inverted || p.IsSlack(i, j, value) {
			return
		}
		residual := w.At(j, i) - p.S.At(i, j)
		s.T.Set(i, j, p.S.At(i, j)+residual)
		s.Entries = append(s.Entries, proof.Edge{Pair: matrix.Pair{I: i, J: j}, Value: residual})
		s.EmptyGraphBound -= times * p.Conjugate(i, j, residual)
	}
	for i, t := range theta.Diagonal {
		move(i, i, t, 1)
		s.EmptyGraphBound += 1 + math.Log(s.T.At(i, i))
	}
	for _, e := range theta.Edges {
		move(e.I, e.J, e.Value, 2)
	}
	return s
}

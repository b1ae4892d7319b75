package covariance

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/matrix"
)

func TestBothFormsGiveTheEntriesOfGonumsProduct(t *testing.T) {
	const n = 9
	rng := rand.New(rand.NewPCG(1, 1))
	for _, p := range []int{1, 7, 300, 1100} {
		x, s := mat.NewDense(p, n, nil), matrix.NewDense(p)
		x.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, x)
		want := mat.NewDense(p, p, s.Data)
		want.Mul(x, x.T())
		want.Scale(1.0/n, want)
		for name, c := range map[string]Matrix{"dense": Dense{s}, "samples": Samples{X: x.RawMatrix().Data, N: n}} {
			rows, columns := Range{p / 3, p}, Range{p / 5, (p + 1) / 2}
			panel := mat.NewDense(rows.Len(), columns.Len(), nil)
			c.Panel(rows, columns, panel.RawMatrix().Data)
			absolute, square := Norms(c)
			switch {
			case c.Dim() != p || !floats.EqualApprox(c.Expand(2).Data, s.Data, 1e-12):
				t.Errorf("%s, p = %d: the whole matrix differs", name, p)
			case !mat.EqualApprox(panel, want.Slice(rows.From, rows.To, columns.From, columns.To), 1e-12):
				t.Errorf("%s, p = %d: the panel differs", name, p)
			case !mat.EqualApprox(mat.NewDiagDense(p, c.Variances()), want.DiagView(), 1e-12):
				t.Errorf("%s, p = %d: the variances differ", name, p)
			case math.Abs(absolute/floats.Norm(s.Data, 1)-1) > 1e-10 ||
				math.Abs(square/floats.Dot(s.Data, s.Data)-1) > 1e-10:
				t.Errorf("%s, p = %d: the norms are %g and %g", name, p, absolute, square)
			}
		}
	}
}

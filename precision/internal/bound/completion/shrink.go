package completion

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/model"
)

// Shrink bounds a ridge problem with one eigendecomposition, by the best W = (1−t)·S + (t+r)·diag(S).
// It mends nothing: the ridge pays for all that W differs from S.
func Shrink(p *model.Problem) []Proof {
	n := p.S.N
	w, _ := model.Correlation(p.S)
	values, ok := lapack.Eigen(w)
	if !ok {
		return nil
	}
	clear(w.Data)
	edges, variances := 0.0, 0.0
	for _, e := range (&kernels.ResidualQuery{W: w, S: p.S, Among: matrix.AllPairs(n)}).Largest(nil, p.Limits.MaxEdges, 0) {
		edges += p.Gamma * e.Value * e.Value
	}
	for i := range n {
		variances += p.Gamma * p.S.At(i, i) * p.S.At(i, i) / 2
	}
	best, bestT, bestR := math.Inf(-1), 0.0, 0.0
	for t := 0.9; t > 1e-5; t *= 0.8 {
		for r := 0.0; r < 2 && (r == 0 || !p.FreeDiagonal); r = max(1e-5, 1.25*r) {
			value := -edges*t*t - variances*r*r
			for _, v := range values {
				value += math.Log((1-t)*max(v, 0) + t + r)
			}
			if value > best {
				best, bestT, bestR = value, t, r
			}
		}
	}
	repair := proof.Repair{W: w, Reach: 1e-12}
	for at, v := range p.S.Data {
		w.Data[at] = (1 - bestT) * v
	}
	for i := range n {
		w.Set(i, i, p.S.At(i, i)*(1+bestR))
		repair.Floor = append(repair.Floor, p.S.At(i, i)*(bestT+bestR)/2)
	}
	// The verifier works out what this proves. The estimate above holds only for standardized variables.
	return []Proof{{Bound: math.Inf(1), Kind: Shrunk, Repairs: []proof.Repair{repair}}}
}

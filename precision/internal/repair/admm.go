package repair

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/model"
)

// shape says what matrix to look for.
type shape struct {
	// height is the floor of a typical variable, as a share of its variance.
	// The floor falls with a variable's precision to the power `tilt`.
	height, tilt float64
	// reach is how far an entry may lie from S in units of the floor, and `paid` how much further the ridge lets it.
	reach, paid float64
}

// iterate is the state of ADMM, in the units of S, from which a nearby shape converges quickly.
type iterate struct{ w, dual matrix.Dense }

// The step size and the over-relaxation of ADMM.
const rho, overRelaxation = 0.3, 1.6

// solve maximizes log det W over the matrices that lie above the floor and within reach of S.
// The result stays within reach however few steps were taken, and its floor is lowered until it holds.
func solve(ctx context.Context, p *model.Problem, precisions []float64, s *shape, from iterate, steps int) (certificate.Repair, iterate, bool) {
	n := p.S.N
	unit := make([]float64, n)
	for i := range unit {
		unit[i] = math.Sqrt(p.S.At(i, i) * min(0.9, s.height*math.Pow(precisions[i], -s.tilt)))
	}
	target, z, u := rescale(p.S, unit, -1), rescale(from.w, unit, -1), rescale(from.dual, unit, 1)
	x, lifted := matrix.NewDense(n), []float64(nil)
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		for at := range x.Data {
			x.Data[at] = z.Data[at] - u.Data[at]
		}
		values, ok := lapack.Eigen(x)
		if !ok {
			return certificate.Repair{}, from, false
		}
		lifted = append(lifted[:0], x.Data...)
		for e, d := range values {
			root := math.Sqrt(max(1, (d+math.Sqrt(d*d+4/rho))/2))
			for at := e * n; at < (e+1)*n; at++ {
				lifted[at] *= root
			}
		}
		clear(x.Data)
		lapack.AddOuterProducts(x, 1, lifted)
		project(p, *s, unit, target, x, z, u)
	}
	values, ok := lapack.Eigen(z.Clone())
	next := iterate{rescale(z, unit, 1), rescale(u, unit, -1)}
	repair := certificate.Repair{W: next.w}
	for i := range unit {
		if repair.Floor = append(repair.Floor, unit[i]*unit[i]*values[0]*(1-1e-6)); s.paid == 0 || p.Ridge(i, i) == 0 {
			repair.W.Set(i, i, p.S.At(i, i))
		}
	}
	if !ok || values[0] < 1e-3 {
		return repair, next, false
	}
	if values[0] > 1 { // the floor was not in the way, so the same matrix has a shape that says more
		s.height, s.reach = s.height*values[0], s.reach/values[0]
	}
	if s.paid > 0 {
		repair.Reach = s.reach
	} else {
		repair.Order = lapack.PredictableFirst(repair.W)
	}
	return repair, next, true
}

// project moves z to the point within reach that is nearest to x + u, and updates u.
func project(p *model.Problem, s shape, unit []float64, target, x, z, u matrix.Dense) {
	for i := range unit {
		for j, centre := range target.Row(i) {
			at := i*x.N + j
			wanted := overRelaxation*x.Data[at] + (1-overRelaxation)*z.Data[at] + u.Data[at]
			room := s.reach + s.paid/(unit[i]*unit[j])
			if z.Data[at] = max(centre-room, min(centre+room, wanted)); i == j {
				if z.Data[at] = centre; s.paid > 0 && p.Ridge(i, i) > 0 {
					z.Data[at] += (wanted - centre) * rho / (rho + p.Gamma*math.Pow(unit[i], 4))
				}
			}
			u.Data[at] = wanted - z.Data[at]
		}
	}
}

// rescale returns a with entry (i, j) times (unitᵢ·unitⱼ) to the power of 1 or -1.
func rescale(a matrix.Dense, unit []float64, power int) matrix.Dense {
	scaled := a.Clone()
	for i := range unit {
		for j, row := 0, scaled.Row(i); j < a.N; j++ {
			if power > 0 {
				row[j] *= unit[i] * unit[j]
			} else {
				row[j] /= unit[i] * unit[j]
			}
		}
	}
	return scaled
}

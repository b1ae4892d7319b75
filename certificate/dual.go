package certificate

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// dual says that every graph has an objective of at least base less the weights of its edges.
type dual struct {
	base   float64
	weight func(matrix.Pair) float64
}

// residual is a Point's W = S + R, which is diagonal outside the components of Θ's graph.
type residual struct {
	certificate *verifier
	theta       matrix.Sparse
	// components hold their part of W in their lower triangles.
	components []matrix.Dense
	// component counts from 1, and is 0 for a variable without edges. position is its row there.
	component, position []int
	// base is the sum so far, and magnitude the sum of its terms' sizes.
	base, magnitude float64
}

// evaluate is the paper's Theorem 3 at one point. Its base is p + log det(S+R) − Σ c(Rᵢᵢ), rounded down.
func (c *verifier) evaluate(point *proof.Point) (*dual, error) {
	if point.Zero {
		return c.evaluateZero()
	}
	for _, v := range point.Diagonal {
		if v.I < 0 || v.I >= c.P {
			return nil, errs.Unverified("a dual point names variable %d of %d", v.I, c.P)
		}
	}
	theta := point.Unpack(c.isolatedDiagonal())
	if err := c.checkShape(theta); err != nil {
		return nil, err
	}
	d := &residual{certificate: c, theta: theta, component: make([]int, c.P), position: make([]int, c.P),
		base: float64(c.P), magnitude: float64(c.P)}
	for _, component := range theta.Components() {
		if err := d.addComponent(component, point.Fitted); err != nil {
			return nil, err
		}
	}
	for i, t := range theta.Diagonal {
		if d.component[i] == 0 {
			w := d.chargeDiagonal(i, 1/t)
			d.base += math.Log(w)
		}
	}
	return &dual{base: d.base - roundoff.OfSum(d.magnitude, c.P), weight: d.charge}, nil
}

// evaluateZero is for R = 0, under which every edge has the weight 0.
func (c *verifier) evaluateZero() (*dual, error) {
	logDet, ok := lapack.LogDetBelow(c.S.Clone())
	if !ok {
		return nil, errs.Unverified("the covariance is not positive definite, so R = 0 proves nothing")
	}
	p := float64(c.P)
	return &dual{base: p + logDet - p*roundoff.Epsilon, weight: func(matrix.Pair) float64 { return 0 }}, nil
}

// chargeDiagonal subtracts c(Rᵢᵢ) from the base, and returns Wᵢᵢ.
// That is the given entry of Θ⁻¹, or Sᵢᵢ where Rᵢᵢ must be zero.
func (d *residual) chargeDiagonal(i int, w float64) float64 {
	c := d.certificate
	if c.isSlack(i, i, d.theta.Diagonal[i]) {
		w = c.S.At(i, i)
	}
	paid := c.conjugate(i, i, w-c.S.At(i, i))
	d.base -= paid
	d.magnitude = d.magnitude + paid + math.Abs(math.Log(w))
	return w
}

// addComponent adds one component's log det W to the base. The inverse need not be exact: any W gives a true bound.
func (d *residual) addComponent(component matrix.Component, fitted bool) error {
	c := d.certificate
	var w matrix.Dense
	component.Expand(&w)
	if _, ok := lapack.Invert(w); !ok {
		return errs.Unverified("a dual point's Θ is not positive definite")
	}
	for _, e := range component.Edges {
		i, j := component.Vertices[e.I], component.Vertices[e.J]
		if fitted && c.isSlack(i, j, e.Value) {
			w.Set(e.I, e.J, c.S.At(i, j))
		}
	}
	d.components = append(d.components, w)
	for a, i := range component.Vertices {
		d.component[i] = len(d.components)
		d.position[i] = a
		w.Set(a, a, d.chargeDiagonal(i, w.At(a, a)))
	}
	logDet, ok := lapack.LogDetBelow(w)
	if !ok {
		return errs.Unverified("a dual point is infeasible: S + R is not positive definite")
	}
	d.base += logDet
	return nil
}

// charge returns 2c(Rᵢⱼ).
func (d *residual) charge(e matrix.Pair) float64 {
	w := 0.0
	if b := d.component[e.I]; b > 0 && b == d.component[e.J] {
		w = d.components[b-1].At(d.position[e.J], d.position[e.I])
	}
	return 2 * d.certificate.conjugate(e.I, e.J, w-d.certificate.S.At(e.I, e.J))
}

// weigh gives a pair its weight. A nil dual proves nothing, and under it every pair weighs nothing.
func (d *dual) weigh(e matrix.Pair) matrix.Entry {
	if d == nil {
		return matrix.Entry{Pair: e}
	}
	return matrix.Entry{Pair: e, Value: d.weight(e)}
}

// minus returns the bound on graphs that weigh at most `weight`, which is -Inf if there are none.
func (d *dual) minus(weight float64) float64 {
	switch {
	case math.IsInf(weight, -1):
		return math.Inf(1)
	case d == nil || math.IsNaN(d.base-weight):
		return math.Inf(-1)
	}
	return d.base - weight
}

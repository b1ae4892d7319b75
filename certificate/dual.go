package certificate

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// dual says that every graph has an objective of at least base less the weights of its edges.
type dual struct {
	base   float64
	weight func(matrix.Pair) float64
}

// residual is a Point's S + R, which is diagonal outside its blocks. Each block keeps its entries in its lower triangle.
type residual struct {
	dual
	certificate         *verifier
	components          []matrix.Dense
	component, position []int
}

// evaluate computes p + log det(S+R) − Σ c(Rᵢᵢ), rounded down.
func (c *verifier) evaluate(point *proof.Point) (*dual, error) {
	if point.Zero {
		logDet, ok := lapack.LogDetBelow(c.S.Clone())
		if !ok {
			return nil, errs.Unverified("the covariance is not positive definite, so R = 0 proves nothing")
		}
		return &dual{float64(c.P) + logDet - float64(c.P)*0x1p-52, func(matrix.Pair) float64 { return 0 }}, nil
	}
	d := &residual{certificate: c, component: make([]int, c.P), position: make([]int, c.P)}
	d.dual = dual{float64(c.P), d.charge}
	for _, v := range point.Diagonal {
		if v.I < 0 || v.I >= c.P {
			return nil, errs.Unverified("a dual point names variable %d of %d", v.I, c.P)
		}
	}
	theta := point.Unpack(c.isolatedDiagonal())
	if err := c.checkShape(theta); err != nil {
		return nil, err
	}
	magnitude := float64(c.P)
	pay := func(i int, w float64) float64 {
		if c.isSlack(i, i, theta.Diagonal[i]) {
			w = c.S.At(i, i)
		}
		paid := c.conjugate(i, i, w-c.S.At(i, i))
		d.base = d.base - paid
		magnitude = magnitude + paid + math.Abs(math.Log(w))
		return w
	}
	for _, b := range theta.Components() {
		if err := d.addComponent(b, point.Fitted, pay); err != nil {
			return nil, err
		}
	}
	for i, t := range theta.Diagonal {
		if d.component[i] == 0 {
			logDet := math.Log(pay(i, 1/t)) // pay changes the base too
			d.base += logDet
		}
	}
	d.base -= magnitude * float64(c.P+8) * 0x1p-52
	return &d.dual, nil
}

func (d *residual) addComponent(b matrix.Component, fitted bool, pay func(i int, w float64) float64) error {
	c := d.certificate
	var w matrix.Dense
	b.Expand(&w)
	if _, ok := lapack.Invert(w); !ok {
		return errs.Unverified("a dual point's Θ is not positive definite")
	}
	for _, e := range b.Edges {
		if i, j := b.Vertices[e.I], b.Vertices[e.J]; fitted && c.isSlack(i, j, e.Value) {
			w.Set(e.I, e.J, c.S.At(i, j))
		}
	}
	d.components = append(d.components, w)
	for a, i := range b.Vertices {
		d.component[i], d.position[i] = len(d.components), a
		w.Set(a, a, pay(i, w.At(a, a)))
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

package certificate

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/testcov"
)

func lowRankCertificate(p, n, rank, k int) *proof.Certificate {
	rng := rand.New(rand.NewPCG(uint64(p), uint64(k)))
	c := &proof.Certificate{P: p, N: n, K: k, Regularizer: proof.Regularizer{Kind: proof.Ridge, Value: new(3.0)},
		Samples: &covariance.Samples{X: testcov.WithFactors(1, p, n).RawMatrix().Data, N: n}}
	c.LowRank = &proof.LowRank{}
	for range p {
		c.LowRank.Diagonal = append(c.LowRank.Diagonal, 0.2+rng.Float64())
	}
	for range rank {
		vector := make([]float64, n)
		for at := range vector {
			vector[at] = rng.NormFloat64() / float64(n)
		}
		c.LowRank.Basis = append(c.LowRank.Basis, vector)
	}
	return c
}

// theorem3 forms W and S whole, with gonum alone.
func theorem3(c *proof.Certificate) float64 {
	x := mat.NewDense(c.P, c.N, c.Samples.X)
	var l mat.Dense
	l.Mul(x, mat.NewDense(len(c.LowRank.Basis), c.N, slices.Concat(c.LowRank.Basis...)).T())
	var w, s mat.SymDense
	w.SymOuterK(1, &l)
	s.SymOuterK(1/float64(c.N), x)
	gamma, bound := *c.Regularizer.Value, float64(c.P)
	var free []float64
	for i, d := range c.LowRank.Diagonal {
		w.SetSym(i, i, w.At(i, i)+d)
		bound -= gamma / 2 * math.Pow(w.At(i, i)-s.At(i, i), 2)
		for j := range i {
			weight := gamma * math.Pow(w.At(i, j)-s.At(i, j), 2)
			if slices.Contains(c.Constraints.Require, [2]int{j, i}) {
				bound -= weight
			} else if !slices.Contains(c.Constraints.Forbid, [2]int{j, i}) {
				free = append(free, weight)
			}
		}
	}
	slices.Sort(free)
	for _, weight := range free[max(0, len(free)-c.K+len(c.Constraints.Require)):] {
		bound -= weight
	}
	logDet, _ := mat.LogDet(&w)
	return bound + logDet
}

func TestALowRankBoundIsTheoremThreeRoundedDown(t *testing.T) {
	// 800 variables take several tiles.
	for _, size := range [][4]int{{1, 3, 1, 0}, {6, 9, 9, 100}, {30, 10, 4, 3}, {800, 12, 12, 1000}} {
		for _, rules := range []constraints.Spec{{},
			{Require: [][2]int{{0, 5}, {2, 3}}, Forbid: [][2]int{{0, 1}, {1, 4}, {3, 5}}}} {
			c := lowRankCertificate(size[0], size[1], size[2], size[3])
			if c.P > 1 {
				c.Constraints = rules
			}
			got, err := Proven(t.Context(), c)
			if want := theorem3(c); err != nil || got >= want || got < want-1e-9*(1+math.Abs(want)) {
				t.Errorf("%v: the bound is %.15g, want a little below %.15g: %v", size, got, want, err)
			}
		}
	}
}

func TestMalformedLowRankPointsAreRefused(t *testing.T) {
	for name, forge := range map[string]func(*proof.Certificate){
		"a negative diagonal":    func(c *proof.Certificate) { c.LowRank.Diagonal[3] = -1 },
		"a short diagonal":       func(c *proof.Certificate) { c.LowRank.Diagonal = c.LowRank.Diagonal[1:] },
		"a short vector":         func(c *proof.Certificate) { c.LowRank.Basis[1] = c.LowRank.Basis[1][1:] },
		"no basis":               func(c *proof.Certificate) { c.LowRank.Basis = nil },
		"a basis that overflows": func(c *proof.Certificate) { c.LowRank.Basis[0][0] = 1e200 },
		"a free diagonal":        func(c *proof.Certificate) { c.Regularizer.FreeDiagonal = true },
		"no ridge":               func(c *proof.Certificate) { c.Regularizer.Kind = proof.BigM },
		"no samples":             func(c *proof.Certificate) { c.S, c.Samples = c.Samples.Expand(1), nil },
	} {
		c := lowRankCertificate(20, 8, 3, 5)
		forge(c)
		if _, err := Proven(t.Context(), c); !errors.Is(err, ErrFault) {
			t.Errorf("%s gives the error %v", name, err)
		}
	}
}

package certificate

import (
	"errors"
	"math"
	"testing"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/rules"
)

// Each forgery calls the empty graph optimal although one edge gains 1.66, by a gap in the argument or by arithmetic out of range.
func TestForgeriesAreRefused(t *testing.T) {
	for name, forge := range map[string]func(c *Certificate){
		"no proof": func(*Certificate) {},
		"overflowing prices": func(c *Certificate) {
			huge := &rules.Prices{Degree: []float64{-1e308, -1e308, 0, 0}, Square: 1e308}
			c.Tree = []Node{{Branch: &[2]int{0, 1}}, {Prices: huge}, {Point: &Point{}}}
		},
		"a floor that underflows": func(c *Certificate) {
			c.Regularizer = Regularizer{Kind: Ridge, Value: new(100.0), FreeDiagonal: true}
			w := c.S.Clone()
			w.Set(0, 1, 0)
			c.Repairs = []Repair{{W: w, Floor: []float64{1e-200, 1e-200, 0.5, 0.5}, Reach: 0.01}}
		},
		"variances that overflow": func(c *Certificate) {
			for at := range c.S.Data {
				c.S.Data[at] *= 1e160
			}
			c.Diagonal, c.Objective = c.alone(), 4+4*math.Log(1e160)
			c.LowerBound, c.Blocks = new(c.Objective), new(0.0)
		},
		"a tolerance that admits anything": func(c *Certificate) {
			c.Tolerance, c.LowerBound, c.Tree = 1e6, new(0.0), []Node{{Point: &Point{Zero: true}}}
		},
		"a shift that nothing pays for": func(c *Certificate) {
			c.Forests, c.Shift = true, []Edge{{Pair: matrix.Pair{J: 1}, Value: -0.9}}
		},
		"a shift in two payments": func(c *Certificate) {
			c.Regularizer = Regularizer{Kind: BigM, Value: new(9.0)}
			c.Blocks, c.Shift = new(0.0), []Edge{{Pair: matrix.Pair{J: 1}, Value: -0.9}, {Pair: matrix.Pair{I: 1}, Value: 0.9}}
		},
		"a rival's point for another graph": func(c *Certificate) { c.Blocks, c.Rivals = new(0.0), []*Point{{}, nil} },
		"a rival's point that is not fitted": func(c *Certificate) {
			c.Blocks, c.Rivals = new(0.0), []*Point{{Edges: []Edge{{Pair: matrix.Pair{J: 1}, Value: 1e-9}}}}
		},
		"a threshold that hides the edge": func(c *Certificate) { c.Blocks = new(2.0) },
		"a negative price":                func(c *Certificate) { c.K, c.Blocks, c.BlocksPrice = 6, new(0.0), -5 },
		"a repair that leaves S on a fixed edge": func(c *Certificate) {
			w := c.S.Clone()
			w.Set(0, 1, 0)
			repair := &Repair{W: w, Floor: []float64{0.9, 0.9, 0.9, 0.9}}
			c.Tree = []Node{{Branch: &[2]int{0, 1}}, {Repair: repair}, {Repair: repair}}
		},
		"a pair that is not free": func(c *Certificate) { c.Tree = []Node{{Point: &Point{}, FixOut: [][2]int{{0, 9}}}} },
		"an unpriced fixing":      func(c *Certificate) { c.Tree = []Node{{FixOut: [][2]int{{0, 1}}, Next: true}, {Point: &Point{}}} },
	} {
		c := &Certificate{P: 4, N: 10, K: 1, S: matrix.NewDense(4), Regularizer: Regularizer{Kind: None}, Tolerance: 1e-4,
			Diagonal: []float64{1, 1, 1, 1}, Objective: 4, LowerBound: new(4.0), Status: Optimal}
		for i := range 4 {
			c.S.Set(i, i, 1)
		}
		c.S.Set(0, 1, 0.9)
		forge(c)
		if _, err := c.Verify(t.Context()); !errors.Is(err, ErrFault) {
			t.Errorf("%s gives the error %v", name, err)
		}
	}
}

// A triangle with correlations −0.45 gains 1.56, and its edges alone 0.68.
func TestForestsDoNotCoverACycle(t *testing.T) {
	c := &Certificate{P: 3, K: 3, S: matrix.Dense{N: 3, Data: []float64{1, -0.45, -0.45, -0.45, 1, -0.45, -0.45, -0.45, 1}},
		Regularizer: Regularizer{Kind: None}, Forests: true}
	if bound, err := c.Proven(t.Context()); !errors.Is(err, ErrFault) {
		t.Errorf("the bound is %g, and the error %v", bound, err)
	}
	c.K = 2
	if bound, err := c.Proven(t.Context()); err != nil || math.Abs(bound-3-2*math.Log(1-0.45*0.45)) > 1e-10 {
		t.Errorf("two edges have the bound %g, and the error %v", bound, err)
	}
}

func TestAHugeBoundMayDifferInItsLastDigits(t *testing.T) {
	c := &Certificate{P: 2, K: 1, S: matrix.Dense{N: 2, Data: []float64{1, 0.5, 0.5, 1}}, Diagonal: []float64{1, 1}, Objective: 2, Status: Limit,
		Regularizer: Regularizer{Kind: Ridge, Value: new(1e16), FreeDiagonal: true}, Tree: []Node{{Point: &Point{}}}}
	for claim, stands := range map[float64]bool{-0.25e16 * (1 - 1e-14): true, -0.25e16 * (1 - 1e-8): false} {
		c.LowerBound = &claim
		if _, err := c.Verify(t.Context()); (err == nil) != stands {
			t.Errorf("the claim %.16g gives %v", claim, err)
		}
	}
}

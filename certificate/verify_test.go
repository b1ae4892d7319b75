package certificate

import (
	"errors"
	"math"
	"testing"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// Each forgery calls the empty graph optimal although one edge gains 1.66, by a gap in the argument or by arithmetic
// out of range.
func TestForgeriesAreRefused(t *testing.T) {
	for name, forge := range map[string]func(c *proof.Certificate){
		"no proof": func(*proof.Certificate) {},
		"overflowing prices": func(c *proof.Certificate) {
			huge := &constraints.Multipliers{Degree: []float64{-1e308, -1e308, 0, 0}, Square: 1e308}
			c.Tree = []proof.Node{{Branch: &[2]int{0, 1}}, {Multipliers: huge}, {Point: &proof.Point{}}}
		},
		"a floor that underflows": func(c *proof.Certificate) {
			c.Regularizer = proof.Regularizer{Kind: proof.Ridge, Value: new(100.0), FreeDiagonal: true}
			w := c.S.Clone()
			w.Set(0, 1, 0)
			c.BaseMatrices = []proof.BaseMatrix{{W: w, DiagLower: []float64{1e-200, 1e-200, 0.5, 0.5},
				MaxCorrection: 0.01}}
		},
		"variances that overflow": func(c *proof.Certificate) {
			for at := range c.S.Data {
				c.S.Data[at] *= 1e160
			}
			c.Diagonal, c.Objective = newVerifier(c).isolatedDiagonal(), 4+4*math.Log(1e160)
			c.LowerBound, c.Blocks = new(c.Objective), new(0.0)
		},
		"a tolerance that admits anything": func(c *proof.Certificate) {
			c.Tolerance, c.LowerBound, c.Tree = 1e6, new(0.0), []proof.Node{{Point: &proof.Point{Zero: true}}}
		},
		"a shift that nothing pays for": func(c *proof.Certificate) {
			c.Forests, c.Shift = true, []proof.Edge{{Pair: matrix.Pair{J: 1}, Value: -0.9}}
		},
		"a shift in two payments": func(c *proof.Certificate) {
			c.Regularizer = proof.Regularizer{Kind: proof.BigM, Value: new(9.0)}
			c.Blocks, c.Shift = new(0.0), []proof.Edge{{Pair: matrix.Pair{J: 1}, Value: -0.9},
				{Pair: matrix.Pair{I: 1}, Value: 0.9}}
		},
		"a rival's point for another graph": func(c *proof.Certificate) {
			c.Blocks, c.Rivals = new(0.0), []*proof.Point{{}, nil}
		},
		"a rival's point that is not fitted": func(c *proof.Certificate) {
			c.Blocks, c.Rivals = new(0.0), []*proof.Point{{Edges: []proof.Edge{{Pair: matrix.Pair{J: 1}, Value: 1e-9}}}}
		},
		"a threshold that hides the edge": func(c *proof.Certificate) { c.Blocks = new(2.0) },
		"a negative price": func(c *proof.Certificate) {
			c.K, c.Blocks, c.BlocksLambda = 6, new(0.0), -5
		},
		"a repair that leaves S on a fixed edge": func(c *proof.Certificate) {
			w := c.S.Clone()
			w.Set(0, 1, 0)
			base := &proof.BaseMatrix{W: w, DiagLower: []float64{0.9, 0.9, 0.9, 0.9}}
			c.Tree = []proof.Node{{Branch: &[2]int{0, 1}}, {BaseMatrix: base}, {BaseMatrix: base}}
		},
		"a master whose scale overflows": func(c *proof.Certificate) {
			master := &proof.Master{Bound: 1.6e308, Cutoff: 1.7e308, Cuts: []proof.Cut{{Linear: true}}}
			c.Tree = []proof.Node{{Point: &proof.Point{Zero: true}, Master: master}}
		},
		"a pair that is not free": func(c *proof.Certificate) {
			c.Tree = []proof.Node{{Point: &proof.Point{}, FixOut: [][2]int{{0, 9}}}}
		},
		"an unpriced fixing": func(c *proof.Certificate) {
			c.Tree = []proof.Node{{FixOut: [][2]int{{0, 1}}, Next: true}, {Point: &proof.Point{}}}
		},
	} {
		c := &proof.Certificate{P: 4, N: 10, K: 1, S: matrix.NewDense(4),
			Regularizer: proof.Regularizer{Kind: proof.None}, Tolerance: 1e-4,
			Diagonal: []float64{1, 1, 1, 1}, Objective: 4, LowerBound: new(4.0), Status: proof.Optimal}
		for i := range 4 {
			c.S.Set(i, i, 1)
		}
		c.S.Set(0, 1, 0.9)
		forge(c)
		if _, err := Check(t.Context(), c); !errors.Is(err, ErrFault) {
			t.Errorf("%s gives the error %v", name, err)
		}
	}
}

// A triangle with correlations −0.45 gains 1.56, and its edges alone 0.68.
func TestForestsDoNotCoverACycle(t *testing.T) {
	c := &proof.Certificate{P: 3, K: 3,
		S:           matrix.Dense{N: 3, Data: []float64{1, -0.45, -0.45, -0.45, 1, -0.45, -0.45, -0.45, 1}},
		Regularizer: proof.Regularizer{Kind: proof.None}, Evidence: proof.Evidence{Forests: true}}
	if bound, err := Proven(t.Context(), c); !errors.Is(err, ErrFault) {
		t.Errorf("the bound is %g, and the error %v", bound, err)
	}
	c.K = 2
	if bound, err := Proven(t.Context(), c); err != nil || math.Abs(bound-3-2*math.Log(1-0.45*0.45)) > 1e-10 {
		t.Errorf("two edges have the bound %g, and the error %v", bound, err)
	}
}

func TestAHugeBoundMayDifferInItsLastDigits(t *testing.T) {
	c := &proof.Certificate{P: 2, K: 1, S: matrix.Dense{N: 2, Data: []float64{1, 0.5, 0.5, 1}},
		Diagonal: []float64{1, 1}, Objective: 2, Status: proof.Limit,
		Regularizer: proof.Regularizer{Kind: proof.Ridge, Value: new(1e16), FreeDiagonal: true},
		Evidence:    proof.Evidence{Tree: []proof.Node{{Point: &proof.Point{}}}}}
	for claim, stands := range map[float64]bool{-0.25e16 * (1 - 1e-14): true, -0.25e16 * (1 - 1e-8): false} {
		c.LowerBound = &claim
		if _, err := Check(t.Context(), c); (err == nil) != stands {
			t.Errorf("the claim %.16g gives %v", claim, err)
		}
	}
}

// twoGenes has the empty graph's objective 2, and the correlation that it is given. Its proof is R = 0.
func twoGenes(correlation float64) *proof.Certificate {
	return &proof.Certificate{P: 2, K: 1, S: matrix.Dense{N: 2, Data: []float64{1, correlation, correlation, 1}},
		Regularizer: proof.Regularizer{Kind: proof.None}, Tolerance: 1e-4, LeastShare: proof.LeastShare,
		Diagonal: []float64{1, 1}, Objective: 2, LowerBound: new(2 + math.Log1p(-correlation*correlation)),
		Evidence: proof.Evidence{Tree: []proof.Node{{Point: &proof.Point{Zero: true}}}}}
}

func TestAHugeObjectiveDoesNotExcuseAFalseBound(t *testing.T) {
	c := twoGenes(0.9)
	c.Diagonal[0], c.Objective, c.Status = 1e12, 1e12+1-math.Log(1e12), proof.Limit
	proven := *c.LowerBound
	for claim, stands := range map[float64]bool{proven: true, proven + 1e-8: false, 3: false} {
		c.LowerBound = &claim
		if _, err := Check(t.Context(), c); (err == nil) != stands {
			t.Errorf("the claim %.12g gives %v", claim, err)
		}
	}
}

func TestStatusAndShare(t *testing.T) {
	for name, test := range map[string]struct {
		correlation float64
		edit        func(*proof.Certificate)
		status      string
		share       float64
	}{
		"a small gap that is all of the gain": {0.01, func(*proof.Certificate) {}, proof.Limit, 0},
		"the same without a least share": {0.01, func(c *proof.Certificate) {
			c.LeastShare = 0
		}, proof.Optimal, 0},
		"the same where no edge is allowed": {0.01, func(c *proof.Certificate) { c.K = 0 }, proof.Optimal, 0},
		"98.9% of a small gain": {0, func(c *proof.Certificate) {
			c.Objective, c.LowerBound = 2-0.00989, new(1.99)
		}, proof.Limit, 0.989},
		"99.1% of a small gain": {0, func(c *proof.Certificate) {
			c.Objective, c.LowerBound = 2-0.00991, new(1.99)
		}, proof.Optimal, 0.991},
		"nothing to gain": {0, func(*proof.Certificate) {}, proof.Optimal, 1},
		"nothing to gain, and a poor diagonal": {0, func(c *proof.Certificate) {
			c.K, c.Objective, c.Tolerance = 0, 3, 0.9
		}, proof.Limit, 0},
	} {
		c := twoGenes(test.correlation)
		test.edit(c)
		if f := FiguresOf(c); f.Status != test.status || math.Abs(f.ProvenShare-test.share) > 1e-9 {
			t.Errorf("%s has the status %s and the share %g", name, f.Status, f.ProvenShare)
		}
	}
}

// twoBridges is the path 0 – 1 – 2 with the correlations 0.6, proven by the true inverse of each bridge.
func twoBridges() *proof.Certificate {
	bridge := func(i, j int) proof.Block {
		return proof.Block{Pairs: [][2]int{{i, j}}, Order: []int{0, 1}, Entries: 3, Tree: []int{proof.Leaf},
			Points: [][]float64{{1, 1, 0.6}}}
	}
	c := &proof.Certificate{P: 3, N: 10, K: 2, Diagonal: []float64{1, 1, 1},
		Regularizer: proof.Regularizer{Kind: proof.Ridge, Value: new(4.0)},
		S:           matrix.Dense{N: 3, Data: []float64{1, 0.6, 0.3, 0.6, 1, 0.6, 0.3, 0.6, 1}}}
	c.Constraints.Candidates = &constraints.Candidates{LeastCorrelation: 0.5, Pairs: [][2]int{{0, 1}, {1, 2}}}
	c.PricedBlocks = &proof.PricedBlocks{Diagonal: []float64{1, 1, 1},
		Blocks: []proof.Block{bridge(0, 1), bridge(1, 2)}}
	return c
}

func TestForgedBlocksOfCandidatesAreRefused(t *testing.T) {
	if got, err := Proven(t.Context(), twoBridges()); err != nil ||
		math.Abs(got-3-2*math.Log(1-0.36)) > 1e-10 {
		t.Fatalf("the honest blocks prove %g: %v", got, err)
	}
	for name, forge := range map[string]func(c *proof.Certificate, blocks []proof.Block){
		"a block left out":       func(c *proof.Certificate, b []proof.Block) { c.PricedBlocks.Blocks = b[:1] },
		"a negative price":       func(c *proof.Certificate, _ []proof.Block) { c.PricedBlocks.Price = -1 },
		"a larger shared vertex": func(_ *proof.Certificate, b []proof.Block) { b[0].Points[0][1] = 1.2 },
		"an indefinite point":    func(_ *proof.Certificate, b []proof.Block) { b[0].Points[0][2] = 1.1 },
		"half a tree":            func(_ *proof.Certificate, b []proof.Block) { b[0].Tree = []int{0, proof.Leaf} },
		"no order":               func(_ *proof.Certificate, b []proof.Block) { b[0].Order = []int{0, 0} },
		"a cycle through blocks": func(c *proof.Certificate, b []proof.Block) {
			c.Constraints.Candidates = &constraints.Candidates{Pairs: [][2]int{{0, 1}, {0, 2}, {1, 2}}}
			third := b[0]
			third.Pairs = [][2]int{{0, 2}}
			c.PricedBlocks.Blocks = append(b, third)
		},
	} {
		c := twoBridges()
		forge(c, c.PricedBlocks.Blocks)
		if got, err := Proven(t.Context(), c); !errors.Is(err, ErrFault) {
			t.Errorf("%s proves %g: %v", name, got, err)
		}
	}
}

func TestForgedTriangularFactorsAreRefused(t *testing.T) {
	// The first bridge's W has the rows (1) and (0.6, 0.8), a hair shorter than its diagonal.
	const short = 1 - 1e-13
	honest := func() (*proof.Certificate, *proof.Block) {
		c := twoBridges()
		b := &c.PricedBlocks.Blocks[0]
		b.RowLengths, b.Entries, b.Points = []int{1, 2}, 8, [][]float64{{1, 1, 0, short, 0, 0.6, 1, 0.8 * short}}
		return c, b
	}
	c, _ := honest()
	if got, err := Proven(t.Context(), c); err != nil || math.Abs(got-3-2*math.Log(1-0.36)) > 1e-10 {
		t.Fatalf("the honest factor proves %g: %v", got, err)
	}
	for name, forge := range map[string]func(b *proof.Block){
		"a row beyond its variance":   func(b *proof.Block) { b.Points[0][7] = 0.81 },
		"a column twice":              func(b *proof.Block) { b.Points[0][4] = 1 },
		"an entry above the diagonal": func(b *proof.Block) { b.Points[0][2] = 1 },
		"half a column":               func(b *proof.Block) { b.Points[0][4] = 0.5 },
		"a negative column":           func(b *proof.Block) { b.Points[0][4] = -1 },
		"a pivot of zero":             func(b *proof.Block) { b.Points[0][7] = 0 },
		"no number":                   func(b *proof.Block) { b.Points[0][5] = math.NaN() },
		"a larger shared vertex":      func(b *proof.Block) { b.Points[0][1] = 2 },
		"rows of other lengths":       func(b *proof.Block) { b.RowLengths = []int{2, 1} },
		"too few rows":                func(b *proof.Block) { b.RowLengths = []int{3} },
		"no order":                    func(b *proof.Block) { b.Order = []int{1, 1} },
	} {
		c, b := honest()
		forge(b)
		if got, err := Proven(t.Context(), c); !errors.Is(err, ErrFault) {
			t.Errorf("%s proves %g: %v", name, got, err)
		}
	}
}

func TestAreBelowComparesSizes(t *testing.T) {
	const floor = 0.6
	under := math.Nextafter32(floor, 0)
	for v, want := range map[float32]bool{0: true, under: true, -under: true, floor: false, -floor: false, 1e30: false,
		float32(math.NaN()): false} {
		for place := range 6 {
			values := make([]float32, 6)
			values[place] = v
			if areBelow(values, floor) != want || areBelow(values, 0) || areBelow(values, -1) {
				t.Errorf("%g at place %d is misjudged", v, place)
			}
		}
	}
}

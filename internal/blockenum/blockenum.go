// Package blockenum is the verifier's search over 2-connected blocks. It lists every graph of few edges whose gain may
// exceed a threshold. It follows the proof in docs/bounds.md, and shares no code with the solver's search.
package blockenum

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// The largest problem that the search takes.
const MostEdges, MostVariables = proof.MostBlockEdges, proof.MostBlockVariables

// lowered replaces the 1 on the diagonal. The difference exceeds the rounding error of the correlations and of any
// block's Cholesky factor, so no computed gain is below the true one.
const lowered = 1 - 0x1p-44

// Slack times (1 + threshold) exceeds the rounding in any sum of gains that is compared with the threshold.
const Slack = 1e-13

// Real gains are far below these limits on λ and on the threshold, within which Slack covers the rounding.
const mostLambda, mostThreshold = 100, 1e4

// triangle is the number of edges, and of vertices, in the smallest block with a cycle.
const triangle = 3

// ErrUnfinished says that the search could not be completed.
var ErrUnfinished = errors.New("the search over blocks is too long, or some variables are collinear")

// Query asks for the graphs of at most Edges edges that may gain more than Threshold.
type Query struct {
	Covariance matrix.Dense
	Edges      int
	Threshold  float64
	// Lambda is λ. Any λ ≥ 0 gives the same graphs. It is raised to what the best forest's last edge gains.
	Lambda float64
	// Work limits the search, in the units of work of docs/architecture.md.
	Work int
	// Found is given each graph, sorted, with a bound on its gain, perhaps more than once. An error ends the search.
	Found func(graph []matrix.Pair, gain float64) error
}

type block struct {
	vertices     []int
	edges        []matrix.Pair
	gain, excess float64
}

type enumeration struct {
	Query
	ctx   context.Context
	err   error
	order []int
	r     matrix.Dense   // the correlations in that order
	pairs []matrix.Entry // with their gains w, from the largest down
	// bottleneck is b, and base is λk + Φ.
	bottleneck matrix.Dense
	base       float64
	// spare[e] is the most excess that blocks of e edges in all can have.
	spare []float64
	predictors
	shaper shaper
	// A block of e edges is passed to `keep` if its excess is above needs[e].
	needs []float64
	keep  func(block)
}

// Run answers the query.
func Run(ctx context.Context, q Query) error {
	if q.Edges > MostEdges || q.Covariance.N > MostVariables || !(q.Lambda >= 0 && q.Lambda < mostLambda) ||
		!(math.Abs(q.Threshold) < mostThreshold) {
		return ErrUnfinished
	}
	c := &enumeration{Query: q, ctx: ctx}
	if !c.correlate() {
		return ErrUnfinished
	}
	c.raiseLambda()
	c.span()
	c.predictors = newPredictors(c.r, min(c.Edges, c.r.N))
	c.findSpare()
	var blocks []block
	c.needs = make([]float64, c.Edges+1)
	c.keep = func(b block) { blocks = append(blocks, b) }
	for e := range c.needs {
		c.needs[e] = c.Threshold - c.base - c.spare[c.Edges-e]
	}
	c.listBlocks()
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(len(a.edges), len(b.edges)) })
	c.combine(nil, 0, 0, blocks)
	return c.err
}

// spend reports whether the search may go on.
func (c *enumeration) spend(work int) bool {
	const workPerCheck = 1 << 20 // of the context: about a millisecond
	before := c.Work
	c.Work -= work
	if c.err == nil && c.Work < 0 {
		c.err = ErrUnfinished
	} else if c.err == nil && before/workPerCheck != c.Work/workPerCheck {
		c.err = c.ctx.Err()
	}
	return c.err == nil
}

// gainOf is −log of a variance that is left, or +Inf if none is.
func gainOf(variance float64) float64 {
	if variance > 0 {
		return -math.Log(variance)
	}
	return math.Inf(1)
}

func (c *enumeration) correlate() bool {
	s := c.Covariance
	r := matrix.NewDense(c.Covariance.N)
	for e := range matrix.AllPairs(s.N).All() {
		r.Set(e.I, e.J, s.At(e.I, e.J)/math.Sqrt(s.At(e.I, e.I)*s.At(e.J, e.J)))
		if !(math.Abs(r.At(e.I, e.J)) < lowered) {
			return false
		}
	}
	for i := range s.N {
		r.Set(i, i, lowered)
	}
	c.order = lapack.PredictableFirst(r)
	c.r = r.Sub(c.order)
	for e := range matrix.AllPairs(s.N).All() {
		c.pairs = append(c.pairs,
			matrix.Entry{Pair: e, Value: gainOf(lowered*lowered - c.r.At(e.I, e.J)*c.r.At(e.I, e.J))})
	}
	matrix.SortDescending(c.pairs)
	return true
}

// raiseLambda raises λ to the k-th gain of the heaviest forest, as computed here.
// With a slightly smaller λ, the rounding of tied gains would add up over the whole spanning tree.
func (c *enumeration) raiseLambda() {
	forest := matrix.NewForest(c.r.N)
	edges := 0
	for _, e := range c.pairs {
		if forest.Join(e.Pair) {
			edges++
			if edges == c.Edges {
				c.Lambda = max(c.Lambda, e.Value)
			}
		}
	}
}

// span merges groups of variables along the pairs that gain more than λ, from the heaviest down.
func (c *enumeration) span() {
	groups := make([][]int, c.r.N)
	for i := range groups {
		groups[i] = []int{i}
	}
	c.bottleneck = matrix.NewDense(c.r.N)
	c.base = c.Lambda * float64(c.Edges)
	for _, e := range c.pairs {
		left, right := groups[e.I], groups[e.J]
		if e.Value <= c.Lambda || left[0] == right[0] {
			continue
		}
		c.base += e.Value - c.Lambda
		merged := slices.Concat(left, right)
		for _, i := range merged {
			groups[i] = merged
		}
		for _, i := range left {
			for _, j := range right {
				c.bottleneck.Set(i, j, e.Value-c.Lambda)
			}
		}
	}
}

// findSpare fills in spare. It lists only the blocks that leave at least three edges for another block.
func (c *enumeration) findSpare() {
	c.spare = make([]float64, c.Edges+1)
	c.needs = make([]float64, max(0, c.Edges-2))
	c.keep = func(b block) {
		for e := len(b.edges); e < len(c.needs); e++ {
			c.needs[e] = max(c.needs[e], b.excess)
		}
	}
	c.listBlocks()
	for size := triangle; size < len(c.needs); size++ {
		for total := size; total <= c.Edges; total++ {
			c.spare[total] = max(c.spare[total], c.spare[total-size]+c.needs[size])
		}
	}
}

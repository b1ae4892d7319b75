package certificate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// boundByPricedBlocks adds up the bounds of the candidates' blocks. docs/bounds.md has the proof.
func (c *verifier) boundByPricedBlocks(ctx context.Context) (float64, error) {
	stated := c.PricedBlocks
	allowed := c.Constraints.Resolve(c.P, c.K)
	if err := c.checkPricedBlocks(allowed); err != nil {
		return 0, err
	}
	terms := []float64{-stated.Price * float64(allowed.MaxEdges)}
	for i, entry := range stated.Diagonal {
		terms = append(terms, 1, math.Log(entry), -c.diagonalCost(i, entry))
	}
	memberships := make([]int, c.P)
	for _, block := range stated.Blocks {
		vertices, _ := matrix.Renumber(pairsOf(block))
		for _, i := range vertices {
			memberships[i]++
		}
	}
	for at, block := range stated.Blocks {
		gain, err := c.blockGain(ctx, block, allowed, memberships)
		if err != nil {
			return 0, fmt.Errorf("%w, in block %d", err, at)
		}
		terms = append(terms, -gain)
	}
	c.report.PricedBlocks = len(stated.Blocks)
	return sumBelow(terms), nil
}

// diagonalCost is at least what the dual pays for this entry of W's diagonal.
func (c *verifier) diagonalCost(i int, entry float64) float64 {
	residual := entry - c.variances[i]
	if !c.isFree(i, i) {
		residual = math.Abs(residual) + c.entryError(i, i) + oneOperation*entry
	}
	return roundUp * c.conjugate(i, i, residual)
}

// sumBelow is at most the exact sum of the terms.
func sumBelow(terms []float64) float64 {
	return floats.SumCompensated(terms) - roundoff.OfSum(floats.Norm(terms, 1), 2)
}

// entryError exceeds the rounding in an entry of S that is computed from its factor.
func (c *verifier) entryError(i, j int) float64 {
	if !c.IsMatrixFree() {
		return 0
	}
	return roundoff.OfSum(math.Sqrt(c.variances[i]*c.variances[j]), c.Samples.N)
}

// checkPricedBlocks requires that the blocks hold each allowed pair once, and that no cycle runs through several.
func (c *verifier) checkPricedBlocks(allowed *constraints.Set) error {
	stated := c.PricedBlocks
	isImmoderate := func(entry float64) bool { return !isModerate(entry, mostEntry) }
	switch {
	case c.Constraints.Candidates == nil || c.Regularizer.Kind != proof.Ridge:
		return errs.Unverified("a bound by blocks of candidates needs candidates and a ridge")
	case !(stated.Price >= 0 && stated.Price <= mostEntry):
		return errs.Unverified("the price of an edge is not valid")
	case len(stated.Diagonal) != c.P || slices.ContainsFunc(stated.Diagonal, isImmoderate):
		return errs.Unverified("the diagonal of the blocks' dual points is not valid")
	}
	var all []matrix.Pair
	for _, block := range stated.Blocks {
		all = append(all, pairsOf(block)...)
	}
	slices.SortFunc(all, matrix.Pair.Compare)
	if !slices.Equal(all, allowed.AllowedCandidates()) {
		return errs.Unverified("the blocks do not hold each candidate once")
	}
	joined := matrix.NewForest(c.P)
	for at, block := range stated.Blocks {
		vertices, _ := matrix.Renumber(pairsOf(block))
		for place := 1; place < len(vertices); place++ {
			if !joined.Join(matrix.Pair{I: vertices[0], J: vertices[place]}) {
				return errs.Unverified("block %d closes a cycle with the blocks before it", at)
			}
		}
	}
	return nil
}

func pairsOf(block proof.Block) []matrix.Pair {
	return lists.Map(block.Pairs, func(e [2]int) matrix.Pair { return matrix.Pair{I: e[0], J: e[1]} })
}

// blockWalk goes through the tree of one block.
type blockWalk struct {
	*verifier
	// pairs are in the numbers of the whole problem, and observed has S at them in the block's own numbers.
	pairs    []matrix.Pair
	observed matrix.Sparse
	// vertices has their numbers in the whole problem, and memberships counts the blocks of each of that one's.
	vertices, memberships []int
	// decided says of each pair that every graph of the present region has it (true), or that none does (false).
	decided map[int]bool
	// nodes and points are those that the walk has not reached.
	nodes  []int
	points [][]float64
	reader pointReader
}

// blockGain returns the most that any graph on a block can lower the bound, at the stated price.
func (c *verifier) blockGain(ctx context.Context, block proof.Block, allowed *constraints.Set,
	memberships []int) (float64, error) {
	w := &blockWalk{verifier: c, pairs: pairsOf(block), decided: map[int]bool{}, nodes: block.Tree,
		points: block.Points}
	vertices, renumbered := matrix.Renumber(w.pairs)
	w.vertices, w.memberships = vertices, memberships
	w.observed.Diagonal = lists.Pick(c.PricedBlocks.Diagonal, vertices)
	for at, e := range w.pairs {
		w.observed.Edges = append(w.observed.Edges, matrix.Entry{Pair: renumbered[at], Value: c.entries.At(e.I, e.J)})
		if allowed.IsRequired(e) {
			w.decided[at] = true
		}
	}
	isMisshapen := func(point []float64) bool { return len(point) != block.Entries }
	if !slices.ContainsFunc(block.Points, isMisshapen) && len(block.Points) > 0 {
		w.reader = readerFor(block, w.observed)
	}
	if w.reader == nil {
		return 0, errs.Unverified("its order does not give the entries that its dual points have")
	}
	gain, err := w.gain(ctx)
	if err == nil && len(w.nodes)+len(w.points) > 0 {
		err = errs.Unverified("its tree has nodes beyond its last leaf")
	}
	return gain, err
}

// gain reads the next subtree. It returns the most that a graph of its region can lower the bound.
func (w *blockWalk) gain(ctx context.Context) (float64, error) {
	if len(w.nodes) == 0 || len(w.points) == 0 {
		return 0, errs.Unverified("its tree ends before all graphs are covered")
	}
	pair := w.nodes[0]
	w.nodes = w.nodes[1:]
	if pair == proof.Leaf {
		w.report.Leaves++
		gain, err := w.leafGain(w.points[0])
		w.points = w.points[1:]
		return gain, errors.Join(err, ctx.Err())
	}
	if _, isDecided := w.decided[pair]; isDecided || pair < 0 || pair >= len(w.pairs) {
		return 0, errs.Unverified("its tree branches on a pair that is not free")
	}
	defer delete(w.decided, pair)
	w.decided[pair] = true
	with, err := w.gain(ctx)
	if err != nil {
		return 0, err
	}
	w.decided[pair] = false
	without, err := w.gain(ctx)
	return max(with, without), err
}

var errNotDefinite = errs.Unverified("the dual point of a leaf is not clearly positive definite")

// leafGain takes the entries of the leaf's dual point as exact numbers.
func (w *blockWalk) leafGain(point []float64) (float64, error) {
	entries, logDet, ok := w.reader.read(point)
	if !ok {
		return 0, errNotDefinite
	}
	// The terms add up to the negative of the gain.
	terms := []float64{logDet}
	price := w.PricedBlocks.Price
	for at, e := range w.observed.Edges {
		i, j := w.pairs[at].I, w.pairs[at].J
		residual := math.Abs(entries[at].value-e.Value) + entries[at].error + w.entryError(i, j)
		cost := roundUp * 2 * w.conjugate(i, j, residual)
		if isEdge, isDecided := w.decided[at]; isEdge || !isDecided && !(cost <= price) {
			terms = append(terms, price, -cost)
		}
	}
	for at, i := range w.vertices {
		common, own := w.observed.Diagonal[at], point[at]
		if own != common && (w.memberships[i] > 1 || !isModerate(own, mostEntry)) {
			return 0, errs.Unverified("the dual point of a leaf has a wrong diagonal at vertex %d", i)
		}
		// The whole bound has counted the common entry, which this leaf replaces by its own.
		terms = append(terms, -math.Log(common), w.diagonalCost(i, common), -w.diagonalCost(i, own))
	}
	gain := -sumBelow(terms)
	if math.IsNaN(gain) {
		return 0, errNotDefinite
	}
	return gain, nil
}

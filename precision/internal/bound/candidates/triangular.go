package candidates

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/proof"
)

// triangular is the relaxer for a large block. It holds W as MMᵀ with a sparse lower triangular M, so that its time and
// memory grow only as the block's pairs do. Any such M gives a dual point, and all else here only decides how good.
//
// A pass visits the vertices in order, and regresses each on its earlier neighbours. From the second pass on, the later
// neighbours pull each row towards what suits them, by their entries of Θ.
type triangular struct {
	part
	// order lists the vertices, and places is its inverse.
	order, places []int
	// earlier and later have each vertex's neighbours. The first pass also has guides among the earlier ones.
	earlier, later [][]link
	// rows holds each vertex's row of M: a column and its value in turn. A column is a place in the order.
	rows [][]float64
	// These are Θ's diagonal and W's, and then Θ and W at the pairs.
	diagonal, variances, theta, atPairs []float64
	// pulls follows theta from pass to pass, but slowly, since the passes would otherwise overshoot.
	pulls []float64

	// rowLengths counts the entries of each row in the last point.
	rowLengths []int

	builders           []rowBuilder
	passes, mostPasses int
}

// link is a neighbour, with S at that pair. The pair is a place in the block's list, or guide.
type link struct {
	to, pair int
	observed float64
}

// guide marks a link that is no candidate. It keeps W near S for two vertices that a later one is regressed on.
const guide = -1

func newTriangular(own part, mostPasses, threads int) *triangular {
	vertices, pairs := len(own.isFixed), len(own.observed.Edges)
	t := &triangular{part: own, order: visitingOrder(own.observed), rows: make([][]float64, vertices),
		variances: slices.Clone(own.observed.Diagonal), theta: make([]float64, pairs), atPairs: make([]float64, pairs),
		pulls: make([]float64, pairs), builders: make([]rowBuilder, threads), mostPasses: mostPasses}
	t.places = lists.Order(t.order)
	t.diagonal = lists.Map(t.variances, func(variance float64) float64 { return 1 / variance })
	t.earlier, t.later = linksInOrder(own, t.places)
	for at := range t.builders {
		t.builders[at] = rowBuilder{triangular: t, slots: make([]int, vertices)}
	}
	return t
}

func (t *triangular) isSpent() bool { return t.passes >= t.mostPasses }

func (t *triangular) layout() proof.Block {
	return proof.Block{Order: t.order, RowLengths: t.rowLengths}
}

// relax spends half of the passes that are left, and returns the best of their points.
// Only after two passes does Θ say how many edges the block would take.
func (t *triangular) relax(ctx context.Context, region *node, price float64) *point {
	until := max(2, t.passes+(t.mostPasses-t.passes+1)/2)
	best := node{states: region.states}
	for best.point == nil || t.passes < until && ctx.Err() == nil {
		t.pass(region, price)
		rows := lists.Pick(t.rows, t.order)
		logDet := 0.0
		for _, row := range rows {
			logDet += 2 * math.Log(row[len(row)-1])
		}
		next := node{states: region.states, point: t.pointOf(t.variances, t.atPairs, logDet)}
		if best.point == nil || next.gain(price) < best.gain(price) {
			best = next
			best.point.entries = slices.Concat(slices.Insert(slices.Clone(rows), 0, t.variances)...)
			t.rowLengths = lists.Map(rows, func(row []float64) int { return len(row) / 2 })
		}
	}
	best.point.theta = slices.Clone(t.theta)
	return best.point
}

func (t *triangular) pass(region *node, price float64) {
	for _, level := range levelsOf(t.order, t.earlier) {
		parallel.For(len(t.builders), len(level), func(worker, at int) {
			t.builders[worker].build(level[at], region, price)
		})
	}
	share := pullShare
	if t.passes == 0 {
		share = firstPullShare
		for i, links := range t.earlier {
			t.earlier[i] = slices.DeleteFunc(links, func(l link) bool { return l.pair == guide })
		}
	}
	for at, theta := range t.theta {
		t.pulls[at] += share * (theta - t.pulls[at])
	}
	t.passes++
}

// levelsOf groups the vertices so that each one's earlier neighbours are in earlier groups.
// A group can then be built at once, with the same result as in the order itself.
func levelsOf(order []int, earlier [][]link) (levels [][]int) {
	depths := make([]int, len(order))
	for _, i := range order {
		for _, l := range earlier[i] {
			depths[i] = max(depths[i], depths[l.to]+1)
		}
		if depths[i] == len(levels) {
			levels = append(levels, nil)
		}
		levels[depths[i]] = append(levels[depths[i]], i)
	}
	return levels
}

package cuts

import (
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/master"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// explore cuts off a graph and then, in a small master, those one swap away that the cuts still let through.
func (r *run) explore(graph []matrix.Pair) {
	pending := [][]matrix.Pair{graph}
	for visits := 0; len(pending) > 0 && visits < mostVisits && r.ctx.Err() == nil; pending = pending[1:] {
		graph = pending[0]
		if r.isCutOff(graph) || !r.visit(graph) || len(r.master.Pairs) > smallMaster {
			continue
		}
		visits++
		for at, leaving := range graph {
			if _, free := r.column[leaving]; !free {
				continue
			}
			for _, entering := range r.master.Pairs {
				next := slices.Clone(graph)
				next[at] = entering
				if len(pending) < mostPending && !slices.Contains(graph, entering) {
					pending = append(pending, matrix.SortPairs(next))
				}
			}
		}
	}
}

func (r *run) columnsOf(graph []matrix.Pair) (columns []int) {
	for _, e := range graph {
		if c, free := r.column[e]; free {
			columns = append(columns, c)
		}
	}
	return columns
}

func valueAt(line master.Line, columns []int) float64 {
	value := line.Base
	for _, c := range columns {
		value -= line.Weights[c]
	}
	return value
}

// safelyAboveCutoff is a level that HiGHS cannot mistake for one below the master's cutoff.
func (r *run) safelyAboveCutoff() float64 {
	const margin = 1e-2 // of the master's scale, and far above its tolerances
	return r.master.Cutoff + margin*(r.master.Cutoff-r.master.LowerBound)
}

func (r *run) isCutOff(graph []matrix.Pair) bool {
	columns := r.columnsOf(graph)
	const termWork = 4
	r.work += termWork * len(r.cuts) * len(columns)
	covers := func(cover []bool) bool { return !slices.ContainsFunc(columns, func(c int) bool { return !cover[c] }) }
	cutsOff := func(line master.Line) bool { return valueAt(line, columns) > r.safelyAboveCutoff() }
	return slices.ContainsFunc(r.master.Covers, covers) || slices.ContainsFunc(r.master.Lines, cutsOff)
}

// visit fits a new, allowed graph and adds its cut, as in the loop of Algorithm 1. It reports whether it did.
func (r *run) visit(graph []matrix.Pair) bool {
	key := fmt.Sprint(graph)
	if r.visited[key] || !r.problem.Constraints.Admits(graph) {
		return false
	}
	r.visited[key] = true
	found, err := r.solver.Fit(graph, nil, fit.Exact)
	if err != nil {
		return false
	}
	if found.Objective < r.Best.Objective {
		r.Best = found
		r.lowerCutoff()
	}
	point := proof.FittedPoint(found.Theta)
	// A graph that ties with the best gets a cover, which removes it from the master.
	// HiGHS could not tell the two apart.
	r.addCut(point, found.Objective <= r.safelyAboveCutoff())
	if found.Objective > r.safelyAboveCutoff() && len(r.master.Pairs) <= smallMaster {
		r.lift(graph, point)
	}
	return true
}

// addNoGoodCut covers a graph that slipped past its own cut within HiGHS's tolerances.
func (r *run) addNoGoodCut(graph []matrix.Pair) {
	if found, err := r.solver.Fit(graph, nil, fit.Exact); err == nil {
		r.addCut(proof.FittedPoint(found.Theta), true)
	}
}

// lineOf evaluates a point, and reports whether it proves anything.
func (r *run) lineOf(point *proof.Point) (master.Line, bool) {
	b := r.solver.Evaluate(point, relax.Region{Free: r.region.Free}, math.Inf(-1))
	line := master.Line{Base: b.Base, Weights: make([]float64, len(r.master.Pairs))}
	for _, e := range r.master.In {
		line.Base -= b.Weigh(e).Value
	}
	for c, e := range r.master.Pairs {
		line.Weights[c] = b.Weigh(e).Value
	}
	return line, b.Point != nil
}

func (r *run) addCut(point *proof.Point, cover bool) {
	line, ok := r.lineOf(point)
	if !ok {
		return
	}
	r.cuts = append(r.cuts, proof.Cut{Point: *point, Linear: true, Cover: cover})
	r.master.Lines = append(r.master.Lines, line)
	if cover {
		r.addCover(point, line)
	}
}

func (r *run) addCover(point *proof.Point, line master.Line) {
	columns := r.columnsOf(r.solver.Unpack(point).Graph())
	cover := make([]bool, len(r.master.Pairs))
	for _, c := range columns {
		cover[c] = true
	}
	r.master.Covers = append(r.master.Covers, cover)
	r.covered = min(r.covered, valueAt(line, columns))
}

// lift adds pairs to a graph, the weakest first, for as long as its objective stays above the cutoff. A cover then
// rules out all subgraphs of the result. Under a weak regularizer, the graph's own cut would rule out little else.
func (r *run) lift(graph []matrix.Pair, point *proof.Point) {
	size := len(graph)
	theta := r.solver.Unpack(point)
	rest := r.solver.Weakest(theta, slices.DeleteFunc(slices.Clone(r.master.Pairs), func(e matrix.Pair) bool {
		return slices.Contains(graph, e)
	}))
	for fits, stride := 0, (len(rest)+1)/2; len(rest) > 0 && fits < mostLiftFits; fits++ {
		stride = min(stride, len(rest))
		larger := slices.Concat(graph, rest[:stride])
		found, err := r.solver.Fit(larger, point, liftGap)
		switch {
		case err == nil && found.Objective > r.safelyAboveCutoff():
			graph = larger
			point = proof.FittedPoint(found.Theta)
			rest = rest[stride:]
		case stride == 1:
			rest = rest[1:]
		default:
			stride /= 2
		}
	}
	if len(graph) == size {
		return
	}
	if line, ok := r.lineOf(point); ok && valueAt(line, r.columnsOf(graph)) >= r.cutoff() {
		r.cuts = append(r.cuts, proof.Cut{Point: *point, Cover: true})
		r.addCover(point, line)
	}
}

package sparse

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// Order returns the vertices as they are eliminated, with the core last.
func (f *Factor) Order() []int { return lists.Map(f.order, func(i int32) int { return int(i) }) }

// AnalyseInOrder is Analyse for a given order, whose last vertices form the core. It reports false unless the order
// lists each vertex once, and the factor then has exactly so many entries, with its diagonal.
func (f *Factor) AnalyseInOrder(theta matrix.Sparse, order []int, coreSize, entries int) bool {
	n := len(theta.Diagonal)
	if !slices.Equal(slices.Sorted(slices.Values(order)), lists.UpTo(n)) || coreSize < 0 || coreSize > n {
		return false
	}
	f.order = lists.Map(order, func(i int) int32 { return int32(i) })
	f.position = lists.Map(lists.Order(order), func(at int) int32 { return int32(at) })
	later := make([][]int32, n)
	for _, e := range theta.Edges {
		a, b := min(f.position[e.I], f.position[e.J]), max(f.position[e.I], f.position[e.J])
		later[a] = append(later[a], b)
	}
	entries -= n + matrix.CountPairs(coreSize)
	f.rows, f.starts = nil, []int{0}
	for c := 0; c < n-coreSize && len(f.rows) <= entries; c++ {
		slices.Sort(later[c])
		rows := slices.Compact(later[c])
		f.rows = append(f.rows, rows...)
		f.starts = append(f.starts, len(f.rows))
		// Eliminating a vertex joins its later neighbours. The first of them passes the others on in its turn.
		if len(rows) > 0 {
			later[rows[0]] = append(later[rows[0]], rows[1:]...)
		}
	}
	return len(f.rows) == entries
}

// Gather lists a matrix's entries at the places of the factor. The diagonal comes first. The others go by their
// earlier vertex in the order, and then by the later one.
func (f *Factor) Gather(diagonal []float64, at func(i, j int) float64) []float64 {
	entries := slices.Grow(slices.Clone(diagonal), len(f.rows)+matrix.CountPairs(f.CoreSize()))
	for c, i := range f.order {
		if c < f.sparseColumns() {
			for _, a := range f.rows[f.starts[c]:f.starts[c+1]] {
				entries = append(entries, at(int(i), int(f.order[a])))
			}
			continue
		}
		for _, j := range f.order[c+1:] {
			entries = append(entries, at(int(i), int(j)))
		}
	}
	return entries
}

// Scatter stores a matrix in the places of the factor, where At reads it. The entries are in the order of Gather.
func (f *Factor) Scatter(entries []float64) {
	diagonal, entries := entries[:len(f.order)], entries[len(f.order):]
	f.values = append(f.values[:0], entries[:len(f.rows)]...)
	f.pivots = matrix.Resize(f.pivots, f.sparseColumns())
	f.core.Resize(f.CoreSize())
	entries = entries[len(f.rows):]
	for a := range f.core.N {
		entries = entries[copy(f.core.Row(a)[a+1:], entries):]
	}
	for i, entry := range diagonal {
		*f.cell(i, i) = entry
	}
}

// CompletionLogDet takes the entries of Scatter as exact numbers on a chordal graph. It returns a lower bound on the
// log det of a positive definite matrix that has those entries, and false if it cannot show that there is one.
// The bound allows for its own rounding, and does not rest on how the entries were computed. It overwrites the core.
//
// Such a matrix arises by regressing each vertex on its later neighbours, which form a clique. Its log det is the
// core's, plus the logarithms of the residual variances.
func (f *Factor) CompletionLogDet() (logDet float64, ok bool) {
	logs := make([]float64, f.sparseColumns())
	cliques := make([]matrix.Dense, max(1, f.Threads))
	parallel.ForSmall(len(cliques), len(logs), func(worker, c int) {
		logs[c] = math.Log(f.residualVarianceBelow(int32(c), &cliques[worker]))
	})
	logDet, ok = lapack.LogDetBelow(f.core)
	magnitude := math.Abs(logDet)
	for _, term := range logs {
		logDet += term
		magnitude += 1 + math.Abs(term)
	}
	return logDet - roundoff.OfSum(magnitude, len(logs)+1), ok && !math.IsNaN(logDet)
}

// residualVarianceBelow is at most the variance of column c's vertex given its later neighbours.
// It is NaN if their clique is not clearly positive definite.
func (f *Factor) residualVarianceBelow(c int32, clique *matrix.Dense) float64 {
	rows, _ := f.column(c)
	members := append(slices.Clone(rows), c)
	clique.Resize(len(members))
	for a, first := range members {
		row := clique.Row(a)
		for b := a; b < len(members); b++ {
			row[b] = f.At(int(f.order[first]), int(f.order[members[b]]))
		}
	}
	// This leaves a factor U with UᵀU ⪯ the clique, and a Schur complement keeps that order.
	if _, ok := lapack.LogDetBelow(*clique); !ok {
		return math.NaN()
	}
	last := clique.At(len(rows), len(rows))
	return last * last
}

package certificate

import (
	"math"
	"runtime"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
	"github.com/thetacut/thetacut/internal/sparse"
)

// pointReader reads the dual points of one block of candidates.
type pointReader interface {
	// read returns a positive definite W's entries at the block's pairs, and a lower bound on its log det. W has the
	// point's first numbers as its diagonal. It reports false if it cannot show that there is such a W.
	read(point []float64) (entries []roundedEntry, logDet float64, ok bool)
}

// roundedEntry is within `error` of an entry of W.
type roundedEntry struct{ value, error float64 }

// readerFor returns nil unless the block's description suits its graph and the length of its points.
func readerFor(block proof.Block, graph matrix.Sparse) pointReader {
	if block.RowLengths == nil {
		r := &chordalReader{graph: graph, factor: sparse.Factor{Threads: runtime.GOMAXPROCS(0)}}
		if !r.factor.AnalyseInOrder(graph, block.Order, block.Core, block.Entries) {
			return nil
		}
		return r
	}
	n := len(graph.Diagonal)
	if !slices.Equal(slices.Sorted(slices.Values(block.Order)), lists.UpTo(n)) || len(block.RowLengths) != n ||
		block.Core != 0 {
		return nil
	}
	starts := []int{n}
	for row, length := range block.RowLengths {
		if length < 1 || length > row+1 {
			return nil
		}
		starts = append(starts, starts[row]+2*length)
	}
	if starts[n] != block.Entries {
		return nil
	}
	return triangularReader{graph: graph, order: block.Order, starts: starts}
}

// chordalReader is for points that state W on a chordal graph.
type chordalReader struct {
	graph  matrix.Sparse
	factor sparse.Factor
}

func (r *chordalReader) read(point []float64) (entries []roundedEntry, logDet float64, ok bool) {
	r.factor.Scatter(point)
	for _, e := range r.graph.Edges {
		entries = append(entries, roundedEntry{value: r.factor.At(e.I, e.J)})
	}
	logDet, ok = r.factor.CompletionLogDet()
	return entries, logDet, ok
}

// triangularReader is for points that state a sparse lower triangular M. W is MMᵀ with its diagonal raised to the
// stated one, so its log det is at least that of MMᵀ.
type triangularReader struct {
	graph matrix.Sparse
	order []int
	// starts has the place of each row in a point, and then the point's length.
	starts []int
}

func (r triangularReader) read(point []float64) (entries []roundedEntry, logDet float64, ok bool) {
	rowOf := make([][]float64, len(r.order))
	logs := make([]float64, len(r.order))
	for place, i := range r.order {
		row := point[r.starts[place]:r.starts[place+1]]
		rowOf[i] = row
		pivot := row[len(row)-1]
		squares := productOfRows(row, row)
		if !endsAtColumn(row, place) || !isModerate(pivot, mostEntry) || !(squares.value+squares.error <= point[i]) {
			return nil, 0, false
		}
		logs[place] = 2 * math.Log(pivot)
	}
	for _, e := range r.graph.Edges {
		entries = append(entries, productOfRows(rowOf[e.I], rowOf[e.J]))
	}
	return entries, sumBelow(logs), true
}

// endsAtColumn reports whether a row's columns are whole numbers that ascend from 0 or more to the given one.
func endsAtColumn(row []float64, last int) bool {
	previous := -1.0
	for at := 0; at < len(row); at += 2 {
		if !(row[at] > previous) || row[at] != math.Trunc(row[at]) {
			return false
		}
		previous = row[at]
	}
	return previous == float64(last)
}

// productOfRows multiplies two rows, each a column and a value in turn. Its error also covers any underflow.
func productOfRows(a, b []float64) roundedEntry {
	const underflow = 1e-300
	sum, magnitude, terms := 0.0, 0.0, 0
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[2:]
		case a[0] > b[0]:
			b = b[2:]
		default:
			sum += a[1] * b[1]
			magnitude += math.Abs(a[1] * b[1])
			terms++
			a, b = a[2:], b[2:]
		}
	}
	return roundedEntry{sum, roundoff.OfSum(magnitude, terms) + underflow}
}

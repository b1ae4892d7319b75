package kernels

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
)

// BatchRows is the most rows that a Batch holds.
const BatchRows = 16

// Batch replaces several rows and columns of a symmetric matrix, each by a weighted sum of other rows.
// No row of a batch may be a source in it. The result is that of replacing them one after another,
// but each cache line of their columns is written once.
type Batch struct {
	rows, starts, sources []int
	weights, diagonal     []float64

	scale    []float64
	ownScale [BatchRows]float64
	crossing [BatchRows][BatchRows]float64 // the old entries where the batch's rows and columns meet
}

// Reset empties the batch.
func (b *Batch) Reset() {
	b.rows = b.rows[:0]
	b.starts = append(b.starts[:0], 0)
	b.sources = b.sources[:0]
	b.weights, b.diagonal = b.weights[:0], b.diagonal[:0]
}

// AddSource adds a term to the row that the next EndRow names.
func (b *Batch) AddSource(source int, weight float64) {
	b.sources = append(b.sources, source)
	b.weights = append(b.weights, weight)
}

// EndRow completes a row, whose diagonal entry is given outright.
func (b *Batch) EndRow(row int, diagonal float64) {
	b.rows = append(b.rows, row)
	b.starts = append(b.starts, len(b.sources))
	b.diagonal = append(b.diagonal, diagonal)
}

// Begin starts the replacement. The change of entry (i, j) is measured in units of 1/(scale[i]·scale[j]).
// The scales must be positive, and are borrowed until Finish.
func (b *Batch) Begin(w matrix.Dense, scale []float64) {
	require(len(b.rows) > 0 && len(b.rows) <= BatchRows && len(scale) == w.N && len(w.Data) == w.N*w.N)
	requireIndices(b.sources, w.N)
	b.scale = scale
	for r, i := range b.rows {
		row := w.Row(i)
		for q, j := range b.rows[:r+1] {
			b.crossing[r][q] = row[j]
		}
		// A zero tells the loops to leave this column to Finish.
		b.ownScale[r], scale[i] = scale[i], 0
	}
}

// Columns replaces columns from..to-1 of the rows, and their mirror images, and leaves each row's largest change in
// change. Calls for disjoint ranges may run at once. Ranges that meet at multiples of 64 give the same bits as one.
func (b *Batch) Columns(w matrix.Dense, from, to int, change *[BatchRows]float64) {
	require(0 <= from && from <= to && to <= w.N && len(b.scale) == w.N)
	active.replaceRows(w, b, from, to, change[:])
}

// Finish fills in the entries where the batch's rows and columns meet, and completes change.
func (b *Batch) Finish(w matrix.Dense, change *[BatchRows]float64) {
	for r, i := range b.rows {
		sources := b.sources[b.starts[r]:b.starts[r+1]]
		weights := b.weights[b.starts[r]:b.starts[r+1]]
		for q, j := range b.rows[:r] {
			earlier := w.Row(j)
			sum := 0.0
			for m, source := range sources {
				sum += weights[m] * earlier[source]
			}
			earlier[i], w.Data[i*w.N+j] = sum, sum
			moved := math.Abs(sum - b.crossing[r][q])
			if scaled := moved * b.ownScale[q]; scaled > change[r] {
				change[r] = scaled
			}
		}
		w.Data[i*w.N+i] = b.diagonal[r]
		change[r] = b.ownScale[r] * max(change[r], math.Abs(b.diagonal[r]-b.crossing[r][r])*b.ownScale[r])
		b.scale[i] = b.ownScale[r]
	}
}

// Combine sets out to the weighted sum of the listed rows of w, none of which may be out itself.
func Combine(out []float64, w matrix.Dense, sources []int, weights []float64) {
	require(len(out) == w.N && len(w.Data) == w.N*w.N && len(weights) == len(sources))
	requireIndices(sources, w.N)
	active.combine(out, w, sources, weights)
}

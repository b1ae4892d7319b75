// Package matrix holds the plain matrix and graph types that the numerical packages share.
package matrix

// Dense is a square matrix stored row by row. A symmetric one keeps both triangles.
type Dense struct {
	N    int
	Data []float64
}

// NewDense returns an n×n matrix of zeros.
func NewDense(n int) Dense {
	data := make([]float64, n*n)
	preferHugePages(data)
	return Dense{N: n, Data: data}
}

// Resize makes d an n×n matrix of zeros, reusing its memory if it can.
func (d *Dense) Resize(n int) {
	if cap(d.Data) < n*n {
		*d = NewDense(n)
		return
	}
	d.N = n
	d.Data = d.Data[:n*n]
	clear(d.Data)
}

// At returns entry (i, j).
func (d Dense) At(i, j int) float64 { return d.Data[i*d.N+j] }

// Set sets entries (i, j) and (j, i).
func (d Dense) Set(i, j int, v float64) { d.Data[i*d.N+j], d.Data[j*d.N+i] = v, v }

// Row returns row i, sharing d's memory.
func (d Dense) Row(i int) []float64 { return d.Data[i*d.N : (i+1)*d.N] }

// Clone returns a copy.
func (d Dense) Clone() Dense {
	c := NewDense(d.N)
	copy(c.Data, d.Data)
	return c
}

// Sub returns a copy of the rows and columns that are listed.
func (d Dense) Sub(indices []int) Dense {
	sub := NewDense(len(indices))
	d.Gather(indices, indices, sub.Data)
	return sub
}

// MirrorUpper copies the upper triangle into the lower one.
func (d Dense) MirrorUpper() {
	const tile = 32
	for top := 0; top < d.N; top += tile {
		for i := top; i < d.N; i++ {
			row := d.Row(i)
			for j := top; j < min(top+tile, i); j++ {
				row[j] = d.Data[j*d.N+i]
			}
		}
	}
}

// Gather writes the entries at some rows and columns into out, row by row.
func (d Dense) Gather(rows, columns []int, out []float64) {
	for a, i := range rows {
		row := d.Row(i)
		target := out[a*len(columns):][:len(columns)]
		for b, j := range columns {
			target[b] = row[j]
		}
	}
}

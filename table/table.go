// Package table holds an expression matrix with its names, a sample sheet, and the frame of a result table.
package table

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table/ids"
)

// Table is a matrix of expression values with named samples and genes.
type Table struct {
	// Samples and Genes are the names, each without repeats.
	Samples, Genes []string
	// Values holds one gene after another, each with a value for every sample. NaN is a missing value.
	Values []float64
	// Repeated lists the genes that shared a name in their source, and were renamed A, A.1 and so on in their order.
	// The readers set it. Prediction needs it, because A.1 may be a different gene in another file.
	Repeated []string
}

// New copies the names and m, which has a row for each sample and a column for each gene, into a valid table.
func New(samples, genes []string, m mat.Matrix) (*Table, error) {
	if m == nil {
		return nil, errs.Data("the matrix is nil")
	}
	n, p := m.Dims()
	if n != len(samples) || p != len(genes) {
		return nil, errs.Data("the matrix is %d × %d, but there are %d samples and %d genes; samples go in rows",
			n, p, len(samples), len(genes))
	}
	t := &Table{Samples: slices.Clone(samples), Genes: slices.Clone(genes), Values: make([]float64, n*p)}
	for g := range p {
		mat.Col(t.Gene(g), g, m)
	}
	if err := t.Validate(); err != nil {
		return nil, err
	}
	return t, nil
}

// Gene returns the values of gene g in all samples. The slice shares the table's memory.
func (t *Table) Gene(g int) []float64 {
	n := len(t.Samples)
	return t.Values[g*n : (g+1)*n : (g+1)*n]
}

// Validate checks that the table is not empty, that it has a value for each sample and gene,
// that no name is repeated and that no value is infinite. Missing values are valid.
func (t *Table) Validate() error {
	if t == nil {
		return errs.Data("the table is nil")
	}
	n, p := len(t.Samples), len(t.Genes)
	if n == 0 || p == 0 {
		return errs.Data("the table is empty: it has %d samples and %d genes", n, p)
	}
	if len(t.Values) != n*p {
		return errs.Data("the table has %d values, but %d samples × %d genes need %d", len(t.Values), n, p, n*p)
	}
	if i, j, found := ids.FirstRepeat(t.Samples); found {
		return errs.Data("samples %d and %d are both named %q; give each its own name", i+1, j+1, t.Samples[i])
	}
	if i, j, found := ids.FirstRepeat(t.Genes); found {
		return errs.Data("genes %d and %d are both named %q; give each its own name", i+1, j+1, t.Genes[i])
	}
	for i, v := range t.Values {
		if math.IsInf(v, 0) {
			return errs.Data("gene %q is infinite in sample %q; use NaN for a missing value",
				t.Genes[i/n], t.Samples[i%n])
		}
	}
	return nil
}

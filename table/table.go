// Package table holds an expression matrix with its names, and a sample sheet.
package table

// Table is a matrix of expression values with named samples and genes.
type Table struct {
	// Samples and Genes are the names, each without repeats.
	Samples, Genes []string
	// Values holds one gene after another, each with a value for every sample. NaN is a missing value.
	Values []float64
}

// Gene returns the values of gene g in all samples. The slice shares the table's memory.
func (t *Table) Gene(g int) []float64 {
	n := len(t.Samples)
	return t.Values[g*n : (g+1)*n : (g+1)*n]
}

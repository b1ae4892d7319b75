package modules

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// labels gives each gene a group from 1 on, or 0 for none.
type labels []int

// sizes is indexed by the label.
func (l labels) sizes() []int {
	sizes := make([]int, slices.Max(l)+1)
	for _, group := range l {
		sizes[group]++
	}
	return sizes
}

// tidy dissolves the groups of fewer genes than least. It numbers the rest by their size, and then by their first gene.
func (l labels) tidy(least int) labels {
	sizes := l.sizes()
	numbers := make([]int, len(sizes))
	var kept []int
	for _, group := range l {
		if group > 0 && numbers[group] == 0 && sizes[group] >= least {
			numbers[group] = -1
			kept = append(kept, group)
		}
	}
	slices.SortStableFunc(kept, func(a, b int) int { return sizes[b] - sizes[a] })
	for at, group := range kept {
		numbers[group] = at + 1
	}
	tidied := make(labels, len(l))
	for g, group := range l {
		tidied[g] = numbers[group]
	}
	return tidied
}

// sums adds up each group's rows. It is indexed by the label.
func (l labels) sums(rows *mat.Dense) [][]float64 {
	_, length := rows.Dims()
	sums := slices.Collect(slices.Chunk(make([]float64, (slices.Max(l)+1)*length), length))
	for g, group := range l {
		if group > 0 {
			floats.Add(sums[group], rows.RawRowView(g))
		}
	}
	return sums
}

// memberships returns each row's cosine with the sum of the others in its group, and 0 for a row without one.
// The rows have length 1.
func memberships(rows *mat.Dense, l labels) []float64 {
	const rounding = 1e-12
	sums := l.sums(rows)
	cosines := make([]float64, len(l))
	for g, group := range l {
		row, sum := rows.RawRowView(g), sums[group]
		if group > 0 {
			along, own := floats.Dot(row, sum), floats.Dot(row, row)
			cosines[g] = (along - own) / math.Sqrt(max(rounding, floats.Dot(sum, sum)-2*along+own))
		}
	}
	return cosines
}

package store

import (
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/table"
)

// checkPairs requires that the table pairs marks the certificate's edges, and no others.
// It also checks whichever of the two correlations the certificate's covariance determines.
func checkPairs(dir string, c *proof.Certificate) error {
	places := lists.Places(c.Names)
	edges := lists.Places(estimateOf(c).Graph())
	return checkIfPresent(dir, "pairs", func(path string, got table.Frame) error {
		from, _ := got.Series("from")
		to, _ := got.Series("to")
		if len(from.Texts) != got.Rows() || len(to.Texts) != got.Rows() {
			return mismatch(path, "does not name the genes of its pairs")
		}
		pairs := make([][2]int, got.Rows())
		marks := make([]bool, got.Rows())
		listed := map[[2]int]bool{}
		for row := range pairs {
			i, hasFirst := places[from.Texts[row]]
			j, hasSecond := places[to.Texts[row]]
			pair := matrix.NewPair(i, j)
			pairs[row] = [2]int{pair.I, pair.J}
			if !hasFirst || !hasSecond || i == j || listed[pairs[row]] {
				return mismatch(path, "has no new pair of the certificate's genes in row %d", row+1)
			}
			listed[pairs[row]] = true
			_, marks[row] = edges[pairs[row]]
		}
		for edge := range edges {
			if !listed[edge] {
				return mismatch(path, "lacks some of the edges")
			}
		}
		want := table.Frame{table.BoolSeries("edge", marks)}
		column := map[proof.Origin]string{proof.AsGiven: "correlation", proof.Decorrelated: "adjusted_correlation"}
		if name, ok := column[c.Origin]; ok {
			want = append(want, table.FloatSeries(name, covariance.Correlations(covarianceOf(c), c.Loadings, pairs)))
		}
		return compareTable(path, got, want)
	})
}

package screen

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/table"
)

// Gene is what was learned about one gene, in the order in which it is applied.
type Gene struct {
	// Column is the gene's place in the table that the recipe is applied to, or negative if that is not known.
	Column int `json:"column"`
	// Fill takes the place of a missing value.
	Fill float64 `json:"fill"`
	// Effects are the coefficients of the adjustments' terms.
	Effects []float64 `json:"effects,omitempty"`
	// Mean and SD describe the training samples after those two steps.
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
	// Sorted holds their values, for the Rank transform.
	Sorted []float64 `json:"sorted,omitempty"`
	// Center is subtracted and Scale divides.
	Center float64 `json:"center"`
	Scale  float64 `json:"scale"`
}

// Recipe turns a table into the standardized values of the chosen genes.
type Recipe struct {
	Adjustments []Adjustment `json:"adjustments,omitempty"`
	Genes       []Gene       `json:"genes"`
}

// InOrder returns the recipe for a table that holds just its genes, in its order.
func (r *Recipe) InOrder() *Recipe {
	ordered := &Recipe{Adjustments: r.Adjustments, Genes: slices.Clone(r.Genes)}
	for at := range ordered.Genes {
		ordered.Genes[at].Column = at
	}
	return ordered
}

// Unadjusted returns the recipe without its adjustments.
func (r *Recipe) Unadjusted() *Recipe {
	plain := &Recipe{Adjustments: r.Adjustments, Genes: slices.Clone(r.Genes)}
	for at := range plain.Genes {
		plain.Genes[at].Effects = nil
	}
	return plain
}

// Clean returns the listed samples after imputation and adjustment, with one gene in each row.
// The covariates must be those of the adjustments, in order. The row of a gene that the table lacks is NaN.
func (r *Recipe) Clean(t *table.Table, covariates []Covariate, samples []int) *mat.Dense {
	x := mat.NewDense(len(r.Genes), len(samples), nil)
	terms := design(r.Adjustments, covariates, samples)
	for at, g := range r.Genes {
		if g.Column < 0 || g.Column >= len(t.Genes) {
			floats.AddConst(math.NaN(), x.RawRowView(at))
			continue
		}
		g.clean(x.RawRowView(at), t.Gene(g.Column), samples, terms)
	}
	return x
}

func (g *Gene) clean(out, values []float64, samples []int, terms [][]float64) {
	for at, s := range samples {
		out[at] = values[s]
		if math.IsNaN(out[at]) {
			out[at] = g.Fill
		}
	}
	g.adjust(out, terms)
}

func (g *Gene) adjust(values []float64, terms [][]float64) {
	for t, effect := range g.Effects {
		floats.AddScaled(values, -effect, terms[t])
	}
}

// Standardize completes what Clean began, in place.
func (r *Recipe) Standardize(x *mat.Dense) {
	for at, g := range r.Genes {
		row := x.RawRowView(at)
		g.rank(row)
		for s, v := range row {
			row[s] = (v - g.Center) / g.Scale
		}
	}
}

// rank replaces values by normal scores. Ties share their mean rank, and a new value lies between its neighbours.
func (g *Gene) rank(values []float64) {
	n := len(g.Sorted)
	for s := 0; n > 0 && s < len(values); s++ {
		below := sort.SearchFloat64s(g.Sorted, values[s])
		through := below + sort.Search(n-below, func(i int) bool { return g.Sorted[below+i] > values[s] })
		values[s] = distuv.UnitNormal.Quantile(float64(below+through+1) / 2 / float64(n+1))
	}
}

// Spreads gives the standard deviation that each gene has among the training samples, once it is standardized.
func (r *Recipe) Spreads() []float64 {
	spreads := make([]float64, len(r.Genes))
	for at, g := range r.Genes {
		spreads[at] = g.SD / g.Scale
		if g.Sorted != nil { // normal scores
			spreads[at] = 1
		}
	}
	return spreads
}

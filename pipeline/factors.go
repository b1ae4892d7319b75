package pipeline

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// AutoFactors, as Options.Factors, has their number chosen.
const AutoFactors = precision.AutoFactors

// Hidden is the factors L of the model Σ = Θ⁻¹ + LLᵀ. The network's certificate holds given their loadings,
// and does not say that no other loadings are better.
type Hidden struct {
	// Factors are from the strongest. There may be none, if their number was chosen.
	Factors []Factor `json:"factors"`
	// Blend is the weight of the sample covariance in the likelihood of test samples. It is 0 unless folds chose it.
	Blend float64       `json:"blend"`
	Path  []FactorTrial `json:"path"`
	// Tested says that the factors were tested against some column. Otherwise their empty Columns mean nothing.
	Tested bool `json:"tested,omitempty"`
}

// Factor is one hidden factor.
type Factor struct {
	FactorSummary
	// Loadings has a value for each of the network's genes, and Scores for each sample. A covariance has no scores.
	Loadings []float64 `json:"loadings"`
	Scores   []float64 `json:"scores"`
	// ClosestCells has each sample's cell of the first of Columns, if there is one.
	ClosestCells []string `json:"closest_cells,omitempty"`
}

// FactorName names the factor at an index: "factor_1" for the first.
func FactorName(index int) string { return fmt.Sprint("factor_", index+1) }

// FactorSummary says how much a factor matters, and what it may be.
type FactorSummary struct {
	Name string `json:"name"`
	// VarianceShare is its share of the variance of the network's genes.
	VarianceShare float64 `json:"variance_share"`
	// Columns are those that it goes with, from the closest.
	Columns []Association `json:"columns"`
}

// FactorTrial is one model tried in the search for factors. A lower score is better.
type FactorTrial struct {
	Trial
	Factors int     `json:"factors"`
	Blend   float64 `json:"blend"`
}

// describeFactors names the factors of a training set, and looks for them among the sheet's columns.
func (s *study) describeFactors(found *precision.Factors, set *prepare.Set) *Hidden {
	hidden := &Hidden{Factors: make([]Factor, len(found.Loadings)), Blend: found.Blend}
	var columns []table.Column
	if found.Scores != nil {
		columns = s.Columns()
	}
	traits := s.traitsOf(columns, 0)
	total := floats.Sum(set.Covariance.Variances())
	for at, loadings := range found.Loadings {
		factor := &hidden.Factors[at]
		factor.Name = FactorName(at)
		factor.VarianceShare = floats.Dot(loadings, loadings) / total
		factor.Loadings = loadings
		factor.Columns = []Association{}
		if found.Scores != nil {
			factor.Scores = found.Scores[at]
			var tested bool
			factor.Columns, tested = network.Associations(factor.Scores, traits, len(found.Loadings))
			hidden.Tested = hidden.Tested || tested
		}
		if len(factor.Columns) > 0 {
			closest := slices.IndexFunc(columns, func(c table.Column) bool {
				return c.Name == factor.Columns[0].Column
			})
			factor.ClosestCells = columns[closest].Cells
		}
	}
	criterion := "bic"
	if s.tuner.Selection == SelectCV || s.tuner.Selection == SelectHoldout {
		criterion = string(s.tuner.Selection)
	}
	for _, t := range found.Path {
		trial := Trial{Criterion: criterion, Value: estimation.PositiveOrUndefined(t.Value), Edges: t.Edges,
			Score: Number(t.Score)}
		hidden.Path = append(hidden.Path, FactorTrial{trial, t.Factors, t.Blend})
	}
	return hidden
}

// Summaries returns that of each factor, and nothing for nil.
func (h *Hidden) Summaries() []FactorSummary {
	if h == nil {
		return nil
	}
	return lists.Map(h.Factors, func(f Factor) FactorSummary { return f.FactorSummary })
}

// LoadingFrame has a row for each gene, and a column for each hidden factor.
func (n *Network) LoadingFrame() table.Frame {
	return n.Hidden.frame(table.TextSeries("gene", n.Genes), func(f Factor) []float64 { return f.Loadings })
}

// FactorScoreFrame has a row for each sample, and a column for each hidden factor that has scores.
func (n *Network) FactorScoreFrame() table.Frame {
	return n.Hidden.frame(table.TextSeries("sample", n.Samples), func(f Factor) []float64 { return f.Scores })
}

func (h *Hidden) frame(names table.Series, values func(Factor) []float64) table.Frame {
	frame := table.Frame{names}
	for at := 0; h != nil && at < len(h.Factors); at++ {
		if f := h.Factors[at]; values(f) != nil {
			frame = append(frame, table.FloatSeries(f.Name, values(f)))
		}
	}
	return frame
}

// FactorPathFrame has a row for each model that the search for factors tried.
func (n *Network) FactorPathFrame() table.Frame {
	var path []FactorTrial
	if n.Hidden != nil {
		path = n.Hidden.Path
	}
	return table.Frame{
		table.TextsOf("criterion", path, func(t FactorTrial) string { return t.Criterion }),
		table.IntsOf("factors", path, func(t FactorTrial) int { return t.Factors }),
		table.FloatsOf("value", path, func(t FactorTrial) Number { return t.Value }),
		table.FloatsOf("blend", path, func(t FactorTrial) float64 { return t.Blend }),
		table.IntsOf("edges", path, func(t FactorTrial) int { return t.Edges }),
		table.FloatsOf("score", path, func(t FactorTrial) Number { return t.Score }),
	}
}

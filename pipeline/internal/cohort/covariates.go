package cohort

import (
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// Covariate is a column of the sheet that predicts beside the genes.
type Covariate struct {
	Column string `json:"column"`
	// Levels is nil for a number. Otherwise each level but the first has a variable that is 1 for it, and else 0.
	Levels []string `json:"levels,omitempty"`
}

// Variables returns names such as "age" or "er=positive".
func (c Covariate) Variables() []string {
	if len(c.Levels) == 0 {
		return []string{c.Column}
	}
	return lists.Map(c.Levels[1:], func(level string) string { return c.Column + "=" + level })
}

// covariates reads the named columns, each as a number if all its cells are.
func (j *Joined) covariates(columns []string, label string, samples []int, log *notes.Logger) ([]Covariate, error) {
	// More levels are names or free text, and each would cost a variable.
	const mostLevels = 20
	var covariates []Covariate
	for _, column := range columns {
		if strings.EqualFold(column, label) {
			return nil, errs.Usage("%s names the label %q, which would hand the classes to the test samples",
				option.Covariates, column)
		}
		cells, err := j.Column(column)
		if err != nil {
			return nil, err
		}
		levels := slices.DeleteFunc(lists.Distinct(lists.Pick(cells, samples)), func(cell string) bool {
			return cell == ""
		})
		numbers, odd := grid.NumbersOf(levels)
		texts := lists.Pick(levels, odd)
		isNumber := odd == nil && len(slices.DeleteFunc(numbers, math.IsNaN)) > 1
		if !isNumber {
			if err := checkNoSpoiltNumber(column, lists.Pick(cells, samples),
				lists.Pick(j.Table.Samples, samples)); err != nil {
				return nil, err
			}
		}
		switch {
		case len(levels) < 2:
			return nil, errs.Data("the covariate %q has fewer than two different values, so it predicts nothing: "+
				"leave it out", column)
		case isNumber:
			log.Note("%q is a predictor, as a number", column)
			levels = nil
		case len(texts) > 0 && (len(levels) > mostLevels || len(levels)-len(texts) > mostLevels/2):
			return nil, errs.Data("the covariate %q has %d different values, and %s among them is no number: "+
				"correct it, or leave the cell empty",
				column, len(levels), ids.Some(texts[:1]))
		default:
			log.Note("%q is a predictor with the levels %s", column, ids.Some(levels))
		}
		covariates = append(covariates, Covariate{Column: column, Levels: levels})
	}
	return covariates, nil
}

// CovariateTable returns the covariates' variables for the listed samples.
// A missing cell is NaN, if the policy lets it be.
func (j *Joined) CovariateTable(covariates []Covariate, samples []int, missing Missing) (*table.Table, error) {
	t := &table.Table{Samples: lists.Pick(j.Table.Samples, samples)}
	for _, c := range covariates {
		cells, err := j.Column(c.Column)
		if err != nil {
			return nil, err
		}
		names := c.Variables()
		values := make([]float64, len(names)*len(samples))
		cells = lists.Pick(cells, samples)
		numbers, _ := grid.NumbersOf(cells)
		for s, cell := range cells {
			if len(c.Levels) == 0 && grid.IsPlaceholder(cell) {
				cell = ""
			}
			if cell == "" && missing != MissingImpute {
				return nil, errs.Data("sample %q has no value for the covariate %q: fill it in, or use %s impute",
					t.Samples[s], c.Column, option.Missing)
			}
			encoded, err := c.encode(cell, numbers[s], t.Samples[s])
			if err != nil {
				return nil, err
			}
			for at, value := range encoded {
				values[at*len(samples)+s] = value
			}
		}
		t.Genes = append(t.Genes, names...)
		t.Values = append(t.Values, values...)
	}
	return t, nil
}

// encode takes the cell, and the same as a number or NaN.
func (c Covariate) encode(cell string, value float64, sample string) ([]float64, error) {
	if cell == "" {
		return slices.Repeat([]float64{math.NaN()}, len(c.Variables())), nil
	}
	if len(c.Levels) == 0 {
		if math.IsNaN(value) {
			return nil, errs.Data("sample %q has %q for the covariate %q, which held numbers in training: correct it",
				sample, cell, c.Column)
		}
		return []float64{value}, nil
	}
	level := IndexOfMeaning(c.Levels, cell)
	if level < 0 {
		return nil, errs.Data("sample %q has %q for the covariate %q, but training saw only %s: correct it",
			sample, cell, c.Column, ids.Some(c.Levels))
	}
	indicators := make([]float64, len(c.Levels))
	indicators[level] = 1
	return indicators[1:], nil
}

// WithCovariates returns a table with the covariates' variables after its genes.
func WithCovariates(genes, predictors *table.Table) (*table.Table, error) {
	if len(predictors.Genes) == 0 {
		return genes, nil
	}
	for at, name := range predictors.Genes {
		if slices.Contains(genes.Genes, name) || slices.Contains(predictors.Genes[:at], name) {
			return nil, errs.Data("the covariate %q has the name of a gene or of another covariate: "+
				"rename its column, or name it once", name)
		}
	}
	return &table.Table{Samples: genes.Samples, Genes: slices.Concat(genes.Genes, predictors.Genes),
		Values: slices.Concat(genes.Values, predictors.Values)}, nil
}

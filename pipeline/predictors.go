package pipeline

import (
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/table"
)

// Covariate is a column of the sheet that predicts beside the genes.
type Covariate struct {
	Column string `json:"column"`
	// Levels is nil for a number. Otherwise each level but the first has a variable that is 1 for it, and else 0.
	Levels []string `json:"levels,omitempty"`
}

// variables returns names such as "age" or "er=positive".
func (c Covariate) variables() []string {
	if len(c.Levels) == 0 {
		return []string{c.Column}
	}
	return cellsOf(c.Levels[1:], func(level string) string { return c.Column + "=" + level })
}

// predictors reads the named columns, each as a number if all its cells are.
func (j *joined) predictors(columns []string, label string, samples []int, log *logger) ([]Covariate, error) {
	// More levels are names or free text, and each would cost a variable.
	const mostLevels = 20
	var covariates []Covariate
	for _, column := range columns {
		if strings.EqualFold(column, label) {
			return nil, errs.Usage("Options.Covariates names the label %q, which would hand the classes to the test samples", column)
		}
		cells, err := j.column(column)
		if err != nil {
			return nil, err
		}
		levels := slices.DeleteFunc(distinct(pick(cells, samples)), func(cell string) bool { return cell == "" })
		numbers, odd := numbersOf(levels)
		texts := pick(levels, odd)
		isNumber := odd == nil && len(slices.DeleteFunc(numbers, math.IsNaN)) > 1
		if !isNumber {
			if err := checkNoSpoiltNumber(column, pick(cells, samples), pick(j.Table.Samples, samples)); err != nil {
				return nil, err
			}
		}
		switch {
		case len(levels) < 2:
			return nil, errs.Data("the covariate %q has fewer than two different values, so it predicts nothing: leave it out", column)
		case isNumber:
			log.note("%q is a predictor, as a number", column)
			levels = nil
		case len(texts) == 0: // all but one are placeholders
			log.note("%q is a predictor with the levels %s", column, some(levels))
		case len(levels) > mostLevels || len(levels)-len(texts) > mostLevels/2:
			return nil, errs.Data("the covariate %q has %d different values, and %s among them is no number: correct it, or leave the cell empty",
				column, len(levels), some(texts[:1]))
		default:
			log.note("%q is a predictor with the levels %s", column, some(levels))
		}
		covariates = append(covariates, Covariate{Column: column, Levels: levels})
	}
	return covariates, nil
}

// predictorTable returns the covariates' variables for the listed samples. A missing cell is NaN, if the policy lets it be.
func (j *joined) predictorTable(covariates []Covariate, samples []int, missing Missing) (*table.Table, error) {
	t := &table.Table{Samples: pick(j.Table.Samples, samples)}
	for _, c := range covariates {
		cells, err := j.column(c.Column)
		if err != nil {
			return nil, err
		}
		names := c.variables()
		values := make([]float64, len(names)*len(samples))
		cells = pick(cells, samples)
		numbers, _ := numbersOf(cells)
		for s, cell := range cells {
			if len(c.Levels) == 0 && grid.IsPlaceholder(cell) {
				cell = ""
			}
			if cell == "" && missing != MissingImpute {
				return nil, errs.Data("sample %q has no value for the covariate %q: fill it in, or use Options.Missing impute", t.Samples[s], c.Column)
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
		return slices.Repeat([]float64{math.NaN()}, len(c.variables())), nil
	}
	if len(c.Levels) == 0 {
		if math.IsNaN(value) {
			return nil, errs.Data("sample %q has %q for the covariate %q, which held numbers in training: correct it", sample, cell, c.Column)
		}
		return []float64{value}, nil
	}
	level := indexOfMeaning(c.Levels, cell)
	if level < 0 {
		return nil, errs.Data("sample %q has %q for the covariate %q, but training saw only %s: correct it", sample, cell, c.Column, some(c.Levels))
	}
	indicators := make([]float64, len(c.Levels))
	indicators[level] = 1
	return indicators[1:], nil
}

// withPredictors returns a table with the covariates' variables after its genes.
func withPredictors(genes, predictors *table.Table) (*table.Table, error) {
	if len(predictors.Genes) == 0 {
		return genes, nil
	}
	for at, name := range predictors.Genes {
		if slices.Contains(genes.Genes, name) || slices.Contains(predictors.Genes[:at], name) {
			return nil, errs.Data("the covariate %q has the name of a gene or of another covariate: rename its column, or name it once", name)
		}
	}
	return &table.Table{Samples: genes.Samples, Genes: slices.Concat(genes.Genes, predictors.Genes), Values: slices.Concat(genes.Values, predictors.Values)}, nil
}

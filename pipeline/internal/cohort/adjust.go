package cohort

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// adjustments reads the columns to adjust for, each as numbers or as batches by what it holds.
func (j *Joined) adjustments(names []string, label string, samples []int,
	log *notes.Logger) ([]screen.Covariate, error) {
	var covariates []screen.Covariate
	for _, name := range names {
		if strings.EqualFold(name, label) {
			return nil, errs.Usage("%s names the label %q, which would hand the classes to the test samples",
				option.Adjust, name)
		}
		cells, err := j.complete(name, samples)
		if err != nil {
			return nil, err
		}
		if err := checkNoSpoiltNumber(name, cells, lists.Pick(j.Table.Samples, samples)); err != nil {
			return nil, err
		}
		covariate := screen.NewCovariate(name, cells)
		covariates = append(covariates, covariate)
		if covariate.Levels == nil {
			log.Note("adjusting for %q as a number", name)
		} else {
			log.Note("adjusting for %q as %d batches", name, len(lists.Distinct(cells)))
		}
	}
	return covariates, nil
}

// Adjustment reads a column as the kind of covariate that it was in training.
func (j *Joined) Adjustment(name string, batches bool, samples []int) (screen.Covariate, error) {
	cells, err := j.complete(name, samples)
	if err != nil || batches {
		return screen.Covariate{Name: name, Levels: cells}, err
	}
	numbers, _ := grid.NumbersOf(cells)
	if at := slices.IndexFunc(numbers, math.IsNaN); at >= 0 {
		return screen.Covariate{}, errs.Data("sample %q has %q in the column %q, which held numbers in training",
			j.Table.Samples[samples[at]], cells[at], name)
	}
	return screen.Covariate{Name: name, Numbers: numbers}, nil
}

// NamesBatches reports whether a column's name says that it holds batches, as plate or scan_date does.
func NamesBatches(column string) bool {
	return strings.Contains(strings.ToLower(column), "batch") || vocabulary.Batch.Find(vocabulary.Split(column)) != ""
}

// batchColumns returns the columns that are named like a batch.
func (j *Joined) batchColumns(label string, samples []int) []screen.Covariate {
	columns := j.Describing(samples, func(name string) bool { return name != label && NamesBatches(name) })
	return lists.Map(columns, func(c table.Column) screen.Covariate {
		return screen.Covariate{Name: c.Name, Levels: c.Cells}
	})
}

// warnIfConfounded tests each batch against the classes.
func warnIfConfounded(batches []screen.Covariate, cohort Cohort, log *notes.Logger) {
	// By the usual reading of Cramér's V, this lies between a medium and a large association.
	const strong = 0.4
	if cohort.Classes == nil {
		return
	}
	for _, batch := range batches {
		if v := cramersV(batch.Levels, cohort.Classes, cohort.ClassSizes()); v > strong {
			log.Warn("%q is confounded with the class (Cramér's V = %.2f): left in, it can pass for the class, "+
				"and adjusting for it removes some of the class too", batch.Name, v)
		}
	}
}

// cramersV returns 0 if the χ² test does not find the association.
func cramersV(levels []string, classes, classSizes []int) float64 {
	// Strict, because small batches give a large V by chance.
	const testLevel = 0.01
	names := lists.Distinct(levels)
	rows, columns := len(names), len(classSizes)
	if rows < 2 {
		return 0
	}
	counts := make([]float64, rows*columns)
	rowTotals := make([]float64, rows)
	for sample, level := range levels {
		row, _ := slices.BinarySearch(names, level)
		counts[row*columns+classes[sample]]++
		rowTotals[row]++
	}
	n := float64(len(levels))
	chiSquared := 0.0
	for cell, count := range counts {
		expected := rowTotals[cell/columns] * float64(classSizes[cell%columns]) / n
		chiSquared += (count - expected) * (count - expected) / expected
	}
	null := distuv.ChiSquared{K: float64((rows - 1) * (columns - 1))}
	if null.Survival(chiSquared) > testLevel {
		return 0
	}
	return math.Sqrt(chiSquared / n / float64(min(rows, columns)-1))
}

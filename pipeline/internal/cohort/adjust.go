package cohort

import (
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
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

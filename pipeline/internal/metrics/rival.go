package metrics

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// Rival is a column of the sheet with another classifier's score or call for each sample.
type Rival struct {
	Name string `json:"name"`
	// Scores are higher for the positive class, and undefined where a sample has none. They are nil if there are Calls.
	Scores []table.Number `json:"scores,omitempty"`
	// Calls are classes, with -1 where a sample has none.
	Calls []int `json:"calls,omitempty"`
}

// NewRival takes the cells for calls if all are classes, and else for scores.
func NewRival(name string, cells, samples, classNames []string, log *notes.Logger) (*Rival, error) {
	r := &Rival{Name: name}
	cells = lists.Map(cells, func(cell string) string {
		if grid.IsPlaceholder(cell) && !slices.Contains(classNames, cell) {
			return ""
		}
		return cell
	})
	given := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	switch {
	case len(given) == 0:
		return nil, errs.Data("the column %q is empty for every labelled sample, so there is nothing to compare: "+
			"check %s", name, option.Compare)
	case len(given) < len(cells):
		log.Warn("%d samples have no value in the column %q, and are left out of the comparison with it",
			len(cells)-len(given), name)
	}
	if !slices.ContainsFunc(given, func(cell string) bool { return cohort.IndexOfMeaning(classNames, cell) < 0 }) {
		r.Calls = lists.Map(cells, func(cell string) int { return cohort.IndexOfMeaning(classNames, cell) })
		return r, nil
	}
	scores, _ := grid.NumbersOf(cells)
	for s, cell := range cells {
		switch score := scores[s]; {
		case cell == "":
			r.Scores = append(r.Scores, table.Undefined())
		case !math.IsNaN(score):
			r.Scores = append(r.Scores, table.Number(score))
		case !slices.Contains(classNames, cell) || slices.ContainsFunc(r.Scores, table.Number.Defined):
			return nil, errs.Data("sample %q has %q in the column %q: a column to compare holds only numbers, "+
				"or only the classes %s",
				samples[s], cell, name, ids.Some(classNames))
		}
	}
	if len(r.Scores) < len(cells) || len(classNames) > 2 {
		return nil, errs.Data("the column %q must hold only the classes %s, or with two classes only numbers: "+
			"correct it", name, ids.Some(classNames))
	}
	return r, nil
}

// Beside returns our verdicts and the rival's, on those of the samples that the rival has a value for.
func (r *Rival) Beside(all Tested, samples []int) (ours, theirs Tested) {
	shared := slices.DeleteFunc(lists.UpTo(len(samples)), func(at int) bool {
		if r.Calls != nil {
			return r.Calls[samples[at]] < 0
		}
		return !r.Scores[samples[at]].Defined()
	})
	ours = all.subset(shared)
	theirs = Tested{ClassCount: all.ClassCount, Positive: all.Positive, Classes: ours.Classes,
		Called: lists.Pick(r.Calls, lists.Pick(samples, shared))}
	for _, score := range lists.Pick(r.Scores, lists.Pick(samples, shared)) {
		scores := make([]float64, all.ClassCount)
		scores[all.Positive] = float64(score)
		theirs.Scores = append(theirs.Scores, scores)
	}
	return ours, theirs
}

// WarnIfReversed warns of a score that ranks the classes the wrong way. It does not flip the score, since that would
// be learned from the test samples.
func WarnIfReversed(name string, area table.Number, positive string, log *notes.Logger) {
	if area < 0.5 {
		log.Warn("the column %q has an AUC of %.2f, with higher scores taken to mean %q: if it means the opposite, "+
			"negate it", name, area, positive)
	}
}

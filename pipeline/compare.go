package pipeline

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
)

// Rival is a column of the sheet with another classifier's score or call for each sample.
type Rival struct {
	Name string `json:"name"`
	// Scores are higher for the positive class, and undefined where a sample has none. They are nil if there are Calls.
	Scores []Number `json:"scores,omitempty"`
	// Calls are classes, with -1 where a sample has none.
	Calls []int `json:"calls,omitempty"`
}

// newRival takes the cells for calls if all are classes, and else for scores.
func newRival(name string, cells, samples, classNames []string, log *logger) (*Rival, error) {
	r := &Rival{Name: name}
	cells = cellsOf(cells, func(cell string) string {
		if grid.IsPlaceholder(cell) && !slices.Contains(classNames, cell) {
			return ""
		}
		return cell
	})
	given := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	switch {
	case len(given) == 0:
		return nil, errs.Data("the column %q is empty for every labelled sample, so there is nothing to compare: check Options.Compare", name)
	case len(given) < len(cells):
		log.warn("%d samples have no value in the column %q, and are left out of the comparison with it", len(cells)-len(given), name)
	}
	if !slices.ContainsFunc(given, func(cell string) bool { return indexOfMeaning(classNames, cell) < 0 }) {
		r.Calls = cellsOf(cells, func(cell string) int { return indexOfMeaning(classNames, cell) })
		return r, nil
	}
	scores, _ := numbersOf(cells)
	for s, cell := range cells {
		switch score := scores[s]; {
		case cell == "":
			r.Scores = append(r.Scores, undefined)
		case !math.IsNaN(score):
			r.Scores = append(r.Scores, Number(score))
		case !slices.Contains(classNames, cell) || slices.ContainsFunc(r.Scores, Number.Defined):
			return nil, errs.Data("sample %q has %q in the column %q: a column to compare holds only numbers, or only the classes %s",
				samples[s], cell, name, some(classNames))
		}
	}
	if len(r.Scores) < len(cells) || len(classNames) > 2 {
		return nil, errs.Data("the column %q must hold only the classes %s, or with two classes only numbers: correct it", name, some(classNames))
	}
	return r, nil
}

// beside returns our verdicts and the rival's, on those of the samples that the rival has a value for.
func (r *Rival) beside(all judged, samples []int) (ours, theirs judged) {
	shared := slices.DeleteFunc(upTo(len(samples)), func(at int) bool {
		if r.Calls != nil {
			return r.Calls[samples[at]] < 0
		}
		return !r.Scores[samples[at]].Defined()
	})
	ours = all.subset(shared)
	theirs = judged{classCount: all.classCount, positive: all.positive, classes: ours.classes, called: pick(r.Calls, pick(samples, shared))}
	for _, score := range pick(r.Scores, pick(samples, shared)) {
		scores := make([]float64, all.classCount)
		scores[all.positive] = float64(score)
		theirs.scores = append(theirs.scores, scores)
	}
	return ours, theirs
}

// warnIfReversed does not turn the score round, since that would be learned from the test samples.
func warnIfReversed(name string, area Number, positive string, log *logger) {
	if area < 0.5 {
		log.warn("the column %q has an AUC of %.2f, with higher scores taken to mean %q: if it means the opposite, negate it", name, area, positive)
	}
}

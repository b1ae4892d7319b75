package cohort

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// Reading is how a table's values are taken, once the settings that were left open have been decided.
type Reading struct {
	Scale screen.Scale
	// Transform is never Auto.
	Transform screen.Transform
	MinCount  float64
	// MissingCodes are the numbers that stood for missing values.
	MissingCodes []float64
}

// IsTrainingSide takes a cell of the column that fixes a split.
func IsTrainingSide(cell string) bool { return strings.EqualFold(cell, "train") }

// decidingSamples returns the samples whose values decide how the table is read.
// Under a fixed split those are its training samples.
func (a *Assembly) decidingSamples(raw *table.Table) *table.Table {
	if a.settings.SplitColumn == "" {
		return raw
	}
	// The sampler reports a column that is absent or has no training sample.
	sides, err := a.Column(a.settings.SplitColumn)
	training := slices.DeleteFunc(lists.UpTo(len(sides)), func(s int) bool { return !IsTrainingSide(sides[s]) })
	if err != nil || len(training) == 0 {
		return raw
	}
	return raw.WithSamples(training)
}

// chooseTransform settles the transform and the floor of counts.
func (a *Assembly) chooseTransform(raw *table.Table) {
	a.Scale = screen.ScaleOf(a.decidingSamples(raw))
	a.Transform, a.MinCount = a.settings.Transform, a.settings.MinCount
	suited, floor := a.Scale.Transform(len(raw.Genes))
	if a.Transform == screen.Auto {
		a.Transform = suited
		if a.MinCount == 0 {
			a.MinCount = floor
		}
		a.noteTransform()
	}
	if a.Scale.Kind == screen.Counts && (a.Transform == screen.Log2 || a.Transform == screen.Rank) {
		a.warnOfDepth(raw)
	}
}

func (a *Assembly) noteTransform() {
	const format = "the values look like %s, so they got %s %s"
	switch a.Transform {
	case screen.None:
	case screen.TMM:
		a.log.Note(format+" with %s %g; %s none leaves them as they are", a.Scale.Kind.InWords(), option.Transform,
			a.Transform, option.MinCount, a.MinCount, option.Transform)
	default:
		a.log.Note(format+"; %s none leaves them as they are", a.Scale.Kind.InWords(), option.Transform, a.Transform,
			option.Transform)
	}
}

// warnOfDepth is for counts under a transform that leaves each sample's depth in all its genes.
func (a *Assembly) warnOfDepth(counts *table.Table) {
	// A smaller difference is lost among those between the samples' genes.
	const leastRatio = 1.2
	totals := slices.Sorted(slices.Values(screen.Totals(counts)))
	tenth := len(totals) / 10
	low, high := totals[tenth], totals[len(totals)-1-tenth]
	if high > leastRatio*low {
		a.log.Warn("the values look like counts with totals from about %.0f to %.0f, and %s leaves that depth in "+
			"every gene, where it can pass for a class or an edge: use %s tmm", low, high, a.Transform,
			option.Transform)
	}
}

// CheckScale refuses a new table that is clearly on another scale than training was.
func CheckScale(training screen.Scale, t *table.Table) error {
	if mismatch := training.Mismatch(screen.ScaleOf(t)); mismatch != "" {
		return errs.Data("%s: give the values on the scale of the training table", mismatch)
	}
	return nil
}

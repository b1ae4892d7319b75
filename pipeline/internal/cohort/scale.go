package cohort

import (
	"cmp"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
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

// decidingSamples lists the samples whose values decide how the table is read.
// Under a fixed split those are its training samples.
func (a *Assembly) decidingSamples() []int {
	all := lists.UpTo(len(a.Samples))
	if a.settings.SplitColumn == "" {
		return all
	}
	// The sampler reports a column that is absent or has no training sample.
	sides, err := a.Column(a.settings.SplitColumn)
	training := slices.DeleteFunc(lists.UpTo(len(sides)), func(s int) bool { return !IsTrainingSide(sides[s]) })
	if err != nil || len(training) == 0 {
		return all
	}
	return training
}

// samplesBesides lists the samples that an ascending list lacks.
func (a *Assembly) samplesBesides(listed []int) []int {
	return slices.DeleteFunc(lists.UpTo(len(a.Samples)), func(s int) bool {
		_, isListed := slices.BinarySearch(listed, s)
		return isListed
	})
}

// readingOf decides from some samples' values as they were given. It leaves the Scale out if nothing depends on it.
func (s Settings) readingOf(deciding *table.Table, needsScale bool) Reading {
	r := Reading{Transform: s.Transform, MinCount: s.MinCount}
	if s.Missing != MissingNone {
		r.MissingCodes = screen.MissingCodes(deciding)
	}
	if s.Transform == screen.Auto || needsScale {
		deciding, _ = screen.WithoutCodes(deciding, r.MissingCodes)
		r.Scale = screen.ScaleOf(deciding)
	}
	if s.Transform == screen.Auto {
		suited, floor := r.Scale.Transform(len(deciding.Genes))
		r.Transform, r.MinCount = suited, cmp.Or(s.MinCount, floor)
	}
	// A negative setting asks for no floor.
	r.MinCount = max(0, r.MinCount)
	return r
}

// ReadBy returns the assembly as a training set alone would have it read. That is nearly always the assembly itself.
// It also is if the other samples cannot take that set's transform, as when only they have negative values.
func (a *Assembly) ReadBy(training []int) *Assembly {
	r := a.settings.readingOf(a.given.WithSamples(training), false)
	if r.Transform == a.Transform && r.MinCount == a.MinCount && slices.Equal(r.MissingCodes, a.MissingCodes) {
		return a
	}
	own := *a
	own.Reading, own.Values.Classes, own.log = r, a.Classes, notes.NewLogger(nil)
	own.heldOut = heldOut{samples: a.samplesBesides(training), codes: a.MissingCodes}
	if own.applyReading() != nil {
		return a
	}
	return &own
}

// explainReading says which transform was chosen, or warns of a given one.
func (a *Assembly) explainReading() {
	if a.settings.Transform == screen.Auto {
		a.noteTransform()
	}
	if a.Scale.Kind == screen.Counts && (a.Transform == screen.Log2 || a.Transform == screen.Rank) {
		a.warnOfDepth(a.Values.Raw)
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

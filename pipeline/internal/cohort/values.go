package cohort

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// checkGiven checks the values of a job's main table, as they were given.
func (a *Assembly) checkGiven() error {
	if n := len(a.Samples); n < 2 {
		return errs.Data("there are %d samples, and at least two are needed: "+
			"check that the table is the right way round (%s)", n, option.GenesIn)
	}
	return CheckMissing(a.given, a.settings.Missing, a.log)
}

// applyReading sets the raw values, and those after the part of the transform that learns nothing.
func (a *Assembly) applyReading() error {
	raw := a.heldOut.withoutCodes(a.withoutCodes(a.given), a.log)
	WarnIfMostlyMissing(raw, a.log)
	if at := slices.IndexFunc(raw.Values, func(v float64) bool { return math.Abs(v) > grid.LargestValue }); at >= 0 {
		n := len(raw.Samples)
		return errs.Data("gene %q is %g in sample %q, which is too large to square: rescale the table",
			raw.Genes[at/n], raw.Values[at], raw.Samples[at%n])
	}
	a.Values.Raw = raw
	a.explainReading()
	if a.Transform == screen.LogCPM {
		a.Composition = screen.NewComposition(raw)
	}
	transformed, err := a.Transform.Apply(raw)
	if err == nil {
		a.Values.Table, err = WithCovariates(transformed, a.beside)
	}
	return err
}

func checkNotCovariance(t *table.Table) error {
	if isSymmetric(t) {
		return errs.Data("the table is square and symmetric, "+
			"so it holds correlations or covariances and no samples: read it with %s", option.Covariance)
	}
	return nil
}

func isSymmetric(t *table.Table) bool {
	// Smaller tables may be so by design, and rounding may part two mirrored cells.
	const fewest, tolerance = 4, 1e-4
	n := len(t.Samples)
	if n != len(t.Genes) || n < fewest {
		return false
	}
	for i := range n {
		for j := range i {
			if !(math.Abs(t.Gene(i)[j]-t.Gene(j)[i]) <= tolerance*math.Sqrt(t.Gene(i)[i]*t.Gene(j)[j])) {
				return false
			}
		}
	}
	return true
}

// CountMissing counts by sample.
func CountMissing(t *table.Table) []int {
	missing := make([]int, len(t.Samples))
	for g := range t.Genes {
		for s, v := range t.Gene(g) {
			if math.IsNaN(v) {
				missing[s]++
			}
		}
	}
	return missing
}

// WarnIfMostlyMissing names the samples that lack more than half of their values.
func WarnIfMostlyMissing(t *table.Table, log *notes.Logger) {
	missing := CountMissing(t)
	if failed := slices.DeleteFunc(lists.UpTo(len(missing)), func(s int) bool {
		return 2*missing[s] <= len(t.Genes)
	}); len(failed) > 0 {
		log.Warn("%d samples lack most of their values, and may have failed: %s",
			len(failed), ids.Some(lists.Pick(t.Samples, failed)))
	}
}

// CheckMissing refuses a missing value, unless the policy allows it.
func CheckMissing(t *table.Table, policy Missing, log *notes.Logger) error {
	count := 0
	for at, v := range t.Values {
		if !math.IsNaN(v) {
			continue
		}
		if !policy.Allows() {
			return errs.Data("gene %q has no value in sample %q: fill it in, or use %s drop-genes or %s impute",
				t.Genes[at/len(t.Samples)], t.Samples[at%len(t.Samples)], option.Missing, option.Missing)
		}
		count++
	}
	if count > 0 && policy == MissingImpute {
		log.Note("%d missing values get their gene's mean in the training samples", count)
	}
	return nil
}

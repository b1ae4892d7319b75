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

// checkAndTransform checks the values of a job's main table, and applies the part of the transform that learns nothing.
func checkAndTransform(raw *table.Table, missing Missing, transform screen.Transform,
	log *notes.Logger) (*table.Table, error) {
	n := len(raw.Samples)
	if n < 2 {
		return nil, errs.Data("there are %d samples, and at least two are needed: "+
			"check that the table is the right way round (%s)", n, option.GenesIn)
	}
	if err := CheckMissing(raw, missing, log); err != nil {
		return nil, err
	}
	WarnIfMostlyMissing(raw, log)
	if at := slices.IndexFunc(raw.Values, func(v float64) bool { return math.Abs(v) > grid.LargestValue }); at >= 0 {
		return nil, errs.Data("gene %q is %g in sample %q, which is too large to square: rescale the table",
			raw.Genes[at/n], raw.Values[at], raw.Samples[at%n])
	}
	if transform == screen.None {
		warnIfRaw(raw, log)
	}
	return transform.Apply(raw)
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
		if policy == MissingError {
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

// warnIfRaw looks for the long right tail that a logarithm would have removed.
func warnIfRaw(t *table.Table, log *notes.Logger) {
	const (
		// About mostValues evenly spaced values give the percentiles well enough, and fewer than leastValues say
		// nothing.
		mostValues, leastValues = 20_011, 20
		// No logarithm of an expression value is as large as largestLog.
		largestLog = 50
		// On a log scale the two tails are of a like length.
		longTail = 3
	)
	var values []float64
	counts := true
	for at := 0; at < len(t.Values); at += 1 + len(t.Values)/mostValues {
		if v := t.Values[at]; !math.IsNaN(v) {
			values = append(values, v)
			counts = counts && v >= 0 && v == math.Trunc(v)
		}
	}
	if len(values) < leastValues {
		return
	}
	slices.Sort(values)
	percent := len(values) / 100
	low := values[percent]
	median := values[len(values)/2]
	high := values[len(values)-1-percent]
	switch {
	case high < largestLog || high-median < longTail*(median-low):
	case counts:
		log.Warn("the values look like raw counts, and no transform was given: consider %s tmm or %s log-cpm",
			option.Transform, option.Transform)
	case values[0] > -1:
		log.Warn("the values look like raw intensities, and no transform was given: consider %s log2", option.Transform)
	default:
		log.Warn("the values look like raw intensities, some of them negative, and no transform was given: "+
			"consider %s rank", option.Transform)
	}
}

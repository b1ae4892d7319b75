package cohort

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
)

// A column may give the label away without being an exact copy of it.

// findNearCopies finds the genes that are codes for the classes, but for a few errors.
func (f *copyFinder) findNearCopies(label string, classes []int) {
	// With such errors, Cramér's V is still this large.
	const leastAssociation = 0.6
	classCount := len(lists.Distinct(classes))
	codes := slices.DeleteFunc(slices.Clone(f.coded), func(g int) bool {
		return len(lists.Distinct(slices.DeleteFunc(slices.Clone(f.Gene(g)), math.IsNaN))) > classCount
	})
	// In a table of mutations or genotypes every gene is a code, and one that goes with the classes is a finding.
	if 2*len(codes) > len(f.Genes) {
		return
	}
	for _, g := range codes {
		known := slices.DeleteFunc(lists.UpTo(len(classes)), func(s int) bool { return math.IsNaN(f.Gene(g)[s]) })
		if isCodeFor(lists.Pick(f.Gene(g), known), lists.Pick(classes, known), leastAssociation, len(codes)) {
			f.copies[g] = label
		}
	}
}

// isCodeFor reports whether some levels follow the classes at least so closely, beyond chance among so many columns.
func isCodeFor[Level comparable](levels []Level, classes []int, leastAssociation float64, columns int) bool {
	const level = 0.002
	if len(lists.Places(levels)) < 2 || len(lists.Distinct(classes)) < 2 {
		return false
	}
	v, pValue := cramersV(levels, classes)
	return v >= leastAssociation && pValue*float64(columns) <= level
}

// findCounters finds the running numbers, which follow the classes wherever the samples are sorted by class.
func (f *copyFinder) findCounters(label string, classes []int) {
	for g := range f.Genes {
		if isCounter(f.Gene(g), classes) {
			f.copies[g] = label
		}
	}
}

// isCounter looks for distinct whole numbers that lie close together or at even steps. They either rise or fall with
// the rows, or give each class a range of its own. Noise keeps true counts from doing that.
func isCounter(values []float64, classes []int) bool {
	// Some samples may have been removed, so the numbers may span this multiple of their count.
	const fewest, mostSpan = 10, 3
	if len(values) < fewest || !followsRows(values) && !partsClasses(values, classes) ||
		slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) {
		return false
	}
	ascending := slices.Sorted(slices.Values(values))
	least := slices.Min(floats.SubTo(make([]float64, len(values)-1), ascending[1:], ascending[:len(values)-1]))
	return least > 0 && ascending[len(values)-1]-ascending[0] <= least*float64(mostSpan*len(values))
}

func followsRows(values []float64) bool {
	return slices.IsSorted(values) || slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
}

// partsClasses reports whether no value lies within the range of another class.
func partsClasses(values []float64, classes []int) bool {
	var lows, highs []float64
	for s, class := range classes {
		for len(lows) <= class {
			lows, highs = append(lows, math.Inf(1)), append(highs, math.Inf(-1))
		}
		lows[class], highs[class] = min(lows[class], values[s]), max(highs[class], values[s])
		for other := range lows {
			if other != class && lows[class] <= highs[other] && lows[other] <= highs[class] {
				return false
			}
		}
	}
	return true
}

// checkNotLabel refuses a covariate that only recodes the label.
func checkNotLabel(column string, cells []string, classes []int) error {
	// No clinical marker comes this near, and a copy with a few errors does.
	const leastAssociation, samplesPerLevel = 0.85, 3
	known := slices.DeleteFunc(lists.UpTo(len(cells)), func(s int) bool { return cells[s] == "" })
	cells = lists.Pick(cells, known)
	if samplesPerLevel*len(lists.Distinct(cells)) <= len(cells) &&
		isCodeFor(cells, lists.Pick(classes, known), leastAssociation, 1) {
		return errs.Data("the covariate %q gives the class of nearly every sample, so it only recodes the label: "+
			"leave it out of %s", column, option.Covariates)
	}
	return nil
}

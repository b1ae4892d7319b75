package screen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
)

// Test compares a gene between classes. The zero value is Welch.
type Test string

// The tests. With more than two classes each is the matching one-way F-test.
const (
	Welch   Test = "welch"
	Student Test = "student"
)

// Validate reports an unknown test.
func (t Test) Validate() error {
	if t != "" && t != Welch && t != Student {
		return errs.Usage("the test is %q; choose welch or student", t)
	}
	return nil
}

// Compare returns the F statistic, which for two groups is t², and its p-value. Every group needs two values.
func (t Test) Compare(groups ...[]float64) (statistic, pValue float64) {
	summaries := make([]moments, len(groups))
	for k, values := range groups {
		summaries[k] = momentsOf(values, lists.UpTo(len(values)))
	}
	f, freedom := t.statistic(summaries)
	return f, tail(f, len(groups)-1, freedom)
}

// moments are a group's size, mean and sum of squared deviations.
type moments struct{ count, mean, squares float64 }

// momentsOf takes one pass. Measuring from the first value keeps it accurate, and exactly zero for a constant.
func momentsOf(values []float64, samples []int) moments {
	origin := values[samples[0]]
	var sum, squares, oddSum, oddSquares float64
	rest := samples[len(samples)%2:]
	for ; len(rest) >= 2; rest = rest[2:] {
		even := values[rest[0]] - origin
		odd := values[rest[1]] - origin
		sum += even
		squares += even * even
		oddSum += odd
		oddSquares += odd * odd
	}
	count := float64(len(samples))
	sum += oddSum
	return moments{count, origin + sum/count, max(0, squares+oddSquares-sum*sum/count)}
}

// pool joins groups, and also returns the part of the squares that lies between them.
func pool(groups []moments) (all moments, between float64) {
	all = groups[0]
	for _, g := range groups[1:] {
		step := g.mean - all.mean
		count := all.count + g.count
		apart := step * step * all.count * g.count / count
		all = moments{count, all.mean + step*g.count/count, all.squares + g.squares + apart}
		between += apart
	}
	return all, between
}

// leastWithinShare is the share of a gene's sum of squares that counts as within the classes when they have no spread.
// It keeps F finite.
const leastWithinShare = 1e-14

// statistic returns F and the degrees of freedom of its denominator.
func (t Test) statistic(groups []moments) (f, freedom float64) {
	if a, b := groups[0], groups[1]; len(groups) == 2 && t != Student && a.squares+b.squares > 0 {
		// The usual case, with a third of the divisions.
		errorA := a.squares / (a.count * (a.count - 1))
		errorB := b.squares / (b.count * (b.count - 1))
		share := errorA / (errorA + errorB)
		return (a.mean - b.mean) * (a.mean - b.mean) / (errorA + errorB),
			1 / (share*share/(a.count-1) + (1-share)*(1-share)/(b.count-1))
	}
	all, between := pool(groups)
	k := float64(len(groups))
	// In Welch's test, a class without spread weighs a million times more than any class with spread.
	const sliverOfWeight = 1e-6
	least := all.squares * leastWithinShare
	if t == Student {
		return between / (k - 1) / (max(least, all.squares-between) / (all.count - k)), all.count - k
	}
	weight := func(g moments) float64 { return g.count * (g.count - 1) / max(g.squares, least*sliverOfWeight) }
	total, centre := 0.0, 0.0
	for _, g := range groups {
		total += weight(g)
		centre += weight(g) * (g.mean - all.mean)
	}
	spread, imbalance := 0.0, 0.0
	for _, g := range groups {
		offset := g.mean - all.mean - centre/total
		rest := 1 - weight(g)/total
		spread += weight(g) * offset * offset
		imbalance += rest * rest / (g.count - 1)
	}
	return spread / (k - 1) / (1 + 2*(k-2)/(k*k-1)*imbalance), (k*k - 1) / (3 * imbalance)
}

// tail returns the chance that an F statistic for so many contrasts between classes exceeds f.
func tail(f float64, contrasts int, freedom float64) float64 {
	if !(f > 0) {
		return 1
	}
	numerator := float64(contrasts)
	return mathext.RegIncBeta(freedom/2, numerator/2, freedom/(freedom+numerator*f))
}

// ranked is a gene in the running. Without classes its statistic is its variance.
type ranked struct {
	gene               int
	statistic, freedom float64
	pValue             float64
}

func byPValue(a, b ranked) int {
	return cmp.Or(cmp.Compare(a.pValue, b.pValue), cmp.Compare(b.statistic, a.statistic), cmp.Compare(a.gene, b.gene))
}

// mostSignificant returns the count genes with the smallest p-values.
//
// A p-value costs far more than its statistic, so it first finds a statistic below which no gene can qualify even
// with the most degrees of freedom that any gene has. Far enough in the tail, more of those only lower the p-value.
func mostSignificant(genes []ranked, count, contrasts int) []ranked {
	if count >= len(genes) {
		return genes
	}
	leaders := largestStatistics(genes, count)
	if contrasts == 0 {
		return leaders
	}
	worst, mostFreedom := 0.0, 0.0
	for _, g := range leaders {
		worst = max(worst, tail(g.statistic, contrasts, g.freedom))
	}
	for _, g := range genes {
		mostFreedom = max(mostFreedom, g.freedom)
	}
	low := 0.0
	high := leaders[count-1].statistic
	// The cut need not be tight, since it only saves p-values.
	// F's tail falls with its degrees of freedom only this far out.
	const bisections, farTail = 12, 0.05
	for step := 0; step < bisections && (contrasts == 1 || worst < farTail); step++ {
		if middle := (low + high) / 2; tail(middle, contrasts, mostFreedom) > worst {
			low = middle
		} else {
			high = middle
		}
	}
	var finalists []ranked
	for _, g := range genes {
		if g.statistic >= low {
			g.pValue = tail(g.statistic, contrasts, g.freedom)
			finalists = append(finalists, g)
		}
	}
	slices.SortFunc(finalists, byPValue)
	return finalists[:count]
}

// largestStatistics returns the count genes with the largest statistics, in order.
func largestStatistics(genes []ranked, count int) []ranked {
	leaders := make([]ranked, 0, 2*count)
	floor := math.Inf(-1)
	cut := func() {
		slices.SortFunc(leaders, byPValue)
		leaders = leaders[:count]
		floor = leaders[count-1].statistic
	}
	for _, g := range genes {
		if g.statistic > floor {
			leaders = append(leaders, g)
			if len(leaders) == 2*count {
				cut()
			}
		}
	}
	cut()
	return leaders
}

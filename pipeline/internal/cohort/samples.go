package cohort

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// FailedSamples says what a job does with the samples that failed.
type FailedSamples int

// The choices.
const (
	// LeaveOutFailed takes them out of the cohort.
	LeaveOutFailed FailedSamples = iota
	// TestFailed keeps them, for a job that takes them out of each training set by WithoutFailed.
	TestFailed
	// KeepFailed only names them.
	KeepFailed
)

// SampleCheck is what was found of one of the table's samples.
type SampleCheck struct {
	Sample string `json:"sample"`
	Used   bool   `json:"used"`
	// Group names the samples that stay together. It is empty if there are no groups.
	Group  string `json:"group,omitempty"`
	Failed bool   `json:"failed,omitempty"`
	// Missing is the share of the genes without a value, and Total the sum of the others as they were read.
	Missing table.Number `json:"missing"`
	Total   table.Number `json:"total"`
	// Correlation is the rank correlation with the median profile, and Distance that of the median gene from its own
	// median, in robust standard deviations. Both are undefined for a sample that was not chosen.
	Correlation table.Number `json:"correlation"`
	Distance    table.Number `json:"distance"`
}

// SampleFrame has a row for each sample of the table.
func (c Cohort) SampleFrame() table.Frame {
	figure := func(name string, of func(SampleCheck) table.Number) table.Series {
		return table.FloatsOf(name, c.Checks, func(s SampleCheck) float64 { return float64(of(s)) })
	}
	return table.Frame{
		table.TextsOf("sample", c.Checks, func(s SampleCheck) string { return s.Sample }),
		table.BoolSeries("used", lists.Map(c.Checks, func(s SampleCheck) bool { return s.Used })),
		table.TextsOf("group", c.Checks, func(s SampleCheck) string { return cmp.Or(s.Group, s.Sample) }),
		table.BoolSeries("failed", lists.Map(c.Checks, func(s SampleCheck) bool { return s.Failed })),
		figure("missing", func(s SampleCheck) table.Number { return s.Missing }),
		figure("total", func(s SampleCheck) table.Number { return s.Total }),
		figure("correlation", func(s SampleCheck) table.Number { return s.Correlation }),
		figure("distance", func(s SampleCheck) table.Number { return s.Distance }),
	}
}

// Failed lists the samples that failed, and says whether they were used all the same.
func (c Cohort) Failed() (samples []string, wereUsed bool) {
	for _, check := range c.Checks {
		if check.Failed {
			samples, wereUsed = append(samples, check.Sample), check.Used
		}
	}
	return samples, wereUsed
}

// describeSamples starts a check for each of a table's samples.
func describeSamples(t *table.Table) []SampleCheck {
	totals := make([]float64, len(t.Samples))
	for g := range t.Genes {
		for s, v := range t.Gene(g) {
			if !math.IsNaN(v) {
				totals[s] += v
			}
		}
	}
	var checks []SampleCheck
	for s, missing := range CountMissing(t) {
		checks = append(checks, SampleCheck{Sample: t.Samples[s], Total: table.Number(totals[s]),
			Missing:     table.Number(missing) / table.Number(len(t.Genes)),
			Correlation: table.Undefined(), Distance: table.Undefined()})
	}
	return checks
}

// checkSamples names the failed samples. It reports whether it has taken any out of the cohort.
func (a *Assembly) checkSamples() (tookOut bool) {
	a.Checks = describeSamples(a.joined.Table)
	q := assess(a.Values.Raw, a.Classes, lists.UpTo(len(a.Samples)))
	for s, place := range a.SamplePlaces {
		check := &a.Checks[place]
		check.Correlation, check.Distance = table.Number(q.correlations[s]), table.Number(q.distances[s])
		check.Failed = q.failed[s]
		check.Used = !q.failed[s] || a.settings.Failed != LeaveOutFailed
	}
	failed, wereUsed := a.Failed()
	if failed == nil {
		return false
	}
	a.log.Warn("%d samples are unlike all others, as failed ones are: %s. %s", len(failed), ids.Some(failed),
		map[FailedSamples]string{
			LeaveOutFailed: "They were left out",
			TestFailed:     "They train no classifier, but stay in the test sets",
			KeepFailed:     "They were kept, and can make false edges",
		}[a.settings.Failed])
	if wereUsed {
		return false
	}
	a.keepSamples(slices.DeleteFunc(lists.UpTo(len(a.Samples)), func(s int) bool { return q.failed[s] }))
	a.LeftOut += len(failed)
	return true
}

// keepSamples leaves the listed samples, in that order.
func (a *Assembly) keepSamples(samples []int) {
	a.Samples = lists.Pick(a.Samples, samples)
	a.Classes = lists.Pick(a.Classes, samples)
	a.SamplePlaces = lists.Pick(a.SamplePlaces, samples)
}

// WithoutFailed returns the samples of a training set that have not failed. It looks at no others.
func (a *Assembly) WithoutFailed(samples []int) (sound []int) {
	for at, failed := range assess(a.Values.Raw, a.Classes, samples).failed {
		if !failed {
			sound = append(sound, samples[at])
		}
	}
	return sound
}

package layout

import (
	"maps"
	"math"
	"slices"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// withoutMeans leaves out the columns that are the mean or the sum of others, unless the sheet has them.
func withoutMeans(r *Result, candidates []candidate, inSheet []bool, rows []int) []candidate {
	// A table has a mean for each of a few groups, so a pattern that more names follow is that of samples.
	const mostMeans = 30
	// The search takes time in the square of the columns. Beyond this many, only names suggest the groups.
	const mostSearched = 500
	byStem := groupBy(candidates, stemOf)
	byPattern := groupBy(candidates, patternOf)
	groups := slices.Concat(slices.Collect(maps.Values(groupBy(candidates, seriesOf))),
		slices.Collect(maps.Values(byPattern)))
	kept, means := partition(candidates, func(at int, c candidate) bool {
		if inSheet[at] {
			return false
		}
		name, _, _ := splitMeasure(c.sample)
		if c.summarizes(byStem[vocabulary.Key(name)], rows) {
			return true
		}
		// Among so many groups, one would match a few rows by chance.
		if len(rows) < fewestRows || len(candidates) > mostSearched || len(byPattern[patternOf(c.sample)]) > mostMeans {
			return false
		}
		return slices.ContainsFunc(groups, func(group []candidate) bool { return c.summarizes(group, rows) }) ||
			c.summarizesRun(candidates[:at], rows) || c.summarizesRun(candidates[at+1:], rows)
	})
	if len(means) > 0 {
		r.Warn("left out columns that are means or sums of other columns: %s; %s chooses the samples",
			ids.List(samplesOf(means), 12), option.SampleColumns)
	}
	return kept
}

// stemOf returns a name without its last word: ctrl for ctrl_1.
func stemOf(name string) string {
	words := vocabulary.Split(name)
	if len(words) < 2 {
		return ""
	}
	return vocabulary.Key(name[:words[len(words)-1].From])
}

// summarizesRun tries each run of neighbouring columns as the group.
func (c candidate) summarizesRun(others []candidate, rows []int) bool {
	// Larger groups are found by their names.
	const longestRun = 12
	for first := range others {
		for end := first + 2; end <= min(len(others), first+longestRun); end++ {
			if c.summarizes(others[first:end], rows) {
				return true
			}
		}
	}
	return false
}

// summarizes reports whether the column is the mean or the sum of a group of others.
func (c candidate) summarizes(group []candidate, rows []int) bool {
	if len(group) < 2 || slices.ContainsFunc(group, func(member candidate) bool { return member.parsed == c.parsed }) {
		return false
	}
	return c.equals(group, rows, func(sum, members float64) float64 { return sum / members }) ||
		c.equals(group, rows, func(sum, _ float64) float64 { return sum })
}

// equals reports whether the column is a summary of the group's known values in every row.
func (c candidate) equals(group []candidate, rows []int, summary func(sum, members float64) float64) bool {
	// A mean may be rounded to three digits, or to a whole number.
	const tolerance = 0.005
	// A row tells something only if the members differ by clearly more than that, and a copy of one would not do.
	const clearly, fewestTelling = 3, 5
	telling := 0
	isCopy := true
	for _, row := range rows {
		v := c.values[row]
		sum, members, least, most := 0.0, 0.0, math.Inf(1), math.Inf(-1)
		for _, member := range group {
			if own := member.values[row]; !isUnknown(own) {
				sum += own
				members++
				least, most = min(least, own), max(most, own)
			}
		}
		if isUnknown(v) || members == 0 {
			continue
		}
		exact := summary(sum, members)
		allowed, miss := tolerance*(1+math.Abs(exact)), math.Abs(v-exact)
		if miss > allowed && (v != math.Trunc(v) || miss > 0.5) {
			return false
		}
		if v != 0 && most-least > clearly*max(allowed, miss) {
			telling++
			isCopy = isCopy && (v == least || v == most)
		}
	}
	return telling >= fewestTelling && !isCopy
}

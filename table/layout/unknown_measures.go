package layout

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// The names iBAQ_a, iBAQ_b, peptides_a and peptides_b are crossed just as tumour_a, tumour_b, normal_a and normal_b
// are. Only the values tell two measures of each sample from two samples of each patient.

// crossings returns each way to part most of the names into families with the same samples, by a prefix or by a suffix.
// Those that cover the most columns come first, and then those with the most samples.
func crossings(candidates []candidate) [][]family {
	type affix struct {
		text     string
		isSuffix bool
	}
	var affixes []affix
	members := map[affix][]candidate{}
	add := func(a affix, c candidate, sample string) {
		if members[a] == nil {
			affixes = append(affixes, a)
		}
		c.sample = sample
		members[a] = append(members[a], c)
	}
	for _, c := range candidates {
		words := vocabulary.Split(c.Name)
		for at := 1; at < len(words); at++ {
			if words[at-1].To < words[at].From {
				before, after := c.Name[:words[at-1].To], c.Name[words[at].From:]
				add(affix{before, false}, c, after)
				add(affix{after, true}, c, before)
			}
		}
	}
	bySamples := map[string][]family{}
	for _, a := range affixes {
		if len(members[a]) > 1 {
			key := strings.Join(slices.Sorted(slices.Values(samplesOf(members[a]))), "\n")
			bySamples[key] = append(bySamples[key], family{measure: a.text, members: members[a]})
		}
	}
	covered := func(families []family) int { return len(families) * len(families[0].members) }
	var all [][]family
	for _, key := range slices.Sorted(maps.Keys(bySamples)) {
		if families := bySamples[key]; len(families) > 1 && 2*covered(families) >= len(candidates) {
			all = append(all, families)
		}
	}
	slices.SortStableFunc(all, func(a, b []family) int { return cmp.Or(covered(b)-covered(a), len(a)-len(b)) })
	return all
}

// typical sums up a few of the family's columns.
func (f family) typical(rows []int) distribution {
	const enough = 5
	return typicalOf(lists.Map(lists.EvenlySpaced(f.members, enough), func(c candidate) distribution {
		return distributionOf(c.at(rows))
	}))
}

// namesMeasure reports whether the family is called FPKM, AVG_Signal or the like, as no group of samples is.
func (f family) namesMeasure() bool {
	words := vocabulary.Split(f.measure)
	known, _ := measureRun(slices.All(words))
	return known == len(words) && vocabulary.Value[words[len(words)-1].Text]
}

// isRescaledBy reports whether the other family orders the genes just as this one does in the same sample, and not in
// another sample. A normalization or a logarithm does that.
func (f family) isRescaledBy(other family, rows []int) bool {
	// Rounding makes a few ties. Counts of technical replicates reach 0.99.
	const sameOrder = 0.9999
	// In fewer rows, two samples may have the same order by chance.
	const enoughRows = 50
	first := f.members[0]
	twin := slices.IndexFunc(other.members, func(c candidate) bool { return c.sample == first.sample })
	follows := func(c candidate) bool { return rankCorrelation(first.at(rows), c.at(rows)) > sameOrder }
	return len(rows) >= enoughRows && follows(other.members[twin]) && !follows(f.members[1])
}

// likeliestMeasure returns the family that is named as a measure or else, of those with the most finely graded values,
// the one with the highest. Counts of peptides are coarse, and errors and p-values are small.
func likeliestMeasure(families []family, typical []distribution) int {
	if named := slices.IndexFunc(families, family.namesMeasure); named >= 0 {
		return named
	}
	const nearlyAsFine = 0.9
	grades := lists.Map(typical, func(d distribution) float64 {
		if d.unit {
			return 0
		}
		return float64(d.distinct)
	})
	fine := slices.DeleteFunc(lists.UpTo(len(families)), func(at int) bool {
		return grades[at] < nearlyAsFine*slices.Max(grades)
	})
	return slices.MaxFunc(fine, func(a, b int) int { return cmp.Compare(typical[a].high, typical[b].high) })
}

// measuresByValues returns the families of a table with several measures of each sample, the likeliest first, or nil.
func (w *wide) measuresByValues(candidates []candidate, rows []int) ([]family, error) {
	// No difference in depth between two groups of samples comes near this factor.
	const beyondDepth = 100
	if len(rows) < fewestRows || slices.ContainsFunc(candidates, func(c candidate) bool { return c.listed }) {
		return nil, nil
	}
	for _, families := range crossings(candidates) {
		typical := lists.Map(families, func(f family) distribution { return f.typical(rows) })
		best := likeliestMeasure(families, typical)
		families[0], families[best] = families[best], families[0]
		typical[0], typical[best] = typical[best], typical[0]
		differs, mayDiffer := false, false
		for at := 1; at < len(families); at++ {
			d := typical[at]
			// A group of failed samples is nearly all zeros or missing.
			if d.count < fewestRows || d.high == 0 {
				continue
			}
			differs = differs || d.isOtherKindThan(typical[0]) || d.differsByFactor(typical[0], beyondDepth) ||
				families[0].isRescaledBy(families[at], rows)
			mayDiffer = mayDiffer || d.isOffScaleOf(typical[0])
		}
		// In ko_1 and wt_1, the rest of the name only counts replicates. In a_1 and a_2, the affix does.
		countsReplicates := !slices.ContainsFunc(families[0].members, func(c candidate) bool {
			return !isReplicateMark(c.sample)
		})
		switch {
		case isReplicateMark(families[0].measure):
		case families[0].namesMeasure(), differs && !countsReplicates,
			slices.ContainsFunc(families, func(f family) bool { return w.asksFor(f.measure) }):
			return families, nil
		case differs, mayDiffer && !countsReplicates:
			return nil, option.Errorf("the columns of %s differ in scale or kind, and may be several measures of "+
				"each sample; choose one with %s, or name the samples with %s (. takes every column of numbers)",
				ids.List(lists.Map(families, func(f family) string { return f.measure }), 12), option.ValueColumn,
				option.SampleColumns)
		}
	}
	return nil, nil
}

// isReplicateMark recognises 1 and rep1.
func isReplicateMark(text string) bool {
	series := seriesOf(text)
	return series == "9" || vocabulary.Replicate[strings.TrimSuffix(series, " 9")]
}

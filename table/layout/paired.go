package layout

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// family is the columns that hold one measure, such as S1_FPKM and S2_FPKM.
type family struct {
	// measure is as the file writes it, and is empty for columns that name none.
	measure string
	// rank is its place in vocabulary.Measures, or -1.
	rank int
	// members are the columns. Their sample names lack the measure.
	members []candidate
}

// splitMeasure finds the words of a measure at the end of a column's name, or else at its start.
func splitMeasure(name string) (sample, measure string, rank int) {
	const separators = " ._-:()[]"
	words := vocabulary.Split(name)
	if count, rank := measureRun(slices.Backward(words)); rank >= 0 && count < len(words) {
		cut := words[len(words)-count].From
		return strings.TrimRight(name[:cut], separators), strings.Trim(name[cut:], separators), rank
	}
	if count, rank := measureRun(slices.All(words)); rank >= 0 && count < len(words) {
		cut := words[count-1].To
		return strings.Trim(name[cut:], separators), strings.Trim(name[:cut], separators), rank
	}
	return name, "", -1
}

// measureRun counts the leading words that name or qualify a measure, and returns its rank, or -1. Of two measures, as
// in "normalized counts", the more processed one counts.
func measureRun(words iter.Seq2[int, vocabulary.Word]) (count, rank int) {
	rank = -1
	for _, word := range words {
		own := slices.IndexFunc(vocabulary.Measures, func(measure vocabulary.Set) bool { return measure[word.Text] })
		if own < 0 && !vocabulary.Qualifier[word.Text] {
			break
		}
		count++
		rank = max(rank, own)
	}
	return count, rank
}

// pairedFamilies returns the families that share most of their samples with another, the nearest to raw counts first.
func pairedFamilies(candidates []candidate) []family {
	var families []family
	for _, c := range candidates {
		sample, measure, rank := splitMeasure(c.Name)
		at := slices.IndexFunc(families, func(f family) bool { return f.measure == measure })
		if at < 0 {
			at = len(families)
			families = append(families, family{measure: measure, rank: rank})
		}
		c.sample = sample
		families[at].members = append(families[at].members, c)
	}
	paired := slices.DeleteFunc(slices.Clone(families), func(f family) bool {
		return !slices.ContainsFunc(families, func(other family) bool {
			if other.measure == f.measure {
				return false
			}
			shared := ids.Shared(samplesOf(f.members), samplesOf(other.members))
			return shared > 1 && 2*shared > min(len(f.members), len(other.members))
		})
	})
	slices.SortStableFunc(paired, func(a, b family) int { return cmp.Compare(a.rank, b.rank) })
	return paired
}

// chooseMeasure keeps one column for each sample where there are several, such as its counts beside its FPKM.
func (w *wide) chooseMeasure(r *Result, candidates []candidate, rows []int) ([]candidate, error) {
	families := pairedFamilies(candidates)
	// Beside measures with known names, other columns describe the genes. Beside unknown ones they may be samples.
	var unpaired []candidate
	if len(families) == 0 {
		var err error
		families, err = w.measuresByValues(candidates, rows)
		if err != nil {
			return nil, err
		}
		unpaired = outside(families, candidates)
	}
	if len(families) == 0 {
		if w.ValueColumn != "" {
			r.Warn("%s has no effect, since the table has one column of values for each sample", option.ValueColumn)
		}
		return candidates, nil
	}
	var measures []string
	for _, f := range families {
		measures = append(measures, cmp.Or(f.measure, "plain"))
	}
	isListed := func(f family) bool {
		return slices.ContainsFunc(f.members, func(c candidate) bool { return c.listed })
	}
	listed := slices.DeleteFunc(slices.Clone(families), func(f family) bool { return !isListed(f) })
	chosen := max(0, slices.IndexFunc(families, isListed))
	switch {
	case w.ValueColumn != "":
		chosen = slices.IndexFunc(measures, w.asksFor)
		if chosen < 0 {
			return nil, option.Errorf("no columns hold the measure %s; %s can be %s",
				ids.Quote(w.ValueColumn), option.ValueColumn, ids.List(measures, 12))
		}
	case len(listed) > 1: // the sheet lists the columns of several measures as separate samples
		return candidates, nil
	default:
		r.Warn("each sample has the columns %s, of which %s was read; %s chooses another",
			ids.List(measures, 12), ids.Quote(measures[chosen]), option.ValueColumn)
	}
	members := families[chosen].members
	for at, c := range members {
		if c.listed {
			members[at].sample = c.Name
		}
	}
	members = append(members, unpaired...)
	if others := len(candidates) - len(members); others > 0 {
		r.Note("left out the %d other columns of numbers", others)
	}
	return members, nil
}

func (w *wide) asksFor(measure string) bool {
	return w.ValueColumn != "" && vocabulary.Key(measure) == vocabulary.Key(w.ValueColumn)
}

// outside returns the candidates that are in none of the families.
func outside(families []family, candidates []candidate) []candidate {
	inside := map[int]bool{}
	for _, f := range families {
		for _, c := range f.members {
			inside[c.position] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return inside[c.position] })
}

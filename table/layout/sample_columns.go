package layout

import (
	"fmt"
	"math"
	"slices"
	"unicode"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// candidate is a column that may hold a sample.
type candidate struct {
	*parsed
	position int
	// sample is the column's name, or the part of it that names the sample.
	sample string
	// listed is true if the sheet has exactly this name. Such a column is always a sample.
	listed bool
}

func samplesOf(candidates []candidate) []string {
	return lists.Map(candidates, func(c candidate) string { return c.sample })
}

func positionsOf(candidates []candidate) []int {
	return lists.Map(candidates, func(c candidate) int { return c.position })
}

// partition splits the candidates by a test, in their order. Those that the sheet lists are always kept.
func partition(candidates []candidate, isOut func(at int, c candidate) bool) (kept, out []candidate) {
	for at, c := range candidates {
		if !c.listed && isOut(at, c) {
			out = append(out, c)
		} else {
			kept = append(kept, c)
		}
	}
	return kept, out
}

// sampleColumns returns the columns that are samples, and sets the table's sample names. It notes the other columns.
func (w *wide) sampleColumns(r *Result, rowNames []string) ([]int, error) {
	candidates := w.numericColumns(r)
	if !w.Declared {
		var statistics, summaries []candidate
		var err error
		candidates, statistics = withoutStatistics(candidates)
		candidates, err = w.chooseMeasure(r, candidates)
		if err != nil {
			return nil, err
		}
		candidates, summaries = withoutSummaries(candidates, w.inSheet(candidates))
		left := samplesOf(slices.Concat(statistics, summaries))
		if len(candidates) == 0 && len(left) > 0 {
			return nil, fmt.Errorf("the file holds statistics and no samples: its columns are %s; "+
				"give the table that they were computed from", ids.List(left, 8))
		}
		if len(left) > 0 {
			r.Warn("left out columns that are named like statistics or details of the genes: %s; "+
				"list any that is a sample in the sheet", ids.List(left, 12))
		}
		candidates = w.withoutStrays(r, candidates, rowNames)
		warnAboutProbabilities(r, candidates)
	}
	if len(candidates) == 0 {
		return nil, w.errNoNumbers()
	}
	r.Table.Samples = samplesOf(candidates)
	if at := slices.Index(r.Table.Samples, ""); at >= 0 {
		return nil, fmt.Errorf("column %d holds numbers but has no name; name the sample, or remove the column",
			candidates[at].position+1)
	}
	if i, j, found := ids.FirstRepeat(r.Table.Samples); found {
		return nil, fmt.Errorf("columns %d and %d are both the sample %s; rename or remove one",
			candidates[i].position+1, candidates[j].position+1, ids.Quote(r.Table.Samples[i]))
	}
	return positionsOf(candidates), nil
}

// numericColumns returns the columns that the sheet lists, and the numeric ones that are not named like gene details.
func (w *wide) numericColumns(r *Result) (candidates []candidate) {
	var listed map[string]bool
	if w.Sheet != nil {
		listed = setOf(w.Sheet.IDs)
	}
	var details []int
	for i, c := range w.columns {
		role := grid.RoleOf(c.Name)
		describesGenes := role == grid.GeneDetail || role == grid.GeneID || role == grid.SomeID || isSummary(c.Name)
		switch {
		case i == w.id || i == 0 && w.counter || role == grid.Unnamed && c.numbers+c.words == 0:
		case listed[c.Name] && c.Kind != grid.Opaque, w.numeric[i] && (!describesGenes || w.Declared):
			candidates = append(candidates, candidate{c, i, c.Name, listed[c.Name]})
		default:
			details = append(details, i)
		}
	}
	if len(details) > 0 {
		r.Note("left out columns that are not samples: %s",
			ids.List(lists.Pick(grid.Names(w.grid.Fields()), details), 12))
	}
	w.warnAboutText(r, details)
	return candidates
}

func (w *wide) inSheet(candidates []candidate) []bool {
	if w.Sheet == nil {
		return make([]bool, len(candidates))
	}
	return ids.InSheet(samplesOf(candidates), w.Sheet.IDs)
}

// withoutStatistics takes out the columns of DESeq2, limma and their like, and detection p-values.
func withoutStatistics(candidates []candidate) (kept, statistics []candidate) {
	return partition(candidates, func(at int, c candidate) bool {
		isSequel := at > 0 && vocabulary.Sequel.Has(candidates[at-1].Name+c.Name)
		return isSequel || vocabulary.Test.Has(c.Name) || vocabulary.Statistic.Find(vocabulary.Split(c.Name)) != ""
	})
}

// withoutSummaries takes out group means, lengths and the like, unless the sheet has them.
func withoutSummaries(candidates []candidate, inSheet []bool) (kept, summaries []candidate) {
	signs := make([]string, len(candidates))
	uses := map[string]int{}
	for at, c := range candidates {
		words := vocabulary.Split(c.sample)
		signs[at] = vocabulary.Summary.Find(words)
		if signs[at] == "" && !marksReplicate(words) {
			signs[at] = vocabulary.Abbreviation.Find(words)
		}
		uses[signs[at]]++
	}
	groups := map[string][]candidate{}
	for _, c := range candidates {
		if words := vocabulary.Split(c.sample); len(words) > 1 {
			group := vocabulary.Key(c.sample[:words[len(words)-1].From])
			groups[group] = append(groups[group], c)
		}
	}
	return partition(candidates, func(at int, c candidate) bool {
		group, _, _ := splitMeasure(c.sample)
		return !inSheet[at] && (signs[at] != "" && 2*uses[signs[at]] < len(candidates) ||
			c.isMeanOf(groups[vocabulary.Key(group)]))
	})
}

// isMeanOf reports whether a column such as ctrl is the mean of a group such as ctrl_1 and ctrl_2. The names cannot
// tell, because R renames three samples called ctrl in the same way.
func (c candidate) isMeanOf(group []candidate) bool {
	// A mean may be rounded to three digits, or to a whole number.
	const tolerance, fewestRows = 0.005, 5
	if len(group) < 2 {
		return false
	}
	varied := 0
	for row, v := range c.values {
		mean := 0.0
		for _, member := range group {
			mean += member.values[row] / float64(len(group))
		}
		if math.Abs(v-mean) > tolerance*(1+math.Abs(mean)) && v != math.Round(mean) {
			return false
		}
		if math.Abs(group[0].values[row]-mean) > tolerance*(1+math.Abs(mean)) {
			varied++
		}
	}
	return varied >= fewestRows
}

// marksReplicate reports whether a name has a number, or ends in a single letter, as a replicate's name does.
func marksReplicate(words []vocabulary.Word) bool {
	isNumber := func(word vocabulary.Word) bool { return unicode.IsDigit(rune(word.Text[0])) }
	return slices.ContainsFunc(words, isNumber) || len(words) > 1 && len(words[len(words)-1].Text) == 1
}

// withoutStrays drops unwanted columns that would otherwise cause an error. If the sheet names some samples, those are
// the other columns that cannot be read. Otherwise they are the blank columns.
func (w *wide) withoutStrays(r *Result, candidates []candidate, rowNames []string) []candidate {
	inSheet := w.inSheet(candidates)
	if !slices.Contains(inSheet, true) {
		kept, blank := partition(candidates, func(_ int, c candidate) bool { return !w.AllowMissing && c.isBlank() })
		r.warnAboutBlanks(samplesOf(blank))
		return kept
	}
	named, _ := partition(candidates, func(at int, _ candidate) bool { return !inSheet[at] })
	if len(named) == len(candidates) {
		return candidates
	}
	rows := w.geneRows(&Result{Table: r.Table}, rowNames, positionsOf(named))
	uses := map[string]int{"": 1}
	for _, c := range candidates {
		uses[c.sample]++
	}
	kept, strays := partition(candidates, func(at int, c candidate) bool {
		return !inSheet[at] && (uses[c.sample] > 1 || !c.isUsable(rows, w.AllowMissing))
	})
	if len(strays) > 0 {
		r.Warn("left out columns that the sheet does not name and that cannot be read as samples: %s",
			ids.List(samplesOf(strays), 12))
	}
	return kept
}

// warnAboutProbabilities looks for p-values under a name that is not known.
func warnAboutProbabilities(r *Result, candidates []candidate) {
	const fewestRows = 10
	_, fractions := partition(candidates, func(_ int, c candidate) bool {
		return c.numbers >= fewestRows &&
			!slices.ContainsFunc(c.values, func(v float64) bool { return v < 0 || v > 1 }) &&
			slices.ContainsFunc(c.values, func(v float64) bool { return v > 0 && v < 1 })
	})
	if len(fractions) > 0 && 2*len(fractions) <= len(candidates) {
		r.Warn("columns that lie between 0 and 1, unlike the others, were read as samples: %s; "+
			"remove them if they are p-values", ids.Some(samplesOf(fractions)))
	}
}

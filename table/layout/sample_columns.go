package layout

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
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

// at returns the values in some rows.
func (c candidate) at(rows []int) []float64 { return lists.Pick(c.values, rows) }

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
	var candidates []candidate
	var err error
	switch {
	case w.SampleColumns != "":
		candidates, err = w.matchingColumns(r)
	case w.Declared:
		candidates = w.numericColumns(r)
	default:
		candidates, err = w.findSamples(r, rowNames)
	}
	if err != nil {
		return nil, err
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

// matchingColumns returns the columns of numbers that the user chose.
func (w *wide) matchingColumns(r *Result) (candidates []candidate, err error) {
	pattern, err := regexp.Compile(w.SampleColumns)
	if err != nil {
		return nil, errs.Usage("%s must be a regular expression, such as ^S[0-9]+$: %v", option.SampleColumns, err)
	}
	var others []string
	for i, c := range w.columns {
		switch {
		case w.numeric[i] && pattern.MatchString(c.Name):
			candidates = append(candidates, candidate{c, i, c.Name, true})
		case i != w.id:
			others = append(others, c.Name)
		}
	}
	if len(candidates) == 0 {
		return nil, option.Errorf("%s matches no column of numbers; the columns are %s",
			option.SampleColumns, ids.List(others, 12))
	}
	if len(others) > 0 {
		r.Note("%s left out %s", option.SampleColumns, ids.List(others, 12))
	}
	if w.ValueColumn != "" {
		r.Warn("%s has no effect beside %s", option.ValueColumn, option.SampleColumns)
	}
	return candidates, nil
}

// findSamples tells the samples from the other columns of numbers, by the sheet, the names and the values.
func (w *wide) findSamples(r *Result, rowNames []string) ([]candidate, error) {
	candidates, statistics := withoutStatistics(w.numericColumns(r))
	rows := lists.EvenlySpaced(w.geneRows(&Result{Table: r.Table}, rowNames, positionsOf(candidates)), mostRows)
	candidates, err := w.chooseMeasure(r, candidates, rows)
	if err != nil {
		return nil, err
	}
	candidates, summaries := withoutSummaries(candidates, w.inSheet(candidates))
	left := samplesOf(slices.Concat(statistics, summaries))
	if len(candidates) == 0 && len(left) > 0 {
		return nil, fmt.Errorf("the file holds statistics and no samples: its columns are %s; "+
			"give the table that they were computed from", ids.List(left, 8))
	}
	if len(left) > 0 {
		r.Warn("left out columns that are named like statistics or details of the genes: %s; %s chooses the samples",
			ids.List(left, 12), option.SampleColumns)
	}
	candidates = withoutMeans(r, candidates, w.inSheet(candidates), rows)
	candidates = w.withoutStrays(r, candidates, rowNames)
	if slices.Contains(w.inSheet(candidates), true) {
		return candidates, nil
	}
	return withoutUnlike(r, candidates, rows)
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
	return w.Sheet.Index().Has(samplesOf(candidates))
}

// withoutStatistics takes out the columns of DESeq2, limma and their like, and detection p-values.
func withoutStatistics(candidates []candidate) (kept, statistics []candidate) {
	return partition(candidates, func(at int, c candidate) bool {
		isSequel := at > 0 && vocabulary.Sequel.Has(candidates[at-1].Name+c.Name)
		return isSequel || vocabulary.Test.Has(c.Name) || vocabulary.Statistic.Find(vocabulary.Split(c.Name)) != ""
	})
}

// withoutSummaries takes out the columns that are named like means or lengths, unless the sheet has them.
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
	return partition(candidates, func(at int, _ candidate) bool {
		return !inSheet[at] && signs[at] != "" && 2*uses[signs[at]] < len(candidates)
	})
}

// marksReplicate reports whether a name has a number, or ends in a single letter, as a replicate's name does.
func marksReplicate(words []vocabulary.Word) bool {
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

package cohort

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// A table may hold the label, an age or a batch once more, as numbers under any name. As a gene, a copy of the label
// would classify every sample, so copies are found by their content.

// sampleColumn is one column about the samples.
type sampleColumn struct {
	name string
	// levels numbers the samples' cells, with -1 for an empty one or a placeholder.
	levels []int
	count  int
	// numbers is nil unless the cells are numbers.
	numbers []float64
	// logArrangements is the logarithm of the number of ways in which the cells could be dealt to the samples.
	logArrangements float64
}

func newSampleColumn(name string, cells []string) sampleColumn {
	d := sampleColumn{name: name}
	levelOf := map[string]int{}
	var sizes []int
	for _, cell := range cells {
		if cell == "" || grid.IsPlaceholder(cell) {
			d.levels = append(d.levels, -1)
			continue
		}
		if _, known := levelOf[cell]; !known {
			levelOf[cell] = len(sizes)
			sizes = append(sizes, 0)
		}
		d.levels = append(d.levels, levelOf[cell])
		sizes[levelOf[cell]]++
	}
	d.count = len(sizes)
	dealt := 0
	for _, size := range sizes {
		dealt += size
		d.logArrangements += combin.LogGeneralizedBinomial(float64(dealt), float64(size))
	}
	if numbers, odd := grid.NumbersOf(cells); odd == nil {
		d.numbers = numbers
	}
	return d
}

// eachKnown runs a test on each sample that has both a level and a value. It reports whether all of them pass, and
// whether they are the majority of the samples with a level.
func (d sampleColumn) eachKnown(values []float64, test func(sample int) bool) bool {
	lead := 0
	for s, level := range d.levels {
		switch {
		case level < 0:
		case math.IsNaN(values[s]):
			lead--
		case test(s):
			lead++
		default:
			return false
		}
	}
	return lead > 0
}

// isRepeatedBy allows for a value that went through single precision.
func (d sampleColumn) isRepeatedBy(values []float64) bool {
	const tolerance = 1e-6
	return d.eachKnown(values, func(s int) bool {
		return math.Abs(values[s]-d.numbers[s]) <= tolerance*math.Abs(d.numbers[s])
	})
}

// isRecodedBy reports whether the values are codes for the levels: one for each level, though levels may share one.
func (d sampleColumn) isRecodedBy(values []float64) bool {
	codes := make([]float64, d.count)
	seen := make([]bool, d.count)
	differ, first := false, math.NaN()
	return d.eachKnown(values, func(s int) bool {
		level := d.levels[s]
		if math.IsNaN(first) {
			first = values[s]
		}
		if !seen[level] {
			codes[level], seen[level] = values[s], true
		}
		differ = differ || values[s] != first
		return values[s] == codes[level]
	}) && differ
}

// isGroupingOf reports whether each of a few codes belongs to one level, as the stages of a disease do to ill and well.
func (d sampleColumn) isGroupingOf(values []float64) bool {
	levelOf := map[float64]int{}
	return d.eachKnown(values, func(s int) bool {
		level, seen := levelOf[values[s]]
		levelOf[values[s]] = d.levels[s]
		return !seen || level == d.levels[s]
	})
}

// hasFewValues tells codes from measurements: each value comes several times on average, and there are not many.
func hasFewValues(values []float64) bool {
	const mostCodes, samplesPerCode = 10, 4
	var codes []float64
	for _, v := range values {
		if !math.IsNaN(v) && !slices.Contains(codes, v) {
			codes = append(codes, v)
		}
		if len(codes) > min(mostCodes, max(2, len(values)/samplesPerCode)) {
			return false
		}
	}
	return len(codes) > 1
}

// copyFinder holds a table's genes against columns about its samples.
type copyFinder struct {
	*table.Table
	// coded lists the genes with few values. In a table of counts there are many, and one may match a column by chance.
	coded []int
	// copies gives the column that each gene copies.
	copies map[int]string
}

func newCopyFinder(t *table.Table) *copyFinder {
	f := &copyFinder{Table: t, copies: map[int]string{}}
	for g := range t.Genes {
		if hasFewValues(t.Gene(g)) {
			f.coded = append(f.coded, g)
		}
	}
	return f
}

// isUnlikelyByChance reports whether a gene with few values would match the column by chance in fewer than one table
// in twenty.
func (f *copyFinder) isUnlikelyByChance(d sampleColumn) bool {
	const tables = 20
	return d.logArrangements > math.Log(tables*float64(max(1, len(f.coded))))
}

func (f *copyFinder) find(genes []int, d sampleColumn, isCopy func([]float64) bool) {
	for _, g := range genes {
		if f.copies[g] == "" && isCopy(f.Gene(g)) {
			f.copies[g] = d.name
		}
	}
}

// findLabel finds the genes that recode the label. It does not allow for a match by chance, since losing one gene costs
// far less than a leak.
func (f *copyFinder) findLabel(d sampleColumn) {
	const samplesPerClass = 2
	if d.count < 2 || samplesPerClass*d.count > len(d.levels) {
		return
	}
	f.find(lists.UpTo(len(f.Genes)), d, d.isRecodedBy)
	if f.isUnlikelyByChance(d) {
		f.find(f.coded, d, d.isGroupingOf)
	}
}

func (f *copyFinder) findColumn(d sampleColumn) {
	if !f.isUnlikelyByChance(d) {
		return
	}
	if d.numbers != nil {
		f.find(lists.UpTo(len(f.Genes)), d, d.isRepeatedBy)
	}
	// A gene that is expressed in only one batch also follows that column. A copy must tell all the levels apart.
	f.find(f.coded, d, func(values []float64) bool { return d.isRecodedBy(values) && d.isGroupingOf(values) })
}

// without returns the table without the copies, and a warning that names them. Without any, the warning is empty.
func (f *copyFinder) without() (*table.Table, string) {
	if len(f.copies) == 0 || len(f.copies) == len(f.Genes) {
		return f.Table, ""
	}
	kept := f.WithGenes(slices.DeleteFunc(lists.UpTo(len(f.Genes)), func(g int) bool {
		return f.copies[g] != ""
	}))
	kept.Repeated = f.Repeated
	genes := lists.Pick(f.Genes, slices.Sorted(maps.Keys(f.copies)))
	return kept, fmt.Sprintf("left out what is no gene, but only repeats, recodes or counts along the column %s: %s",
		ids.Some(lists.Distinct(slices.Collect(maps.Values(f.copies)))), ids.Some(genes))
}

// WithoutCopies returns the data without the genes that only repeat or recode a column about the samples, and a warning
// that names them, or "". Every job does this, unless it has been done.
func (d Data) WithoutCopies() (Data, string) {
	if d.checkedTable != nil && d.checkedTable == d.Table {
		return d, ""
	}
	j, err := Join(d, notes.NewLogger(nil))
	if err != nil { // the job will report it
		return d, ""
	}
	finder := newCopyFinder(d.Table)
	for _, column := range j.Describing(lists.UpTo(len(d.Table.Samples)), func(string) bool { return true }) {
		finder.findColumn(newSampleColumn(column.Name, column.Cells))
	}
	kept, warning := finder.without()
	d.Table, d.Copies = kept, slices.Concat(d.Copies, lostGenes(d.Table, kept))
	d.checkedTable = kept
	return d, warning
}

// lostGenes lists those of a table that another lacks.
func lostGenes(whole, kept *table.Table) []string {
	if len(whole.Genes) == len(kept.Genes) {
		return nil
	}
	places := lists.Places(kept.Genes)
	return slices.DeleteFunc(slices.Clone(whole.Genes), func(gene string) bool {
		_, isKept := places[gene]
		return isKept
	})
}

// WithoutNamed takes a training table's copies out of another table, where they would add to each sample's total.
func WithoutNamed(t *table.Table, copies []string) *table.Table {
	if len(copies) == 0 {
		return t
	}
	return t.WithGenes(slices.DeleteFunc(lists.UpTo(len(t.Genes)), func(g int) bool {
		return slices.Contains(copies, t.Genes[g])
	}))
}

// withoutLabelCopies leaves out the genes that recode the label. The table holds just the cohort's samples.
func withoutLabelCopies(t *table.Table, cohort Cohort, log *notes.Logger) *table.Table {
	if cohort.Classes == nil {
		return t
	}
	finder := newCopyFinder(t)
	finder.findLabel(newSampleColumn(cohort.Label, lists.Pick(cohort.ClassNames, cohort.Classes)))
	finder.findNearCopies(cohort.Label, cohort.Classes)
	finder.findCounters(cohort.Label, cohort.Classes)
	t, warning := finder.without()
	if warning != "" {
		log.Warn("%s", warning)
	}
	return t
}

package layout

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// wide is a grid with samples along one side and genes along the other.
type wide struct {
	Options
	grid     *grid.Grid
	notation grid.Notation
	columns  []*parsed
	// id is the column that names the rows, or -1.
	id int
	// counter tells that the first column only counts the rows.
	counter bool
	// numeric tells which columns hold values, to judge by their cells.
	numeric []bool
	genesIn table.Orientation
	// warning is a warning that some clue contradicts genesIn, or is empty.
	warning string
}

func newWide(g *grid.Grid, o Options) (*wide, error) {
	if o.GenesIn < table.Undecided || o.GenesIn > table.SamplesInRows {
		return nil, option.Errorf("there is no orientation %d; set %s to one of package table's",
			o.GenesIn, option.GenesIn)
	}
	w := &wide{Options: o, notation: grid.FindNotation(g.Columns, o.Notation)}
	w.load(g)
	w.id = w.findID()
	w.counter = w.id != 0 && IsRowCounter(g)
	w.findNumeric()
	a := axes{height: g.Rows()}
	for i, c := range w.columns {
		switch {
		case i == w.id:
			a.corner = c.Name
			a.rows = c.Texts()
			a.ranged = c.Whole && c.Kind == grid.Label && isEvenlySpaced(c.values)
		case w.numeric[i]:
			a.columns = append(a.columns, c.Name)
		default:
			a.others = append(a.others, c.Name)
		}
	}
	if len(a.columns) == 0 && o.Genes == nil {
		return nil, w.errNoNumbers()
	}
	w.Sheet = a.resolve(o.Sheet)
	if err := w.checkHeader(a); err != nil {
		return nil, err
	}
	var err error
	w.genesIn, w.warning, err = a.orient(w.Options)
	if err != nil {
		return nil, err
	}
	if w.genesIn == table.GenesInRows {
		w.preferNamesToNumbers()
	}
	// A column with repeats holds classes, not sample IDs, unless its name or a sheet calls for IDs.
	mayBeLabels := slices.Contains(o.Annotations, a.corner) || grid.RoleOf(a.corner) == grid.NoRole && o.Sheet == nil
	if w.genesIn == table.GenesInColumns && w.id >= 0 && mayBeLabels && hasRepeats(a.rows) {
		w.id = slices.IndexFunc(w.columns, w.couldBeIDs)
	}
	return w, nil
}

// preferNamesToNumbers passes over a column of IDs that only counts the genes, if another one names them.
func (w *wide) preferNamesToNumbers() {
	if w.id < 0 || grid.RoleOf(w.columns[w.id].Name) == grid.GeneID || !countsFromStart(w.columns[w.id].values) {
		return
	}
	namesGenes := func(c *parsed) bool {
		return grid.RoleOf(c.Name) == grid.GeneID && c.words > c.numbers || w.couldBeIDs(c)
	}
	if at := slices.IndexFunc(w.columns, namesGenes); at >= 0 {
		w.id = at
	}
}

// newResult returns an empty result with the notes and warnings that concern the whole grid.
func (w *wide) newResult() *Result {
	r := &Result{Table: &table.Table{}, GenesIn: w.genesIn}
	r.noteNotation(w.notation)
	if w.warning != "" {
		r.Warn("%s", w.warning)
	}
	if w.id < 0 || w.Sheet == nil || w.Declared {
		return r
	}
	if c := w.columns[w.id]; c.words == 0 && grid.RoleOf(c.Name) == grid.NoRole && c.Name != w.Sheet.IDName {
		r.Warn("took the numbers in the column %s for IDs; if it is a gene, add a column named sample",
			ids.Quote(c.Name))
	}
	return r
}

func (w *wide) load(g *grid.Grid) {
	w.grid = g
	w.columns = make([]*parsed, len(g.Columns))
	parallel.ForSmall(runtime.GOMAXPROCS(0), len(g.Columns), func(_, i int) {
		w.columns[i] = parse(g.Columns[i], w.notation)
	})
}

func (w *wide) errNoNumbers() error {
	return fmt.Errorf("the file holds no numeric table: none of its columns (%s) has measurements",
		ids.List(grid.Names(w.grid.Fields()), 5))
}

// findID returns the column that names the rows, or -1.
func (w *wide) findID() int {
	if w.Declared {
		return 0
	}
	start := 0
	if IsRowCounter(w.grid) {
		start = 1
	}
	first := w.columns[start]
	role := grid.RoleOf(first.Name)
	if role.NamesRows() && (role != grid.Occasion || !hasRepeats(first.Texts())) {
		return start
	}
	if !first.mostlyNumbers() && w.isAnnotation(first.Name) && areGenes(first.Texts()) {
		return start
	}
	isNames := func(c *parsed) bool {
		return c.Kind != grid.Opaque && !w.isAnnotation(c.Name) && grid.RoleOf(c.Name) != grid.GeneDetail &&
			(!c.mostlyNumbers() || c.Kind == grid.Text && c.words == 0 && c.numbers > 0 && w.hasTypedNumbers())
	}
	for _, wanted := range []grid.Role{grid.SampleID, grid.GeneID, grid.SomeID} {
		// If the first column has names, a later column of gene symbols only describes those rows.
		if wanted != grid.SampleID && start == 0 && isNames(first) {
			break
		}
		for i, c := range w.columns {
			if grid.RoleOf(c.Name) == wanted && (wanted == grid.SampleID || !c.mostlyNumbers() ||
				wanted == grid.GeneID && i < 4) {
				return i
			}
		}
	}
	if start == 0 && isNames(first) || start == 1 && isNames(first) && !hasRepeats(first.Texts()) {
		return start
	}
	if start == 1 || w.Sheet != nil && w.isSheetIDs(first) {
		return 0
	}
	return slices.IndexFunc(w.columns, w.couldBeIDs)
}

func (w *wide) couldBeIDs(c *parsed) bool {
	return c.words > c.numbers && c.words+c.numbers == c.Len() && !w.isAnnotation(c.Name) &&
		grid.RoleOf(c.Name) != grid.GeneDetail && !hasRepeats(c.Texts())
}

// isSheetIDs reports whether a column's cells are distinct and mostly IDs of the sheet. That finds numeric IDs in a
// column of any name.
func (w *wide) isSheetIDs(c *parsed) bool {
	names := c.Texts()
	return !hasRepeats(names) && 2*w.Sheet.Index().Overlap(names) > len(names)
}

func (w *wide) hasTypedNumbers() bool {
	return slices.ContainsFunc(w.columns, func(c *parsed) bool { return c.Kind == grid.Number })
}

// findNumeric marks the columns of values. A column with stray words is one of them, so that the words are reported.
func (w *wide) findNumeric() {
	// Numbers stored as strings count as values only if most columns are so and none is stored as numbers. Spark writes
	// such a file when it has no schema.
	asText := 0
	for _, c := range w.columns {
		if c.Kind == grid.Text && c.numbers > c.words {
			asText++
		}
	}
	typed := w.hasTypedNumbers() || 2*asText < len(w.columns)
	w.numeric = make([]bool, len(w.columns))
	mark := func(test func(*parsed) bool) bool {
		for i, c := range w.columns {
			w.numeric[i] = i != w.id && (i != 0 || !w.counter) && !w.countsRows(i) && test(c)
		}
		return slices.Contains(w.numeric, true)
	}
	if w.Declared {
		mark(func(c *parsed) bool { return c.Kind == grid.Raw })
		return
	}
	found := mark(func(c *parsed) bool {
		if c.numbers == 0 && (c.Kind == grid.Text || grid.RoleOf(c.Name) == grid.Unnamed) {
			return false
		}
		return c.mostlyNumbers() && (c.Kind != grid.Text || c.words > 0 || !typed)
	})
	// In a short table, rows of annotations can outnumber the rows of values.
	const shortTable = 50
	if !found && w.grid.Rows() < shortTable {
		mark(func(c *parsed) bool { return c.Kind == grid.Raw && c.numbers > 0 })
	}
}

// countsRows recognises row numbers by their cells, together with their name or their place before the rows' names.
func (w *wide) countsRows(i int) bool {
	c := w.columns[i]
	return !w.Declared && risesInWholeSteps(c.values) &&
		(vocabulary.Counter.Has(c.Name) || i < w.id && countsFromStart(c.values))
}

// checkHeader refuses a first row of numbers, which would otherwise be lost as names.
func (w *wide) checkHeader(a axes) error {
	if w.Declared || len(a.columns) == 0 || w.id >= 0 && grid.RoleOf(a.corner).NamesRows() ||
		w.columns[len(w.columns)-1].Kind != grid.Raw {
		return nil
	}
	if slices.ContainsFunc(a.others, func(name string) bool {
		return grid.RoleOf(name) == grid.GeneID || grid.RoleOf(name) == grid.GeneDetail
	}) {
		return nil
	}
	counting := true
	for i, name := range a.columns {
		if _, class := w.notation.Parse(name); class == grid.Word {
			return nil
		}
		counting = counting && name == strconv.Itoa(i)
	}
	inSheet := w.Sheet != nil && w.Sheet.Index().Overlap(a.columns) == len(a.columns) && !hasRepeats(a.columns)
	if counting && len(a.columns) > 1 || inSheet {
		return nil
	}
	return errors.New("the first row holds numbers (" + ids.List(a.columns, 3) +
		"), so the header seems to be missing; add a row of names or, if these are the names, " +
		"call the first column gene or sample")
}

// isWordRow reports whether a row has words where the given columns have their values.
func (w *wide) isWordRow(row int, columns []int) bool {
	words := 0
	for _, c := range columns {
		if w.columns[c].class(row) == grid.Word {
			words++
		}
	}
	return !w.Declared && words > 1 && 2*words > len(columns)
}

// warnAboutText warns of annotation columns that may be measurements: numbers stored as text, or mixed with words.
func (w *wide) warnAboutText(r *Result, columns []int) {
	var stored, mixed []string
	for _, i := range columns {
		switch c := w.columns[i]; {
		case c.Kind == grid.Label || c.numbers == 0 || grid.RoleOf(c.Name) != grid.NoRole || w.isAnnotation(c.Name):
		case c.Kind == grid.Text && c.words == 0:
			stored = append(stored, c.Name)
		case c.words > 0 &&
			slices.ContainsFunc(c.values, func(v float64) bool { return math.Abs(v-math.Round(v)) > 0 }):
			mixed = append(mixed, c.Name)
		}
	}
	if len(stored) > 0 {
		r.Warn("columns of numbers stored as text were taken for annotations: %s; "+
			"store them as numbers if they are measurements", ids.Some(stored))
	}
	if len(mixed) > 0 {
		r.Warn("columns with more words than numbers were taken for annotations: %s; "+
			"write NA for the words if they are measurements", ids.Some(mixed))
	}
}

package layout

import (
	"errors"
	"hash/maphash"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// Scan passes the samples of a source to visit in batches with the same genes. Only the first has notes.
// A table with genes in rows, or a long one whose samples are interleaved, is read whole and comes as one batch.
func Scan(source grid.Source, o Options, visit func(*Result) error) error {
	fields := source.Fields()
	names := distinct(grid.Names(fields))
	columns := neededColumns(fields, names, o)
	var plan *columnPlan
	var pairs *long
	whole := false
	err := source.Read(columns, grid.BatchRows(len(columns)), func(g *grid.Grid) (err error) {
		r := &Result{}
		if plan != nil {
			plan.load(g)
		} else {
			pairs, err = findLong(g, o)
			if err != nil {
				return err
			}
			if pairs != nil {
				return grid.ErrStop
			}
			// The first block may be too short to show the layout. So on an error, try again with the whole table.
			w, err := newWide(g, o)
			whole = err != nil || w.genesIn != table.GenesInColumns
			if whole {
				return grid.ErrStop
			}
			plan, r, err = w.planColumns(lists.Pick(names, columns))
			if err != nil {
				return err
			}
		}
		if err := plan.fill(r); err != nil || len(r.Table.Samples) == 0 {
			return err
		}
		return visit(r)
	})
	switch {
	case err != nil && !errors.Is(err, grid.ErrStop):
		return err
	case pairs != nil:
		return pairs.scan(source, columns, visit)
	case whole:
		return visitWhole(source, o, visit)
	case plan == nil:
		return ErrNoRows
	}
	return nil
}

func visitWhole(source grid.Source, o Options, visit func(*Result) error, notes ...string) error {
	r, err := Read(source, o)
	if err != nil {
		return err
	}
	r.Notes = append(r.Notes, notes...)
	return visit(r)
}

// neededColumns leaves out the columns that can only be genes that are not wanted.
func neededColumns(fields []grid.Field, names []string, o Options) []int {
	wanted := o.wanted()
	if !slices.ContainsFunc(names, wanted) {
		return lists.UpTo(len(fields))
	}
	var columns []int
	for i, f := range fields {
		// The first two are kept because a column of names may follow one of row numbers.
		if i < 2 || f.Kind != grid.Number || wanted(names[i]) || grid.RoleOf(f.Name) != grid.NoRole ||
			o.isAnnotation(f.Name) {
			columns = append(columns, i)
		}
	}
	return columns
}

// scan reads a long table twice: first for its genes and the order of its samples, then for the values.
func (l *long) scan(source grid.Source, columns []int, visit func(*Result) error) error {
	genes, together, err := l.survey(source, columns)
	if err != nil {
		return err
	}
	if !together {
		return visitWhole(source, l.Options, visit,
			"the rows of a sample are not together, so the table was read whole; sort it by sample to save memory")
	}
	p := l.newPivot(genes)
	first := true
	flush := func() error {
		r, err := p.finish()
		if err != nil {
			return err
		}
		if !first {
			r.Notes, r.Warnings = nil, nil
		}
		first = false
		return visit(r)
	}
	batch := grid.BatchRows(len(genes.names))
	err = source.Read(columns, grid.BatchRows(len(columns)), func(g *grid.Grid) error {
		values := parse(g.Columns[l.value], l.notation)
		for row := range g.Rows() {
			// A control may stand between the wells of a sample, so it must not end the batch.
			if l.skips(g, row) {
				continue
			}
			if held := p.samples.names; len(held) == batch && held[batch-1] != g.Columns[l.sample].Text(row) {
				if err := flush(); err != nil {
					return err
				}
			}
			if err := p.add(g, values, row); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// survey lists the wanted genes of a long table, and tells whether the rows of each sample are together.
func (l *long) survey(source grid.Source, columns []int) (genes *index, together bool, err error) {
	genes = &index{}
	wanted := l.wanted()
	last := ""
	// If the IDs only increase, as text or as numbers, none can recur. That check needs no memory.
	risesAsText, risesAsNumber := true, true
	err = source.Read([]int{columns[l.sample], columns[l.gene]}, grid.BatchRows(2), func(g *grid.Grid) error {
		for row := range g.Rows() {
			if id := g.Columns[0].Text(row); id != last && !l.isUnusedWell(id) {
				risesAsText = risesAsText && id > last
				risesAsNumber = risesAsNumber && (len(id) > len(last) || len(id) == len(last) && id > last)
				last = id
			}
		}
		return l.collectGenes(g.Columns[0], g.Columns[1], genes, wanted)
	})
	if err != nil || risesAsText || risesAsNumber {
		return genes, true, err
	}
	together, err = runsAreDistinct(source, columns[l.sample])
	return genes, together, err
}

// runsAreDistinct reports whether the rows of each ID are consecutive. It keeps only an eight-byte hash of each ID. A
// collision is harmless: the table is then read whole.
func runsAreDistinct(source grid.Source, column int) (bool, error) {
	var hashes []uint64
	seed := maphash.MakeSeed()
	repeats := func() bool {
		slices.Sort(hashes)
		return len(slices.Compact(hashes)) < len(hashes)
	}
	const firstCheck = 1024 // rows; fewer are sorted at the end in no time
	last, nextCheck := "", firstCheck
	err := source.Read([]int{column}, grid.BatchRows(1), func(g *grid.Grid) error {
		for row := range g.Rows() {
			if id := g.Columns[0].Text(row); id != last {
				hashes = append(hashes, maphash.String(seed, id))
				last = id
			}
		}
		if len(hashes) >= nextCheck {
			nextCheck = 2 * len(hashes)
			if repeats() {
				return grid.ErrStop
			}
		}
		return nil
	})
	if errors.Is(err, grid.ErrStop) {
		return false, nil
	}
	return err == nil && !repeats(), err
}

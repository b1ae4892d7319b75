// Package layout finds the samples, genes and annotations in a grid of cells, and makes a table of them.
package layout

import (
	"errors"
	"slices"

	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// Options hold what the user and the format say about a grid.
type Options struct {
	GenesIn table.Orientation
	// Presumed is the orientation when nothing decides it.
	Presumed table.Orientation
	// Sheet's IDs help to decide the orientation.
	Sheet *table.Sheet
	// Annotations name columns or rows that describe samples, even if they hold numbers.
	Annotations []string
	// Genes, unless nil, are the only genes wanted.
	Genes []string
	// KnownGenes help to decide the orientation when Genes is nil.
	KnownGenes   []string
	AllowMissing bool
	// Declared says that the format fixes the layout: names first, and values in all columns of kind Raw.
	Declared bool
	// ValueColumn names the values of a long table, or among paired columns.
	ValueColumn string
	// SampleColumns is a regular expression for the columns that are samples, or is empty.
	SampleColumns string
	Notation      grid.Hint
}

// OptionsFrom converts the user's options.
func OptionsFrom(o table.ReadOptions) Options {
	options := Options{GenesIn: o.GenesIn, Sheet: o.Sheet, KnownGenes: o.KnownGenes, Annotations: o.Annotations,
		AllowMissing: o.AllowMissing, ValueColumn: o.ValueColumn, SampleColumns: o.SampleColumns}
	if o.Decimal != "" {
		options.Notation.Given = &grid.Notation{DecimalComma: o.Decimal == table.DecimalComma}
	}
	return options
}

// Result is a table, with the annotations that its grid held and the notes on how it was read.
type Result struct {
	Table *table.Table
	// Sheet holds the annotations of the table's samples, or is nil.
	Sheet     *table.Sheet
	GeneNames map[string]string
	GenesIn   table.Orientation
	Long      bool
	Numbered  bool
	notes.Logger
}

// Loaded converts the result to the public type, with the name of the format that it came from.
func (r *Result) Loaded(format string) *table.Loaded {
	if r.Long {
		format += ", long"
	}
	return &table.Loaded{Table: r.Table, Annotations: r.Sheet, GeneNames: r.GeneNames, Format: format,
		GenesIn: r.GenesIn, Numbered: r.Numbered, Notes: r.Notes, Warnings: r.Warnings}
}

func (r *Result) noteNotation(n grid.Notation) {
	switch {
	case n.Grouped && n.DecimalComma:
		r.Note("read numbers such as 1.234 as thousands; %s changes that", option.Decimal)
	case n.Grouped:
		r.Note("read numbers such as 1,234 as thousands; %s changes that", option.Decimal)
	}
}

func (r *Result) annotate(name string, cells []string) {
	if r.Sheet == nil {
		r.Sheet = &table.Sheet{IDs: r.Table.Samples}
	}
	r.Sheet.Columns = append(r.Sheet.Columns, table.Column{Name: name, Cells: cells})
}

// ErrNoRows says that a table has only a header.
var ErrNoRows = errors.New("the file holds no numeric table: it has names of columns, but no rows")

// Read reads a whole source as a table.
func Read(source grid.Source, o Options) (*Result, error) {
	g, err := grid.ReadAll(source)
	if err != nil {
		return nil, err
	}
	if g.Rows() == 0 {
		return nil, ErrNoRows
	}
	if long, err := findLong(g, o); err != nil {
		return nil, err
	} else if long != nil {
		return long.readAll(g)
	}
	w, err := newWide(g, o)
	if err != nil {
		return nil, err
	}
	if w.genesIn == table.GenesInRows {
		return w.genesFromRows()
	}
	if err := w.checkNumbering(); err != nil {
		return nil, err
	}
	return w.genesFromColumns()
}

// isAnnotation reports whether a name on the axis of the genes belongs to an annotation of the samples.
func (o Options) isAnnotation(name string) bool {
	return slices.Contains(o.Annotations, name) || grid.RoleOf(name) == grid.SampleDetail
}

// wanted returns a test for the genes to keep.
func (o Options) wanted() func(string) bool {
	if o.Genes == nil {
		return func(string) bool { return true }
	}
	set := setOf(o.Genes)
	return func(gene string) bool { return set[gene] }
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

package rows

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// Source is a grid.Source over the rows below a header.
type Source struct {
	// Notes tell what was skipped above the header and, once the rows have been read, below it.
	Notes []string
	// Unit is what a row is called in messages.
	Unit string
	// Ragged lets a row leave out empty cells at its end. Otherwise only cells of text after the last
	// column of numbers may be left out.
	Ragged bool

	open       func() Reader
	fields     []grid.Field
	headerLine int
	// margin is the number of empty columns on the left.
	margin int
	// numbersEnd is the number of cells up to the last column of numbers, or 0 if that is not known.
	numbersEnd int
	// quoting tells which of the header's names were in quotes. It is nil if the first name was quoted or empty.
	quoting []bool
}

// Find locates the header in the rows that each call of open gives from their start.
func Find(open func() Reader) (*Source, error) {
	o, err := readOpening(open())
	if err != nil {
		return nil, err
	}
	header, data, titles := o.header()
	joined, firstLine := twoRowHeader(header, data, titles)
	if joined != nil {
		header = joined
		titles = slices.DeleteFunc(slices.Clone(titles), func(r *Row) bool { return r.Line >= firstLine })
		data = slices.DeleteFunc(slices.Clone(data), func(r *Row) bool { return r.Line <= header.Line })
	}
	s := Under(header, open)
	s.numbersEnd = numbersEnd(data)
	if joined != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("joined the two header rows from line %d into names such as %s",
			firstLine, ids.Quote(header.Cells[header.Extent()-1])))
	}
	if len(titles) > 0 {
		start := ids.Quote(cmp.Or(titles[0].Cells...))
		s.Notes = append(s.Notes, fmt.Sprintf(
			"took line %d for the header, and skipped the title above it, which begins %s", header.Line, start))
	}
	if isOneShort(header, data, open) {
		s.fields = slices.Insert(s.fields, 0, grid.Field{})
		s.quoting = nil
		return s, nil
	}
	for s.fields[s.margin].Name == "" && len(data) > 0 && s.margin+1 < len(s.fields) &&
		!slices.ContainsFunc(data, func(r *Row) bool { return r.cell(s.margin) != "" }) {
		s.margin++
	}
	s.fields = s.fields[s.margin:]
	return s, nil
}

// Under returns the table below a known header.
func Under(header *Row, open func() Reader) *Source {
	s := &Source{Unit: "line", open: open, headerLine: header.Line, fields: make([]grid.Field, header.Extent())}
	for i := range s.fields {
		s.fields[i].Name = header.Cells[i]
	}
	if len(s.fields) > 0 && s.fields[0].Name != "" && !header.Quoted[0] {
		s.quoting = header.Quoted
	}
	return s
}

// Headerless makes the header the first row of the data.
func (s *Source) Headerless() { s.headerLine-- }

// Fields lists the columns. The caller may change their kinds from Raw to Label.
func (s *Source) Fields() []grid.Field { return s.fields }

// Read implements grid.Source.
func (s *Source) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	reader := s.open()
	b := s.newBlock(columns)
	lastData := s.headerLine
	var trimmed trimming
	for row := reader.Next(); row != nil; row = reader.Next() {
		if row.Line <= s.headerLine || s.isFiller(row) {
			continue
		}
		if s.isRemark(row, row.Line > lastData+1) {
			s.noteRemark(row)
			continue
		}
		lastData = row.Line
		if err := s.check(row); err != nil {
			return err
		}
		trimmed.add(row, s.margin+len(s.fields))
		if err := grid.CheckSize(len(b.lines)+1, len(columns)); err != nil {
			return err
		}
		b.add(row)
		if len(b.lines) == batch {
			if err := visit(b.finish()); err != nil {
				return err
			}
			b = s.newBlock(columns)
		}
	}
	if err := reader.Err(); err != nil {
		return err
	}
	if !s.Ragged && trimmed.isDamage() {
		return s.errShort(trimmed.first)
	}
	if len(b.lines) == 0 {
		return nil
	}
	return visit(b.finish())
}

func (s *Source) noteRemark(row *Row) {
	const mostNotes = 10
	note := fmt.Sprintf("skipped %s %d as a remark: %s", s.Unit, row.Line,
		ids.Quote(strings.TrimSpace(strings.Join(row.Cells, " "))))
	if len(s.Notes) < mostNotes && !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}

// isFiller reports whether a row is blank, a comment, or the header again. A row that starts with # and
// fills the columns is data, since names can start so.
func (s *Source) isFiller(row *Row) bool {
	extent := row.Extent()
	width := s.margin + len(s.fields)
	if extent == 0 {
		return true
	}
	if row.IsComment() {
		first := row.Cells[0]
		// A worksheet drops the missing values at the end of a row, so there a short row with numbers is data too.
		fills := len(row.Cells) >= width || s.Ragged && slices.ContainsFunc(row.Cells, isNumeric)
		return extent == 1 || extent > width || !fills || first == "#" || first[1] == ' ' || first[1] == '#'
	}
	return extent == width && row.Line > s.headerLine+1 && hasKnownName(row) &&
		slices.EqualFunc(row.Cells[s.margin:width], s.fields, func(cell string, f grid.Field) bool {
			return cell == f.Name
		})
}

func (s *Source) check(row *Row) error {
	width := s.margin + len(s.fields)
	switch {
	case row.Extent() > width:
		return fmt.Errorf("%s %d has %d cells, but the header has %d; name every column, "+
			"and quote any cell that holds the delimiter", s.Unit, row.Line, row.Extent(), width)
	case len(row.Cells) < cmp.Or(min(s.numbersEnd, width), width) && !s.Ragged:
		return s.errShort(row)
	}
	for i := range s.margin {
		if row.cell(i) != "" {
			return fmt.Errorf("%s %d has %s in column %d, to the left of the table; remove it",
				s.Unit, row.Line, ids.Quote(row.Cells[i]), i+1)
		}
	}
	return nil
}

func (s *Source) errShort(row *Row) error {
	return fmt.Errorf("%s %d, which begins %s, has %d of the header's %d cells; the file may be cut short, "+
		"and a remark must start with #", s.Unit, row.Line, ids.Quote(row.Cells[0]), len(row.Cells),
		s.margin+len(s.fields))
}

// block is a grid under construction.
type block struct {
	source  *Source
	grid    *grid.Grid
	columns []int
	lines   []int
	// bare tells which columns have had a cell without quotes.
	bare []bool
}

func (s *Source) newBlock(columns []int) *block {
	return &block{source: s, grid: grid.New(s.fields, columns, 0), columns: columns, bare: make([]bool, len(columns))}
}

func (b *block) add(row *Row) {
	b.lines = append(b.lines, row.Line)
	for i, c := range b.columns {
		c += b.source.margin
		cell := row.cell(c)
		b.grid.Columns[i].AddText(cell)
		b.bare[i] = b.bare[i] || c >= len(row.Quoted) || !row.Quoted[c]
	}
}

// finish returns the grid. A column becomes a Label if its name and all its cells are quoted while the header's first
// name is not. That is how convert marks a numeric annotation, so that it is not read as a gene.
func (b *block) finish() *grid.Grid {
	s, lines := b.source, b.lines
	for i, c := range b.columns {
		if s.quoting != nil && s.quoting[c] && !b.bare[i] {
			b.grid.Columns[i].Kind = grid.Label
		}
	}
	b.grid.Place = func(row int) string { return fmt.Sprintf("%s %d", s.Unit, lines[row]) }
	return b.grid
}

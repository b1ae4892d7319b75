// Package geo reads the series matrix files of the Gene Expression Omnibus.
package geo

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

const (
	tableBegin = "!series_matrix_table_begin"
	tableEnd   = "!series_matrix_table_end"
)

// Is reports whether the first lines of a text are those of a series matrix.
func Is(head []string) bool {
	if len(head) == 0 {
		return false
	}
	first := strings.ToLower(strings.TrimPrefix(head[0], `"`))
	return strings.HasPrefix(first, "!series_") || strings.HasPrefix(first, "!sample_")
}

// Open returns the table, with genes in rows, and the sheet of the samples' titles, sources and characteristics.
// Each call of open gives the rows from their start. The source is nil if the table is empty.
func Open(open func() rows.Reader) (*rows.Source, *table.Sheet, error) {
	reader := open()
	var described []*rows.Row
	row := reader.Next()
	for ; row != nil && !is(row, tableBegin); row = reader.Next() {
		if row.Extent() > 0 && strings.HasPrefix(row.Cells[0], "!Sample_") {
			described = append(described, row.Clone())
		}
	}
	header := nextFilled(reader)
	if header == nil || is(header, tableEnd) {
		return nil, nil, cutShort(reader)
	}
	header = header.Clone()
	sheet, err := sampleSheet(header.Cells[1:header.Extent()], described)
	if err != nil {
		return nil, nil, err
	}
	if first := nextFilled(reader); first == nil {
		return nil, nil, cutShort(reader)
	} else if is(first, tableEnd) {
		return nil, sheet, nil
	}
	return rows.Under(header, func() rows.Reader { return &untilEnd{Reader: open()} }), sheet, nil
}

// ErrEmpty explains a series whose table has no rows.
var ErrEmpty = option.Errorf("the table of this GEO series matrix is empty, as it is for most sequencing studies; "+
	"take the counts from the series' supplementary files, and pass this file as %s", option.Sheet)

func is(row *rows.Row, mark string) bool {
	return len(row.Cells) > 0 && strings.EqualFold(row.Cells[0], mark)
}

func nextFilled(r rows.Reader) *rows.Row {
	row := r.Next()
	for row != nil && row.Extent() == 0 {
		row = r.Next()
	}
	return row
}

func cutShort(r rows.Reader) error {
	if err := r.Err(); err != nil {
		return err
	}
	return errors.New("the GEO series matrix has no whole table that ends in " + tableEnd +
		", so it is truncated; download it again")
}

// untilEnd stops at the end of the table, and fails if there is none.
type untilEnd struct {
	rows.Reader
	ended bool
}

func (u *untilEnd) Next() *rows.Row {
	row := u.Reader.Next()
	u.ended = u.ended || row != nil && is(row, tableEnd)
	if u.ended {
		return nil
	}
	return row
}

func (u *untilEnd) Err() error {
	if u.ended {
		return nil
	}
	return cutShort(u.Reader)
}

// sampleSheet makes a column for each key of the "key: value" characteristics. It goes by each cell's key and not by
// its row, because GEO shifts the cells up when a sample lacks a characteristic.
func sampleSheet(samples []string, described []*rows.Row) (*table.Sheet, error) {
	sheet := &table.Sheet{IDs: samples}
	position := map[string]int{}
	set := func(name string, sample int, value string) {
		at, ok := position[name]
		if !ok {
			at = len(sheet.Columns)
			position[name] = len(sheet.Columns)
			sheet.Columns = append(sheet.Columns, table.Column{Name: name, Cells: make([]string, len(samples))})
		}
		cell := &sheet.Columns[at].Cells[sample]
		if grid.IsMissingLabel(value) {
			return
		}
		if *cell == "" {
			*cell = value
		} else {
			*cell += "; " + value
		}
	}
	order, err := columnOrder(samples, described)
	if err != nil {
		return nil, err
	}
	seen := map[string]int{}
	for _, row := range described {
		name := strings.TrimPrefix(row.Cells[0], "!Sample_")
		characteristic := strings.HasPrefix(name, "characteristics_")
		if !characteristic && name != "title" && name != "description" && name != "platform_id" &&
			!strings.HasPrefix(name, "source_name_") {
			continue
		}
		channel := ""
		if strings.HasSuffix(name, "_ch2") {
			channel = "_ch2"
		}
		seen[name]++
		if seen[name] > 1 {
			name = fmt.Sprintf("%s.%d", name, seen[name]-1)
		}
		for sample, at := range order {
			if at < 1 || at >= len(row.Cells) || row.Cells[at] == "" {
				continue
			}
			if err := grid.CheckSize(100*len(samples), len(sheet.Columns)); err != nil {
				return nil, fmt.Errorf("line %d: the samples have too many different characteristics", row.Line)
			}
			if key, value, found := strings.Cut(row.Cells[at]+" ", ": "); characteristic && found {
				set(strings.TrimSpace(key)+channel, sample, strings.TrimSpace(value))
			} else {
				set(name, sample, row.Cells[at])
			}
		}
	}
	return sheet, nil
}

// columnOrder finds each of the table's samples in the rows above it, in case someone moved or removed columns.
func columnOrder(samples []string, described []*rows.Row) ([]int, error) {
	order := make([]int, len(samples))
	at := slices.IndexFunc(described, func(r *rows.Row) bool { return is(r, "!Sample_geo_accession") })
	if at < 0 {
		for i := range order {
			order[i] = i + 1
		}
		return order, nil
	}
	position := lists.Places(described[at].Cells)
	for i, sample := range samples {
		order[i] = position[sample]
		if order[i] == 0 {
			return nil, fmt.Errorf("the table's sample %q is not among the accessions on line %d; restore its name",
				sample, described[at].Line)
		}
	}
	return order, nil
}

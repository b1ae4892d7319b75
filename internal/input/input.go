// Package input recognises a file by its content and hands it to its format.
//
// The path "-" is standard input. An error about the data, or a file that is not there, matches fault.ErrData
// and names the file. A failure of the machine, such as a denied permission, does not.
package input

import (
	"errors"
	"io"
	"slices"

	"github.com/thetacut/thetacut/internal/format/geo"
	"github.com/thetacut/thetacut/internal/format/jsonfile"
	"github.com/thetacut/thetacut/internal/format/layout"
	"github.com/thetacut/thetacut/table"
)

// Orientation tells which way a table lies. It prints as "genes in rows" or "genes in columns".
type Orientation = layout.Orientation

// The orientations. A long table counts as having genes in rows.
const (
	Undecided      = layout.Undecided
	GenesInRows    = layout.GenesInRows
	GenesInColumns = layout.GenesInColumns
)

// Options say what the user knows about a table.
type Options struct {
	GenesIn Orientation
	// Sheet's IDs decide the orientation.
	Sheet *table.Sheet
	// Worksheet names the sheet of a workbook.
	Worksheet string
	// Annotations name columns or rows that describe samples, even with numbers. The file need not have them.
	Annotations []string
	// AllowMissing lets missing cells through as NaN.
	AllowMissing bool
}

// Loaded is a table, with what else its file held.
type Loaded struct {
	Table *table.Table
	// Sheet holds the file's own annotations in the order of Table.Samples, or is nil.
	Sheet           *table.Sheet
	Format          string
	GenesIn         Orientation
	Notes, Warnings []string
	// Repeated lists the genes whose name stands more than once in the file.
	Repeated []string
	// SHA256 is what Checksum gives for the file.
	SHA256 string
}

// ReadTable reads an expression table from a file or a folder of parts.
func ReadTable(path string, o Options) (loaded *Loaded, err error) {
	err = withDocument(path, o.Worksheet, func(d *document) error {
		if err := d.checkIsTable(); err != nil {
			return err
		}
		result, err := layout.Read(d.source, d.options(o))
		if err != nil {
			return err
		}
		loaded = d.loaded(result)
		loaded.SHA256, err = d.checksum()
		return err
	})
	if err != nil {
		return nil, err
	}
	return loaded, nil
}

// Scan passes a table's samples to visit in batches, in the file's order, and returns visit's error as it is.
//
// Every batch holds the same genes: those of genes that the file has, in the file's order, or all for nil.
// Notes and warnings come once. SHA256 is set only for a pipe, which Checksum could not read again.
// A repeated sample is refused only within a batch.
func Scan(path string, o Options, genes []string, visit func(*Loaded) error) error {
	var stopped error
	err := withDocument(path, o.Worksheet, func(d *document) (err error) {
		if err := d.checkIsTable(); err != nil {
			return err
		}
		sum := ""
		if d.piped {
			if sum, err = d.checksum(); err != nil {
				return err
			}
		}
		options := d.options(o)
		options.Genes = genes
		return layout.Scan(d.source, options, func(result *layout.Result) error {
			loaded := d.loaded(result)
			loaded.SHA256 = sum
			d.notes, d.warnings = nil, nil
			stopped = visit(loaded)
			return stopped
		})
	})
	if stopped != nil {
		return stopped
	}
	return err
}

// ReadJSON reads a file of settings in any text encoding, and refuses unknown and repeated keys.
func ReadJSON[T any](path string, into *T) error {
	f, err := openFile(path)
	if err != nil {
		return blame(path, err)
	}
	defer f.close()
	return blame(path, f.explain(jsonfile.Decode(io.NewSectionReader(f.data, 0, f.data.Size()), into)))
}

func (d *document) checkIsTable() error {
	switch {
	case d.source != nil:
		return nil
	case d.format == formatGEO:
		return geo.ErrEmpty
	}
	return errors.New("the file holds no numeric table: it is a CLS file of labels, which goes with --samples")
}

func (d *document) options(o Options) layout.Options {
	options := layout.Options{
		GenesIn: o.GenesIn, Sheet: o.Sheet, Annotations: o.Annotations, AllowMissing: o.AllowMissing,
		Declared: d.declared, ExpectComma: d.expectComma,
	}
	if d.declared && o.GenesIn == Undecided {
		options.GenesIn = GenesInRows
	}
	return options
}

func (d *document) loaded(r *layout.Result) *Loaded {
	l := &Loaded{
		Table: r.Table, Sheet: r.Sheet, Format: d.format, GenesIn: r.GenesIn, Repeated: r.Repeated,
		Notes: slices.Concat(d.notes, r.Notes), Warnings: slices.Concat(d.warnings, r.Warnings),
	}
	if r.Long {
		l.Format += ", long"
	}
	if d.sheet != nil && len(d.sheet.Columns) > 0 && slices.Equal(d.sheet.IDs, r.Table.Samples) {
		l.Sheet = &table.Sheet{IDs: r.Table.Samples, Columns: d.sheet.Columns}
		if r.Sheet != nil {
			l.Sheet.Columns = slices.Concat(d.sheet.Columns, r.Sheet.Columns)
		}
	}
	return l
}

// Package input recognises a file by its content and hands it to its format.
//
// The path "-" is standard input. An error about the data, or a file that is not there, matches errs.ErrData
// and names the file. A failure of the machine, such as a denied permission, does not.
package input

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store/internal/format/geo"
	"github.com/thetacut/thetacut/store/internal/format/jsonfile"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/layout"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// ReadTable reads an expression table from a file or a folder of parts.
func ReadTable(path string, o table.ReadOptions) (loaded *table.Loaded, err error) {
	err = withTable(path, settingsFor(o), o, func(d *document) error {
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
// Notes and warnings come once. A repeated sample is refused only within a batch.
// The next batch is read while visit works on the last.
//
// It returns the checksum of what it read, and fails if a file was written meanwhile.
func Scan(path string, o table.ReadOptions, genes []string, visit func(*table.Loaded) error) (string, error) {
	return scan(path, settingsFor(o), o, genes, visit)
}

// ScanPart is Scan for a file that another program may be writing. It reads a private copy, so that the checksum is
// that of exactly the bytes that were read. A file without rows has a checksum beside its error.
func ScanPart(path string, o table.ReadOptions, genes []string, visit func(*table.Loaded) error) (string, error) {
	s := settingsFor(o)
	s.private = true
	return scan(path, s, o, genes, visit)
}

func scan(path string, s settings, o table.ReadOptions, genes []string,
	visit func(*table.Loaded) error) (checksum string, err error) {
	read := func(emit func(*table.Loaded) error) error {
		return withTable(path, s, o, func(d *document) error {
			var hashing sync.WaitGroup
			var hashErr error
			hashing.Go(func() { checksum, hashErr = d.checksum() })
			options := d.options(o)
			options.Genes = genes
			err := layout.Scan(d.source, options, func(result *layout.Result) error { return emit(d.loaded(result)) })
			hashing.Wait()
			return cmp.Or(err, hashErr)
		})
	}
	err = parallel.Ahead(read, visit)
	return checksum, err
}

// ReadJSON reads a file of settings, and refuses unknown and repeated keys.
func ReadJSON[T any](path string, into *T) error {
	if err := objects.CheckPath(path); err != nil {
		return err
	}
	f, err := openFile(path)
	if err != nil {
		return withPath(path, err)
	}
	defer f.close()
	return withPath(path, f.explain(jsonfile.Decode(io.NewSectionReader(f.data, 0, f.data.Size()), into)))
}

func settingsFor(o table.ReadOptions) settings {
	return settings{worksheet: workbook.Want{Name: o.Worksheet, Option: option.Worksheet}, encoding: o.Encoding,
		valueColumn: o.ValueColumn, isTable: true}
}

func withTable(path string, s settings, o table.ReadOptions, use func(*document) error) error {
	if o.Decimal != "" && o.Decimal != table.DecimalPoint && o.Decimal != table.DecimalComma {
		return errs.Usage("%s is %q; choose point or comma", option.Decimal, o.Decimal)
	}
	return withDocument(path, s, func(d *document) error {
		if err := d.checkIsTable(); err != nil {
			return err
		}
		return use(d)
	})
}

func (d *document) checkIsTable() error {
	switch {
	case d.rows != nil && ids.Shared(vocabulary.Cuffdiff, grid.Names(d.rows.Fields())) == len(vocabulary.Cuffdiff):
		return errors.New("this is a comparison by Cuffdiff, whose value_1 and value_2 are the means of two groups, " +
			"and not samples; give a table with a column for each sample, such as Cuffnorm's genes.fpkm_table")
	case d.source != nil:
		return nil
	case d.format == formatGEO:
		return geo.ErrEmpty
	}
	return option.Errorf("the file holds no numeric table: it is a CLS file of labels, which goes with %s",
		option.Sheet)
}

func (d *document) options(o table.ReadOptions) layout.Options {
	options := layout.OptionsFrom(o)
	options.Declared = d.declared
	options.Presumed = d.presumed
	options.Notation.ExpectComma = d.notation.ExpectComma
	options.Notation.StoredPoints = d.notation.StoredPoints
	if d.joined {
		options.ValueColumn = ""
	}
	if d.joined || d.declared && o.GenesIn == table.Undecided {
		options.GenesIn = table.GenesInRows
	}
	return options
}

// takeMessages returns the notes and warnings that have arisen since the last call.
func (d *document) takeMessages() notes.Log {
	if d.lines != nil && d.lines.AssumedCodePage() && !d.notedCodePage {
		d.log.Note("the file is not UTF-8, so it was read as Windows-1252; %s names another encoding", option.Encoding)
		d.notedCodePage = true
	}
	if d.rows != nil {
		d.log.AddAll(notes.Log{Notes: d.rows.Notes})
		d.rows.Notes = nil
	}
	taken := d.log.Log
	d.log = notes.Logger{}
	return taken
}

func (d *document) loaded(r *layout.Result) *table.Loaded {
	l := r.Loaded(d.format)
	log := d.takeMessages()
	l.Notes = slices.Concat(log.Notes, r.Notes)
	l.Warnings = slices.Concat(log.Warnings, r.Warnings)
	if columns := d.describing(r.Table.Samples); columns != nil {
		l.Annotations = &table.Sheet{IDs: r.Table.Samples, Columns: columns}
		if r.Sheet != nil {
			l.Annotations.Columns = slices.Concat(columns, r.Sheet.Columns)
		}
	}
	return l
}

// describing returns the format's own annotations of the samples, or nil unless it has them all.
func (d *document) describing(samples []string) []table.Column {
	if d.sheet == nil || len(d.sheet.Columns) == 0 || ids.Shared(samples, d.sheet.IDs) < len(samples) {
		return nil
	}
	places := lists.Places(d.sheet.IDs)
	rows := lists.Map(samples, func(sample string) int { return places[sample] })
	return lists.Map(d.sheet.Columns, func(c table.Column) table.Column {
		return table.Column{Name: c.Name, Cells: lists.Pick(c.Cells, rows)}
	})
}

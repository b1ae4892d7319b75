package input

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/ids"
	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/store/internal/format/gct"
	"github.com/thetacut/thetacut/store/internal/format/geo"
	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/table"
)

const (
	formatGEO    = "GEO series matrix"
	formatSpaced = "text separated by spaces"
)

// document is a recognised file or folder.
type document struct {
	format string
	// source is nil if the file has only a sheet.
	source grid.Source
	// rows is the source again, if its header had to be found.
	rows *rows.Source
	// sheet is what the format keeps apart from the table.
	sheet *table.Sheet
	// declared tells that the format fixes the layout.
	declared, expectComma bool
	notes, warnings       []string
	piped                 bool
	checksum              func() (string, error)
}

// withDocument opens a file or folder for the time that use takes, and blames it for any error.
func withDocument(path, worksheet string, use func(*document) error) error {
	if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
		d, err := openFolder(path)
		if err == nil {
			err = use(d)
		}
		return blame(path, err)
	}
	return blame(path, withFile(path, worksheet, use))
}

func withFile(path, worksheet string, use func(*document) error) error {
	f, err := openFile(path)
	if err != nil {
		return err
	}
	defer f.close()
	d, err := recognise(f, worksheet)
	if err == nil {
		d.piped, d.checksum = f.piped, f.checksum
		err = use(d)
	}
	return f.explain(err)
}

func magicOf(r io.Reader) (string, error) {
	magic, err := io.ReadAll(io.LimitReader(r, 512))
	return string(magic), err
}

func recognise(f *file, worksheet string) (*document, error) {
	magic, err := magicOf(decompress(f.data, ""))
	if err != nil {
		return nil, err
	}
	compression := compressionOf(magic)
	open := func() io.Reader { return decompress(f.data, compression) }
	magic, err = magicOf(open())
	if err != nil {
		return nil, err
	}
	if err := refuseForeign(magic); err != nil {
		return nil, err
	}
	isArrow := strings.HasPrefix(magic, "ARROW1\x00") || strings.HasPrefix(magic, "\xff\xff\xff\xff")
	isWorkbook := strings.HasPrefix(magic, "PK\x03\x04")
	data := f.data
	if compression != "" && (isParquet(magic) || isArrow || isWorkbook) {
		data, err = f.spool(open())
		if err != nil {
			return nil, err
		}
	}
	d := &document{}
	switch {
	case isParquet(magic):
		d.format = "Parquet"
		d.source, err = parquet.Open(data)
	case isArrow:
		d.format = "Arrow"
		d.source, err = parquet.OpenArrow(data)
	case isWorkbook:
		err = d.openWorkbook(data, worksheet)
	default:
		err = d.openText(open)
	}
	if worksheet != "" && !isWorkbook {
		d.warnings = append(d.warnings, "Options.Worksheet has no effect, since the table is not a workbook")
	}
	return d, err
}

// isParquet looks past the magic number, because PAR1 is also the name of a gene.
func isParquet(magic string) bool {
	return (strings.HasPrefix(magic, "PAR1") || strings.HasPrefix(magic, "PARE")) && strings.ContainsAny(magic, "\x00\x15") || magic == "PAR1"
}

// refuseForeign names the formats that people bring and that are not read.
func refuseForeign(magic string) error {
	const export = "; export the table as Parquet or CSV"
	for _, foreign := range [][2]string{
		{"\xd0\xcf\x11\xe0", "an old .xls or a password-protected workbook; save it as .xlsx or CSV"},
		{"\x89HDF", "an HDF5 file, such as .h5ad or .loom" + export},
		{"X\n\x00\x00", "an R data file" + export},
		{"RDX2\n", "an R data file" + export},
		{"RDX3\n", "an R data file" + export},
		{"\x93NUMPY", "a NumPy array" + export},
		{"%%MatrixMarket", "a Matrix Market file, which has no names" + export},
		{"FEA1\x00", "a Feather file of version 1; write it as version 2"},
		{"\xfd7zXZ", "compressed with xz; unpack it, or use gzip or zstd"},
		{"\x1f\x8b", "compressed twice; unpack it once"},
		{"%PDF", "a PDF document" + export},
		{"^DATABASE", "a GEO SOFT file; download the series matrix instead"},
		{"<!DOCTYPE", "a web page; the download may have failed"},
		{"<!doctype", "a web page; the download may have failed"},
		{"<html", "a web page; the download may have failed"},
		{"<?xml", "an XML document" + export},
		{"version https://git-lfs", "a Git LFS pointer; run git lfs pull"},
	} {
		if strings.HasPrefix(magic, foreign[0]) {
			return errors.New("this is " + foreign[1])
		}
	}
	if len(magic) > 262 && magic[257:262] == "ustar" && strings.Contains(magic, "\x00") {
		return errors.New("this is a tar archive; unpack it")
	}
	return nil
}

func (d *document) openWorkbook(data *io.SectionReader, name string) error {
	sheet, err := workbook.Read(data, name)
	if err != nil {
		return err
	}
	d.format = "Excel workbook"
	if len(sheet.Others) > 0 {
		d.warnings = append(d.warnings, fmt.Sprintf("read the worksheet %q, and not %s; Options.Worksheet chooses another", sheet.Name, ids.List(sheet.Others, 10)))
	}
	if err := d.findRows(sheet.Open); err != nil {
		return fmt.Errorf("worksheet %q: %w", sheet.Name, err)
	}
	d.rows.Unit = fmt.Sprintf("worksheet %q, row", sheet.Name)
	d.rows.Ragged = true
	return nil
}

func (d *document) openText(open func() io.Reader) error {
	head, err := text.Head(text.NewLines(open()))
	if err != nil {
		return err
	}
	delimiter := byte('\t')
	openRows := func() rows.Reader { return text.NewReader(text.NewLines(open()), delimiter) }
	switch {
	case geo.Is(head):
		d.format, d.declared = formatGEO, true
		var source *rows.Source
		source, d.sheet, err = geo.Open(openRows)
		if source != nil {
			d.source = source
		}
	case gct.Is(head):
		d.format = "GCT"
		d.declared = true
		delimiter = text.FindDelimiter(head[min(2, len(head)):])
		d.source, d.sheet, err = gct.Open(openRows)
	case gct.IsCLS(head):
		d.format = "CLS"
		d.sheet, err = gct.ReadCLS(text.NewLines(open()))
	default:
		delimiter = text.FindDelimiter(head)
		d.format = map[byte]string{'\t': "TSV", ',': "CSV", ';': "CSV", ' ': formatSpaced}[delimiter]
		if d.format == "" {
			d.format = "delimited text"
		}
		err = d.findRows(openRows)
	}
	d.expectComma = delimiter == ';'
	return err
}

var featureCountsHeader = []string{"Geneid", "Chr", "Start", "End", "Strand", "Length"}

func (d *document) findRows(open func() rows.Reader) (err error) {
	d.rows, err = rows.Find(open)
	if err != nil {
		return err
	}
	d.source = d.rows
	d.notes = append(d.notes, d.rows.Notes...)
	if fields, n := d.rows.Fields(), len(featureCountsHeader); len(fields) > n && slices.Equal(grid.Names(fields[:n]), featureCountsHeader) {
		d.format = "featureCounts"
	}
	return nil
}

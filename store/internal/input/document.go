package input

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/store/internal/format/arff"
	"github.com/thetacut/thetacut/store/internal/format/gct"
	"github.com/thetacut/thetacut/store/internal/format/geo"
	"github.com/thetacut/thetacut/store/internal/format/packed"
	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

const (
	formatGEO    = "GEO series matrix"
	formatSpaced = "text separated by spaces"
	zipMagic     = "PK\x03\x04"
)

// document is a recognised file or folder.
type document struct {
	format string
	// source is nil if the file has only a sheet.
	source grid.Source
	// rows is the same as source for delimited text and workbooks, whose header must be searched for. Otherwise it is
	// nil.
	rows *rows.Source
	// sheet holds the sample annotations that a format such as GEO stores apart from the table.
	sheet *table.Sheet
	// declared is true if the format fixes the layout, as GCT does.
	declared bool
	// joined is true if the table was assembled from several files. It then has genes in rows.
	joined bool
	// presumed is the orientation that the format has unless the content says otherwise.
	presumed table.Orientation
	notation grid.Hint
	// worksheets lists the other worksheets that may be meant, and openWorksheet opens one of them.
	worksheets    []string
	openWorksheet func(name string) (*document, error)

	// lines is the latest pass over a text file, or nil.
	lines *text.Lines
	// log holds the notes and warnings that takeMessages has not yet returned.
	log notes.Logger
	// notedCodePage keeps the note on the encoding from coming with every batch.
	notedCodePage bool

	checksum func() (string, error)
}

// settings are what is known of a file before it is opened.
type settings struct {
	worksheet             workbook.Want
	encoding, valueColumn string
	// isTable says that an expression table is wanted, which may come as one file for each sample.
	isTable bool
	// private asks for a copy of a local file, which no other program can change.
	private bool
}

// forWords are the settings for a sample sheet, a list of genes or a gene map.
var forWords = settings{worksheet: workbook.Want{Words: true}}

// withDocument opens a file or folder, calls use, and closes it again. Any error names the path.
func withDocument(path string, s settings, use func(*document) error) error {
	if err := objects.CheckPath(path); err != nil {
		return err
	}
	if err := text.CheckEncoding(s.encoding); err != nil {
		return err
	}
	if IsFolder(path) {
		d, err := openFolder(path, s)
		if err == nil {
			d.checksum = func() (string, error) { return folderChecksum(path) }
			err = use(d)
		}
		return withPath(path, err)
	}
	return withPath(path, withFile(path, s, func(d *document) error {
		if s.isTable {
			if err := d.readAsOneSample(path, s); err != nil {
				return err
			}
		}
		return use(d)
	}))
}

func withFile(path string, s settings, use func(*document) error) error {
	f, err := openFile(path)
	if err != nil {
		return err
	}
	defer f.close()
	if s.private {
		if err := f.makePrivate(); err != nil {
			return f.explain(err)
		}
	}
	d, err := recognise(f, s)
	if err == nil {
		d.checksum = f.checksum
		err = use(d)
	}
	if f.wasWritten() {
		return ErrWritten
	}
	return f.explain(err)
}

func magicOf(r io.Reader) (string, error) {
	magic, err := io.ReadAll(io.LimitReader(r, 512))
	return string(magic), err
}

func recognise(f *file, s settings) (*document, error) {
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
	isWorkbook := strings.HasPrefix(magic, zipMagic)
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
	case strings.HasPrefix(magic, packed.Magic):
		d.format = "from R"
		d.source, err = packed.Open(data)
	case isWorkbook:
		err = d.openWorkbook(data, s.worksheet)
	default:
		err = d.openText(func() *text.Lines {
			d.lines = text.NewLinesIn(open(), s.encoding)
			return d.lines
		})
	}
	if s.worksheet.Name != "" && !isWorkbook {
		d.log.Warn("%s has no effect, since the file is not a workbook", s.worksheet.Option)
	}
	return d, err
}

// isParquet looks past the magic number, because PAR1 is also the name of a gene.
func isParquet(magic string) bool {
	return (strings.HasPrefix(magic, "PAR1") || strings.HasPrefix(magic, "PARE")) &&
		strings.ContainsAny(magic, "\x00\x15") || magic == "PAR1"
}

// refuseForeign returns an error with advice if the first bytes are those of a known but unsupported format.
func refuseForeign(magic string) error {
	for _, foreign := range vocabulary.Foreigns {
		if strings.HasPrefix(magic, foreign.Magic) {
			return errors.New("this is " + foreign.Advice)
		}
	}
	if len(magic) > 262 && magic[257:262] == "ustar" && strings.Contains(magic, "\x00") {
		return errors.New("this is a tar archive; unpack it")
	}
	return nil
}

func (d *document) openWorkbook(data *io.SectionReader, want workbook.Want) error {
	sheet, err := workbook.Read(data, want)
	if err != nil {
		return err
	}
	d.format = "Excel workbook"
	d.notation.StoredPoints = true
	d.worksheets = sheet.Others
	d.openWorksheet = func(name string) (*document, error) {
		other := &document{}
		return other, other.openWorkbook(data, workbook.Want{Name: name})
	}
	if sheet.HasSheetBeside {
		d.log.Note("left out the sample sheet beside the table; to use it, "+
			"give the workbook as %s too", option.Sheet)
	}
	if len(sheet.Others) > 0 && !want.Words {
		d.log.Warn("read the worksheet %q, and not %s; %s chooses another",
			sheet.Name, ids.List(sheet.Others, 10), option.Worksheet)
	}
	if err := d.findRows(sheet.Open); err != nil {
		return fmt.Errorf("worksheet %q: %w", sheet.Name, err)
	}
	d.rows.Unit = fmt.Sprintf("worksheet %q, row", sheet.Name)
	d.rows.Ragged = true
	return nil
}

func (d *document) openText(open func() *text.Lines) error {
	head, err := text.Head(open())
	if err != nil {
		return err
	}
	delimiter := byte('\t')
	openRows := func() rows.Reader { return text.NewReader(open(), delimiter) }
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
	case gct.IsRES(head):
		d.format, d.declared = "RES", true
		d.source, err = gct.OpenRES(openRows)
	case arff.Is(head):
		d.format, d.presumed = "ARFF", table.GenesInColumns
		d.source, err = arff.Open(open)
	case gct.IsCLS(head):
		d.format = "CLS"
		d.sheet, err = gct.ReadCLS(open())
	default:
		delimiter = text.FindDelimiter(head)
		d.format = map[byte]string{'\t': "TSV", ',': "CSV", ';': "CSV", ' ': formatSpaced}[delimiter]
		if d.format == "" {
			d.format = "delimited text"
		}
		err = d.findRows(openRows)
	}
	d.notation.ExpectComma = delimiter == ';'
	return err
}

func (d *document) findRows(open func() rows.Reader) (err error) {
	d.rows, err = rows.Find(open)
	if err != nil {
		return err
	}
	d.source = d.rows
	fields, n := d.rows.Fields(), len(vocabulary.FeatureCounts)
	if len(fields) > n && slices.Equal(grid.Names(fields[:n]), vocabulary.FeatureCounts) {
		d.format = "featureCounts"
	}
	return nil
}

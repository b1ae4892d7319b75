package output

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// WriteTable writes a table with samples in rows: a column named sample, any annotations as text, and the genes.
// The suffix of the path chooses the format, and "-" is an Arrow stream on standard output.
// The file appears whole or not at all.
func WriteTable(ctx context.Context, path string, t *table.Table, annotations *table.Sheet) error {
	format, compression, err := formatOf(path)
	if err != nil {
		return err
	}
	f, labels, err := frameOf(t, annotations)
	if err != nil {
		return err
	}
	if format == ".xlsx" && len(f) > workbook.MostColumns && len(labels) == 0 {
		f = genesInRows(t)
	}
	write := func(w io.Writer) error {
		buffered := bufio.NewWriterSize(interruptible{w, ctx}, 256<<10)
		err := compressed(buffered, compression, func(w io.Writer) error { return encode(w, format, f, labels) })
		if err != nil {
			return err
		}
		return buffered.Flush()
	}
	if path == "-" {
		return write(os.Stdout)
	}
	save := replace
	if objects.Is(path) {
		save = upload
	}
	if err := save(path, write); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// CheckPath returns the error that WriteTable would give for the path's suffix, before any work is done.
func CheckPath(path string) error {
	_, _, err := formatOf(path)
	return err
}

func formatOf(path string) (format, compression string, err error) {
	if path == "-" {
		return ".arrows", "", nil
	}
	if err := objects.CheckPath(path); err != nil {
		return "", "", err
	}
	name := strings.ToLower(path)
	format = filepath.Ext(name)
	if format == ".gz" || format == ".zst" {
		compression = format
		format = filepath.Ext(strings.TrimSuffix(name, format))
	}
	switch format {
	case ".tsv", ".csv":
		return format, compression, nil
	case ".parquet", ".arrow", ".feather", ".arrows", ".xlsx":
		if compression == "" {
			return format, "", nil
		}
	}
	return "", "", errs.Usage("cannot tell the format from the name %q; end it in .parquet, .arrow, .feather, "+
		".arrows, .xlsx, .tsv or .csv, the last two with .gz or .zst if you like", path)
}

// frameOf lays out the columns, and returns the names of the annotations among them.
func frameOf(t *table.Table, annotations *table.Sheet) (f table.Frame, labels []string, err error) {
	if err := t.Validate(); err != nil {
		return nil, nil, err
	}
	taken := make(map[string]bool, len(t.Genes))
	for _, gene := range t.Genes {
		taken[gene] = true
	}
	if taken["sample"] {
		return nil, nil, errs.Data(`a gene is named "sample", like the column of IDs; rename it, or check %s`,
			option.GenesIn)
	}
	taken["sample"] = true
	f = table.Frame{table.TextSeries("sample", t.Samples)}
	if annotations != nil && len(annotations.Columns) > 0 {
		rows, _, err := annotations.Match(t.Samples)
		if err != nil {
			return nil, nil, err
		}
		for _, c := range annotations.Columns {
			cells := make([]string, len(rows))
			for i, row := range rows {
				if row >= 0 && row < len(c.Cells) {
					cells[i] = c.Cells[row]
				}
			}
			name := c.Name
			for n := 1; taken[name] || name == ""; n++ {
				name = fmt.Sprintf("%s.%d", c.Name, n)
			}
			taken[name] = true
			f = append(f, table.TextSeries(name, cells))
			labels = append(labels, name)
		}
	}
	for g, gene := range t.Genes {
		f = append(f, table.FloatSeries(gene, t.Gene(g)))
	}
	return f, labels, nil
}

// genesInRows transposes a table that has more genes than a worksheet has columns.
func genesInRows(t *table.Table) table.Frame {
	f := table.Frame{table.TextSeries("gene", t.Genes)}
	for s, sample := range t.Samples {
		values := make([]float64, len(t.Genes))
		for g := range values {
			values[g] = t.Gene(g)[s]
		}
		f = append(f, table.FloatSeries(sample, values))
	}
	return f
}

func encode(w io.Writer, format string, f table.Frame, labels []string) error {
	var add func(table.Frame) error
	var finish func() error
	batch := grid.BatchRows(len(f))
	switch format {
	case ".parquet":
		// Each row group adds a footer entry for every gene, so they are kept few.
		batch = 1 << 17
		add, finish = parquet.Write(w, f, labels)
	case ".xlsx":
		add, finish = workbook.Write(w, "expression", f)
	case ".tsv":
		add, finish = writeDelimited(w, f, labels, '\t')
	case ".csv":
		add, finish = writeDelimited(w, f, labels, ',')
	default:
		add, finish = parquet.WriteArrow(w, f, labels, format == ".arrows")
	}
	for from := 0; from < f.Rows(); from += batch {
		if err := add(slice(f, from, min(from+batch, f.Rows()))); err != nil {
			return err
		}
	}
	return finish()
}

func compressed(w io.Writer, compression string, write func(io.Writer) error) (err error) {
	var packer io.WriteCloser
	switch compression {
	case ".gz":
		packer = gzip.NewWriter(w)
	case ".zst":
		packer, err = zstd.NewWriter(w, zstd.WithEncoderConcurrency(1))
		if err != nil {
			return err
		}
	default:
		return write(w)
	}
	if err := write(packer); err != nil {
		return err
	}
	return packer.Close()
}

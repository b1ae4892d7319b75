package output_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

var awkward = []string{"#1", "<b>x</b>", "a&b", "=1+1", "β-actin", `say "hi"`, "a\tb", "a,b;c", "# c", " padded ", "NA",
	"007", "two\r\nlines", `back\`}

var extremes = []float64{0.1, math.Copysign(0, -1), 5e-324, math.MaxFloat64, 1e21, -1.0 / 3, 123456789012, math.NaN()}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func TestTableReadsBack(t *testing.T) {
	want := &table.Table{Samples: awkward, Genes: awkward}
	stages := make([]string, len(awkward))
	for i := range len(awkward) * len(awkward) {
		want.Values = append(want.Values, extremes[i%len(extremes)])
		stages[i%len(stages)] = []string{"1", "2", "3", "X", ""}[i%5]
	}
	sheet := &table.Sheet{IDs: awkward, Columns: []table.Column{
		{Name: "stage", Cells: stages}, {Name: "age", Cells: slices.Repeat([]string{"57"}, len(awkward))},
		{Name: "note", Cells: awkward},
	}}
	for _, suffix := range []string{"parquet", "arrow", "feather", "arrows", "tsv", "CSV", "tsv.gz", "csv.zst"} {
		t.Run(suffix, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "t."+suffix)
			check(t, output.WriteTable(t.Context(), path, want, sheet))
			got, err := input.ReadTable(path, table.ReadOptions{AllowMissing: true})
			check(t, err)
			if !slices.Equal(got.Table.Samples, awkward) || !slices.Equal(got.Table.Genes, awkward) ||
				!slices.EqualFunc(got.Table.Values, want.Values, sameBits) ||
				!reflect.DeepEqual(got.Annotations, sheet) {
				t.Errorf("got %+v %+v\n%v\n%+v", got.Table.Samples, got.Table.Genes, got.Table.Values, got.Annotations)
			}
			if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 {
				t.Errorf("the folder holds %v", left)
			}
		})
	}
}

func TestTableOnStandardOutput(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "out"))
	check(t, err)
	defer f.Close()
	defer func(old *os.File) { os.Stdout = old }(os.Stdout)
	os.Stdout = f
	want := &table.Table{Samples: []string{"a"}, Genes: []string{"x"}, Values: []float64{1}}
	check(t, output.WriteTable(t.Context(), "-", want, nil))
	got, err := input.ReadTable(f.Name(), table.ReadOptions{})
	check(t, err)
	if got.Format != "Arrow" || !reflect.DeepEqual(got.Table, want) {
		t.Errorf("got %v", got)
	}
}

func TestUnknownSuffix(t *testing.T) {
	for _, name := range []string{"t.xls", "t", "t.gz", "t.parquet.gz"} {
		if err := output.WriteTable(t.Context(), filepath.Join(t.TempDir(), name), nil, nil); !errors.Is(err,
			errs.ErrUsage) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func encode(t *testing.T, format string, pieces ...table.Frame) []byte {
	t.Helper()
	var b bytes.Buffer
	w := output.NewFrameWriter(&b, "table", format)
	for _, piece := range pieces {
		check(t, w.Write(piece))
	}
	check(t, w.Close())
	return b.Bytes()
}

func saved(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "result")
	check(t, os.WriteFile(path, data, 0o644))
	return path
}

func TestTSVBytes(t *testing.T) {
	f := table.Frame{table.TextSeries("name", []string{`a"b`, "NA"}),
		table.FloatSeries("x", []float64{0.1, math.NaN()}), table.IntSeries("n", []int{-1, 2})}
	if got, want := string(encode(t, "tsv", f)), "name\tx\tn\n\"a\"\"b\"\t0.1\t-1\nNA\t\t2\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNamesComeBackUnchanged(t *testing.T) {
	for _, format := range []string{"parquet", "tsv"} {
		for _, names := range [][]string{awkward, {"gene", "from", "to"}, {}} {
			path := saved(t, encode(t, format, table.Frame{table.TextSeries("from", names),
				table.TextSeries("to", names), table.FloatSeries("x", make([]float64, len(names)))}))
			f, err := input.ReadFrame(path)
			check(t, err)
			edges, err := input.ReadEdges(path)
			check(t, err)
			if len(f) != 3 || !slices.Equal(f[1].Texts, names) ||
				!slices.EqualFunc(edges, names, func(e [2]string, name string) bool {
					return e == [2]string{name, name}
				}) {
				t.Errorf("%s: got %v and %q", format, f, edges)
			}
		}
	}
}

func TestParquetKeepsKindsAndIgnoresPieces(t *testing.T) {
	rows := func(from, to int) table.Frame {
		f := table.Frame{table.TextSeries("s", nil), table.FloatSeries("x", nil), table.IntSeries("n", nil)}
		for i := from; i < to; i++ {
			f[0].Texts, f[1].Floats = append(f[0].Texts, fmt.Sprint(i)), append(f[1].Floats, extremes[i%len(extremes)])
			f[2].Ints = append(f[2].Ints, math.MaxInt-i)
		}
		return f
	}
	want := rows(0, 20_000)
	data := encode(t, "parquet", want)
	if !bytes.Equal(data, encode(t, "parquet", rows(0, 1), rows(1, 1), rows(1, 9000), rows(9000, 20_000))) {
		t.Error("the bytes depend on the pieces")
	}
	got, err := input.ReadFrame(saved(t, data))
	check(t, err)
	if !slices.Equal(got[0].Texts, want[0].Texts) || !slices.EqualFunc(got[1].Floats, want[1].Floats, sameBits) ||
		!slices.Equal(got[2].Ints, want[2].Ints) {
		t.Error("the table changed")
	}
}

var errFull = errors.New("disk full")

type fullAfter struct{ room int }

func (w *fullAfter) Write(p []byte) (int, error) {
	w.room -= len(p)
	if w.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestEveryFailedWriteIsReported(t *testing.T) {
	f := table.Frame{table.TextSeries("s", []string{"a"}), table.FloatSeries("x", []float64{1})}
	for _, format := range []string{"parquet", "tsv"} {
		for room := range len(encode(t, format, f)) {
			w := output.NewFrameWriter(&fullAfter{room}, "table", format)
			if err := errors.Join(w.Write(f), w.Close()); !errors.Is(err, errFull) {
				t.Fatalf("%s with room for %d bytes: got %v", format, room, err)
			}
		}
	}
}

func TestColumnsMustNotChange(t *testing.T) {
	w := output.NewFrameWriter(&bytes.Buffer{}, "table", "tsv")
	check(t, w.Write(table.Frame{table.IntSeries("n", nil)}))
	if w.Write(table.Frame{table.FloatSeries("n", nil)}) == nil || w.Close() == nil {
		t.Error("a change of kind was accepted")
	}
}

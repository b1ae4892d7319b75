package parquet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/grid"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func openBytes(data []byte) (grid.Source, error) {
	r := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	if bytes.HasPrefix(data, []byte("PAR1")) {
		return Open(r)
	}
	return OpenArrow(r)
}

func readBytes(data []byte) (*grid.Grid, error) {
	source, err := openBytes(data)
	if err != nil {
		return nil, err
	}
	return grid.ReadAll(source)
}

// fixtureCell is the formula of testdata/generate.py.
func fixtureCell(name string, i int) string {
	j := slices.Index([]string{"f64", "f32", "i8", "i32", "i64", "small", "large"}, name)
	v := (7*i+13*j)%101 - 50
	switch {
	case name == "sample":
		return fmt.Sprint("S", i)
	case name == "kind":
		return []string{"even", "odd"}[i%2]
	case (i+j)%17 == 0:
		return ""
	case name[0] == 'i':
		return fmt.Sprint(v)
	}
	return fmt.Sprint(float64(v) / 4)
}

func TestEveryWriterCodecAndEncoding(t *testing.T) {
	paths := must(filepath.Glob("testdata/same_*"))
	if len(paths) == 0 {
		t.Fatal("no fixtures")
	}
	for _, path := range paths {
		for _, batch := range []int{1, 47, math.MaxInt} {
			source := must(openBytes(must(os.ReadFile(path))))
			if fields := source.Fields(); len(fields) != 9 || fields[0].Name != "sample" {
				t.Fatalf("%s has the fields %v", path, fields)
			}
			done := 0
			err := source.Read(lists.UpTo(9), batch, func(g *grid.Grid) error {
				for _, c := range g.Columns {
					for row, got := range c.Texts() {
						if want := fixtureCell(c.Name, done+row); got != want {
							return fmt.Errorf("%s of row %d is %q, want %q", c.Name, done+row, got, want)
						}
					}
				}
				done += g.Rows()
				return nil
			})
			if err != nil || done != 300 {
				t.Errorf("%s in batches of %d: %d rows, %v", path, batch, done, err)
			}
		}
	}
}

// With many columns side by side, a chunk keeps neither its page nor its dictionary between batches.
func TestPagesAreDecodedAgain(t *testing.T) {
	f := must(openBytes(must(os.ReadFile("testdata/same_snappy.parquet")))).(*parquetFile)
	var c chunk
	if err := c.open(f.meta, 0, 2); err != nil {
		t.Fatal(err)
	}
	d, out := newDecoder(f.data), &grid.Column{Field: f.fields[2]}
	for range 6 {
		if err := c.read(d, out, 50, 1_000_000); err != nil || c.held != nil || c.indexed != nil {
			t.Fatalf("error %v, page %v, dictionary %v", err, c.held, c.indexed)
		}
	}
	for row := range 300 {
		if got, want := out.Text(row), fixtureCell("f64", row); got != want {
			t.Fatalf("row %d is %q, want %q", row, got, want)
		}
	}
}

func TestExtremeValuesAndOtherTypes(t *testing.T) {
	want := [][]string{
		{"4611686018427387905", "4611686018427387906"}, {"4294967295", "0"}, {"18446744073709551615", "1"},
		{"5.960464477539063e-08", "-65504"}, {"0.1", "-12345678901234567000"}, {"1970-01-01", "2022-01-08"},
		{"1970-01-01", "1970-01-01 00:00:01.5"}, {"true", ""}, {"", ""}, {"", ""}, {"1.5", "2.5"},
	}
	for _, path := range []string{"testdata/extremes.parquet", "testdata/extremes.arrow"} {
		g := must(readBytes(must(os.ReadFile(path))))
		for i, cells := range want {
			if got := g.Columns[i].Texts(); !slices.Equal(got, cells) {
				t.Errorf("%s, %s: got %q, want %q", path, g.Columns[i].Name, got, cells)
			}
		}
	}
}

func TestTruncationIsRefused(t *testing.T) {
	for _, name := range []string{"same_zstd.parquet", "same_polars.arrow", "same_polars.arrows"} {
		data := must(os.ReadFile("testdata/" + name))
		for n := len(data) - 8; n > 0; n -= 8 {
			if _, err := readBytes(data[:n]); err == nil || !strings.Contains(err.Error(), "truncated") {
				t.Fatalf("%s cut to %d bytes: %v", name, n, err)
			}
		}
	}
}

func TestJoinedStreamsAreRefused(t *testing.T) {
	data := must(os.ReadFile("testdata/same_polars.arrows"))
	if _, err := readBytes(slices.Concat(data, data)); err == nil || !strings.Contains(err.Error(), "joined") {
		t.Errorf("got %v", err)
	}
}

func TestChecksumIsChecked(t *testing.T) {
	data := must(os.ReadFile("testdata/same_pages.parquet"))
	data[100] ^= 1
	if _, err := readBytes(data); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

// With this byte damaged, Arrow would find no values in the header of the suffix lengths, and loop forever.
func TestDamagedDeltaStringsAreRefused(t *testing.T) {
	data := must(os.ReadFile("testdata/same_encodings_v1.parquet"))
	data[154] = 17
	if _, err := readBytes(data); !errors.Is(err, errDelta) {
		t.Errorf("got %v", err)
	}
}

func sharedFile(t *testing.T, name string) []byte {
	t.Helper()
	const folder = "../../shared/data/parquet"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("skipped: ../shared/data/parquet is not there")
	}
	return must(os.ReadFile(filepath.Join(folder, name)))
}

// The figures are pyarrow's: rows, numeric columns, their nulls and NaNs, and the sum of (row mod 7 + 1) × value.
func TestInteroperabilityFiles(t *testing.T) {
	for _, want := range []struct {
		name                 string
		rows, numeric, nulls int
		sum                  float64
	}{
		{"alltypes_dictionary", 2, 7, 0, 50.40000004768372},
		{"alltypes_plain", 8, 7, 0, 403.6000003099441},
		{"alltypes_plain.snappy", 2, 7, 0, 68.40000004768372},
		{"alltypes_tiny_pages", 7300, 9, 0, 168626886.99895144},
		{"byte_array_decimal", 24, 1, 0, 1148},
		{"byte_stream_split.zstd", 300, 2, 0, -255.74173893497746},
		{"byte_stream_split_extended.gzip", 200, 12, 0, 718297851516087.5},
		{"concatenated_gzip_members", 513, 1, 0, 526846},
		{"datapage_v1-snappy-compressed-checksum", 5120, 2, 0, 729011274136},
		{"datapage_v2.snappy", 5, 2, 0, 105},
		{"datapage_v2_empty_datapage.snappy", 1, 1, 1, 0},
		{"delta_binary_packed", 200, 66, 0, 9.441953852824871e+21},
		{"delta_byte_array", 1000, 0, 0, 0},
		{"delta_encoding_optional_column", 100, 9, 16, 2306577817},
		{"delta_encoding_required_column", 100, 9, 0, 2336166448},
		{"delta_length_byte_array", 1000, 0, 0, 0},
		{"fixed_length_decimal", 24, 1, 0, 1148},
		{"float16_nonzeros_and_nans", 8, 1, 2, -8},
		{"float16_zeros_and_nans", 3, 1, 2, 0},
		{"hadoop_lz4_compressed", 4, 2, 0, 15936048221.574999},
		{"int32_decimal", 24, 1, 0, 1148},
		{"int32_with_null_pages", 1000, 1, 275, 81040111353},
		{"int64_decimal", 24, 1, 0, 1148},
		{"lz4_raw_compressed", 4, 2, 0, 15936048221.574999},
		{"nan_in_stats", 2, 1, 1, 1},
		{"non_hadoop_lz4_compressed", 4, 2, 0, 15936048221.574999},
		{"nulls.snappy", 8, 0, 0, 0},
		{"page_v2_empty_compressed", 10, 1, 10, 0},
		{"rle-dict-snappy-checksum", 1000, 1, 0, 0},
		{"rle_boolean_encoding", 68, 0, 0, 0},
	} {
		t.Run(want.name, func(t *testing.T) {
			g := must(readBytes(sharedFile(t, want.name+".parquet")))
			got := want
			got.rows, got.numeric, got.nulls, got.sum = g.Rows(), 0, 0, 0
			for _, c := range g.Columns {
				if c.Kind == grid.Number {
					got.numeric++
				}
				for row, v := range c.Numbers {
					if math.IsNaN(v) {
						got.nulls++
					} else {
						got.sum += float64(v * float64(row%7+1))
					}
				}
			}
			if got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestDeltaEncodingsGiveTheirPublishedValues(t *testing.T) {
	for _, name := range []string{"delta_binary_packed", "delta_byte_array", "delta_encoding_optional_column",
		"delta_encoding_required_column"} {
		g := must(readBytes(sharedFile(t, name+".parquet")))
		reader := csv.NewReader(bytes.NewReader(sharedFile(t, name+"_expect.csv")))
		reader.LazyQuotes = true
		for row, cells := range must(reader.ReadAll())[1:] {
			for i, want := range cells {
				if got := g.Columns[i].Text(row); got != want {
					t.Fatalf("%s, row %d, column %d: got %q, want %q", name, row, i, got, want)
				}
			}
		}
	}
}

func recordOf(key, rows string) arrow.Record {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: key, Type: arrow.BinaryTypes.String}, {Name: "a", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
	return must(record, err)
}

func TestFromRecords(t *testing.T) {
	first, second := recordOf("who", `[{"who":"x","a":1},{"who":"y","a":2}]`), recordOf("who", `[{"who":"z"}]`)
	got, sheet, err := FromRecords(first.NewSlice(1, 2), second)
	if err != nil || sheet != nil || fmt.Sprint(got.Samples, got.Genes, got.Values) != "[y z] [a] [2 NaN]" {
		t.Errorf("got %v, %v, %v", got, sheet, err)
	}
	tall := recordOf("gene", `[{"gene":"x","a":1}]`)
	if got, _, err := FromRecords(tall); err != nil || fmt.Sprint(got.Samples, got.Genes, got.Values) != "[a] [x] [1]" {
		t.Errorf("got %v, %v", got, err)
	}
	for _, records := range [][]arrow.Record{nil, {nil}, {first, tall},
		{recordOf("sample", `[{"sample":"x"},{"sample":"x"}]`)}} {
		if _, _, err := FromRecords(records...); !errors.Is(err, errs.ErrData) {
			t.Errorf("got %v, want a data error", err)
		}
	}
}

func fuzzFixtures(f *testing.F, pattern string, open func(*io.SectionReader) (grid.Source, error)) {
	for _, path := range must(filepath.Glob(pattern)) {
		f.Add(must(os.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
		if err != nil {
			return
		}
		_ = source.Read(lists.UpTo(len(source.Fields())), 1000, func(g *grid.Grid) error {
			for _, c := range g.Columns {
				if c.Len() != g.Rows() {
					t.Fatalf("column %q has %d cells for %d rows", c.Name, c.Len(), g.Rows())
				}
			}
			return grid.ErrStop
		})
	})
}

func FuzzParquet(f *testing.F) { fuzzFixtures(f, "testdata/*.parquet", Open) }
func FuzzArrow(f *testing.F)   { fuzzFixtures(f, "testdata/*.arrow*", OpenArrow) }

package input

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

func encoded(format string, columns ...table.Series) string {
	var b bytes.Buffer
	w := output.NewFrameWriter(&b, "table", format)
	must(0, errors.Join(w.Write(columns), w.Close()))
	return b.String()
}

func TestScanStreams(t *testing.T) {
	const n = 20_000
	// The IDs are in no order, gene y of sample i is i, and gene x, which is not wanted, is never there.
	id := func(i int) string { return fmt.Sprint("s", i*7919%n) }
	var samples, doses []string
	var y []float64
	long := map[bool]*table.Frame{}
	for i := range n {
		samples, doses, y = append(samples, id(i)), append(doses, fmt.Sprint(i%3)), append(y, float64(i))
	}
	for _, together := range []bool{true, false} {
		f := table.Frame{table.TextSeries("sample", nil), table.TextSeries("gene", nil), table.TextSeries("dose", nil),
			table.FloatSeries("value", nil)}
		for k := range 2 * n {
			i, g := k/2, k%2
			if !together {
				i, g = k%n, k/n
			}
			f[0].Texts, f[1].Texts, f[2].Texts = append(f[0].Texts, id(i)), append(f[1].Texts, "xy"[g:g+1]),
				append(f[2].Texts, doses[i])
			f[3].Floats = append(f[3].Floats, float64(i*g)/float64(g))
		}
		long[together] = &f
	}
	wide := table.Frame{table.TextSeries("sample", samples), table.FloatSeries("x", (*long[false])[3].Floats[:n]),
		table.TextSeries("dose", doses), table.FloatSeries("y", y)}
	arrows := filepath.Join(t.TempDir(), "t.arrows")
	must(0, output.WriteTable(context.Background(), arrows, &table.Table{Samples: samples, Genes: []string{"y"},
		Values: y}, &table.Sheet{IDs: samples, Columns: []table.Column{{Name: "dose", Cells: doses}}}))
	for name, c := range map[string]struct {
		path    string
		batches int
	}{
		"wide Parquet":     {save(t, encoded("parquet", wide...)), 3},
		"wide text":        {save(t, encoded("tsv", wide...)), 3},
		"Arrow":            {arrows, 3},
		"long Parquet":     {save(t, encoded("parquet", *long[true]...)), 3},
		"long text":        {save(t, encoded("tsv", *long[true]...)), 3},
		"long interleaved": {save(t, encoded("parquet", *long[false]...)), 1},
	} {
		t.Run(name, func(t *testing.T) {
			var gotSamples, gotDoses []string
			var gotY []float64
			batches := 0
			_, err := Scan(c.path, table.ReadOptions{Annotations: []string{"dose"}}, []string{"absent", "y"},
				func(l *table.Loaded) error {
					batches++
					if !slices.Equal(l.Table.Genes, []string{"y"}) || batches > 1 && len(l.Notes) > 0 {
						return fmt.Errorf("batch %d has the genes %q and the notes %q", batches, l.Table.Genes, l.Notes)
					}
					gotSamples, gotY = append(gotSamples, l.Table.Samples...), append(gotY, l.Table.Values...)
					gotDoses = append(gotDoses, must(l.Annotations.Column("dose"))...)
					return nil
				})
			if err != nil || batches != c.batches || !slices.Equal(gotSamples, samples) || !slices.Equal(gotY, y) ||
				!slices.Equal(gotDoses, doses) {
				t.Errorf("%d batches with %d samples, %v", batches, len(gotSamples), err)
			}
		})
	}
}

func TestScanPicksGenes(t *testing.T) {
	for text, want := range map[string]string{
		",a,b\nx,1,2\ny,NA,oops\nx,3,4\nz,5,6\n": "[a b] [x.1] [3 4]",
		",x,y,x\na,1,NA,3\nb,2,NA,4\n":           "[a b] [x.1] [3 4]",
		"sample,q\na,1\n":                        "[a] [] []",
	} {
		got := ""
		if _, err := Scan(save(t, text), table.ReadOptions{}, []string{"x.1"}, func(l *table.Loaded) error {
			got += show(l)
			return nil
		}); err != nil || got != want {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
	path := save(t, "sample,x\na,oops\nb,oops\n")
	_, err := Scan(path, table.ReadOptions{}, []string{"x"}, func(*table.Loaded) error { return nil })
	wantDataError(t, err,
		`"oops" is not a number`)
	if _, err := Scan(save(t, cleanText), table.ReadOptions{}, nil, func(*table.Loaded) error {
		return os.ErrClosed
	}); err != os.ErrClosed { //nolint:errorlint // It must not be wrapped.
		t.Errorf("got %v, want the visitor's own error", err)
	}
}

func TestScanLeavesOtherColumnsUnread(t *testing.T) {
	data := []byte(encoded("parquet", table.TextSeries("sample", []string{"a"}), table.FloatSeries("x", []float64{1}),
		table.FloatSeries("y", []float64{1.2345}), table.FloatSeries("z", []float64{3})))
	// Zeros over the page of y, which ends with its value.
	at := bytes.Index(data, []byte("\x8d\x97\x6e\x12\x83\xc0\xf3\x3f"))
	clear(data[at-12 : at+60])
	path := save(t, string(data))
	wantDataError(t, second(ReadTable(path, table.ReadOptions{})), `column "y"`)
	got := ""
	if _, err := Scan(path, table.ReadOptions{}, []string{"z"}, func(l *table.Loaded) error {
		got = show(l)
		return nil
	}); err != nil || got != "[a] [z] [3]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestFolderOfParts(t *testing.T) {
	root := t.TempDir()
	first := encoded("parquet", table.TextSeries("sample", []string{"a", "b"}), table.IntSeries("x", []int{1, 2}),
		table.FloatSeries("y", []float64{3, 4}))
	other := encoded("parquet", table.FloatSeries("y", []float64{6}), table.FloatSeries("x", []float64{5.5}),
		table.TextSeries("sample", []string{"c"}))
	parts := []string{"lot=1%2F2/part-0.parquet", "lot=__HIVE_DEFAULT_PARTITION__/part-0.parquet"}
	saveAs(t, filepath.Join(root, parts[0]), first)
	saveAs(t, filepath.Join(root, parts[1]), other)
	for _, ignored := range []string{"_SUCCESS", "lot=3/.part-0.crc", "_temporary/part-1.parquet"} {
		saveAs(t, filepath.Join(root, ignored), "")
	}
	if got := must(Parts(root)); !slices.Equal(got.Names, parts) {
		t.Errorf("got the parts %q", got)
	}
	l := wantTable(t, root, table.ReadOptions{}, "[a b c] [x y] [1 2 5.5 3 4 6] [{lot [1/2 1/2 ]}]")
	listing := fmt.Sprintf("%x  %s\n%x  %s\n", sha256.Sum256([]byte(first)), parts[0], sha256.Sum256([]byte(other)),
		parts[1])
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(listing))); l.SHA256 != want || must(Checksum(root)) != want {
		t.Errorf("got the checksum %s, want %s", l.SHA256, want)
	}
	saveAs(t, filepath.Join(root, "lot=4/p"), "sample,x,y\nd,1,\n")
	wantDataError(t, second(ReadTable(root, table.ReadOptions{})), `lot=4/p, line 2, column "y"`)
	saveAs(t, filepath.Join(root, "lot=4/p"), "sample,x\nd,1\n")
	wantDataError(t, second(ReadTable(root, table.ReadOptions{})), `lot=4/p: it lacks the column "y"`)
	wantDataError(t, second(ReadTable(t.TempDir(), table.ReadOptions{})), "no data files")
}

func TestLongPartsNamedBySample(t *testing.T) {
	root := t.TempDir()
	saveAs(t, filepath.Join(root, "sample=a/p"), "gene,count\nx,1\ny,2\n")
	saveAs(t, filepath.Join(root, "sample=b/p"), "gene,count\ny,4\nx,3\n")
	const want = "[a b] [x y] [1 3 2 4]"
	wantTable(t, root, table.ReadOptions{}, want)
	got := ""
	if _, err := Scan(root, table.ReadOptions{}, nil, func(l *table.Loaded) error {
		got += show(l)
		return nil
	}); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAControlDoesNotSplitASampleBetweenBatches(t *testing.T) {
	const n = 9000
	var wells strings.Builder
	wells.WriteString("Sample,Target,Ct\n")
	for i := range n {
		fmt.Fprintf(&wells, "s%d,x,20\nNTC,x,40\ns%d,x,22\n", i, i)
	}
	var values []float64
	must(Scan(save(t, wells.String()), table.ReadOptions{}, nil, func(l *table.Loaded) error {
		values = append(values, l.Table.Values...)
		return nil
	}))
	if !slices.Equal(values, slices.Repeat([]float64{21}, n)) {
		t.Errorf("got %d values from %g to %g, want %d of 21", len(values), slices.Min(values), slices.Max(values), n)
	}
}

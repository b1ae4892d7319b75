package input

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

// generate writes rows of random values with all 17 digits, after the columns of names that keys makes.
func generate(b *testing.B, format string, rows int, keys func(row int) []string, header, values []string) string {
	b.Helper()
	f := must(os.Create(filepath.Join(b.TempDir(), "data")))
	w := output.NewFrameWriter(f, "table", format)
	random := rand.New(rand.NewPCG(1, 1))
	var row table.Frame
	for _, name := range header {
		row = append(row, table.TextSeries(name, make([]string, 1)))
	}
	for _, name := range values {
		row = append(row, table.FloatSeries(name, make([]float64, 1)))
	}
	for i := range rows {
		for j, key := range keys(i) {
			row[j].Texts[0] = key
		}
		for _, c := range row[len(header):] {
			c.Floats[0] = 8 + random.NormFloat64()
		}
		must(0, w.Write(row))
	}
	must(0, errors.Join(w.Close(), f.Close()))
	return f.Name()
}

func series(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i)
	}
	return names
}

// measure runs the benchmark and, on Linux, reports the peak resident memory of the process meanwhile.
// That is the peak of one read only with -benchtime 1x.
func measure(b *testing.B, read func() error) {
	b.Helper()
	debug.FreeOSMemory()
	const resetPeak = "5"
	err := os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0)
	for b.Loop() {
		must(0, read())
	}
	if err == nil {
		_, peak, _ := strings.Cut(string(must(os.ReadFile("/proc/self/status"))), "VmHWM:")
		var kibibytes float64
		must(fmt.Sscan(peak, &kibibytes))
		b.ReportMetric(kibibytes*1024/1e6, "peak-MB")
	}
}

func rowNumber(row int) []string { return []string{fmt.Sprint("R", row)} }

// BenchmarkReadTable reads a whole U133A study.
func BenchmarkReadTable(b *testing.B) {
	for _, format := range []string{"parquet", "tsv"} {
		for _, shape := range []struct {
			key           string
			rows, columns int
		}{{"gene", 22_283, 133}, {"sample", 133, 22_283}} {
			b.Run(format+"/"+shape.key+"s-in-rows", func(b *testing.B) {
				path := generate(b, format, shape.rows, rowNumber, []string{shape.key}, series("C", shape.columns))
				measure(b, func() error { return second(ReadTable(path, table.ReadOptions{})) })
			})
		}
	}
}

func BenchmarkScan(b *testing.B) {
	scan := func(path string, genes []string) func() error {
		return func() error {
			_, err := Scan(path, table.ReadOptions{}, genes, func(*table.Loaded) error { return nil })
			return err
		}
	}
	for _, samples := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("wide/", samples), func(b *testing.B) {
			genes := series("G", 113)
			measure(b, scan(generate(b, "parquet", samples, rowNumber, []string{"sample"}, genes), genes))
		})
		b.Run(fmt.Sprint("long/", samples), func(b *testing.B) {
			genes := series("G", 10)
			pair := func(row int) []string { return append(rowNumber(row/10), genes[row%10]) }
			measure(b, scan(generate(b, "parquet", 10*samples, pair, []string{"sample", "gene"}, []string{"value"}),
				genes))
		})
	}
}

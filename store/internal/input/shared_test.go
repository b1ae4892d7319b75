package input

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/table"
)

// The sums are pandas', of (gene mod 7 + 1) × (sample mod 5 + 1) × value, which a misplaced cell changes.
func TestRealTablesNeedNoFlags(t *testing.T) {
	for _, want := range []struct {
		path           string
		samples, genes int
		sum            float64
	}{
		{"formats/GSE20986_series_matrix.txt.gz", 12, 2000, 830752.280646256},
		{"formats/GSE285754_series_matrix.txt.gz", 18, 757, 77194574.42},
		{"formats/GSE7765-GPL96_series_matrix.txt", 6, 2000, 1347468809.2984},
		{"formats/all_aml_test.gct", 35, 1000, 285086510},
		{"formats/Leukemia_hgu95av2.gct", 48, 1000, 927540349.5},
		{"formats/test_p100.gct", 96, 96, -181663.40695108546},
		{"formats/featurecounts_acinetobacter.txt", 9, 3683, 1698209502},
		{"formats/featurecounts_airway.txt", 8, 20, 1190787},
		{"alon-colon/expression.csv.gz", 62, 2000, 587964195.08},
		{"chowdary-u133a/expression.csv.gz", 104, 22283, 2027393833},
		{"golub-leukemia/expression.csv.gz", 72, 7129, 3777563593},
		{"hess-mda133/expression.csv.gz", 133, 1400, 17758873.377399},
		{"hess-simone26/expression.csv.gz", 133, 26, 212864.702574},
		{"khan-srbct/expression.csv.gz", 63, 2308, -923594.931477617},
		{"witten-cervical-mirna/expression.csv.gz", 58, 714, 157391236},
		{"sachs/data.csv", 7466, 11, 76954790.94},
		{"sp500-huge/prices.csv.gz", 1258, 452, 314421353.32},
	} {
		t.Run(want.path, func(t *testing.T) {
			got := must(ReadTable(shared(t, want.path),
				table.ReadOptions{AllowMissing: strings.Contains(want.path, "p100")})).Table
			n, sum := len(got.Samples), 0.0
			for i, v := range got.Values {
				if !math.IsNaN(v) {
					sum += v * float64((i/n%7+1)*(i%n%5+1))
				}
			}
			if n != want.samples || len(got.Genes) != want.genes || math.Abs(sum/want.sum-1) > 1e-11 {
				t.Errorf("got %d × %d with the sum %v, want %v", n, len(got.Genes), sum, want)
			}
		})
	}
}

func TestRealLabels(t *testing.T) {
	for _, c := range []struct {
		path, column, value string
		count               int
	}{
		{"formats/all_aml_test.cls", "class", "AML", 14},
		{"formats/Leukemia_hgu95av2.cls", "class", "ALL", 24},
		{"formats/GSE285754_series_matrix.txt.gz", "strain", "5xFAD", 14},
		{"formats/GSE285754_series_matrix.txt.gz", "ev treatment", "Yes", 10},
		{"formats/GSE7765-GPL96_series_matrix.txt", "characteristics_ch1", "16 hr dioxin treatment", 3},
		{"formats/test_p100.gct", "cell_id", "MCF7", 96},
		{"hess-mda133/clinical.csv", "class", "pCR", 34},
	} {
		cells := must(must(readSheet(shared(t, c.path))).Column(c.column))
		if got := len(slices.DeleteFunc(cells, func(cell string) bool { return cell != c.value })); got != c.count {
			t.Errorf("%v: got %d", c, got)
		}
	}
}

func TestEmptySeriesIsStillASheet(t *testing.T) {
	path := shared(t, "formats/GSE99709_series_matrix.txt.gz")
	_, err := ReadTable(path, table.ReadOptions{})
	wantDataError(t, err, "is empty")
	if got := len(must(readSheet(path)).IDs); got != 12 {
		t.Errorf("got %d samples, want 12", got)
	}
}

func TestParquetWithoutNumbersSaysSo(t *testing.T) {
	without := []string{"delta_byte_array", "delta_length_byte_array", "nulls.snappy", "rle_boolean_encoding"}
	for _, path := range must(filepath.Glob(shared(t, "parquet/*.parquet"))) {
		_, err := ReadTable(path, table.ReadOptions{GenesIn: table.GenesInColumns, AllowMissing: true})
		if slices.Contains(without, strings.TrimSuffix(filepath.Base(path), ".parquet")) {
			wantDataError(t, err, "no numeric table")
		} else if err != nil {
			t.Error(err)
		}
	}
}

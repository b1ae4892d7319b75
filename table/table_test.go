package table_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
)

func wantDataError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, errs.ErrData) {
		t.Fatalf("got %v, want a data error", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func TestNewStoresOneGeneAfterAnother(t *testing.T) {
	m := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	got, err := table.New([]string{"a", "b"}, []string{"x", "y", "z"}, m)
	if err != nil {
		t.Fatal(err)
	}
	m.Set(0, 0, 9)
	if want := []float64{1, 4, 2, 5, 3, 6}; !slices.Equal(got.Values, want) {
		t.Errorf("got %v, want %v", got.Values, want)
	}
	_, err = table.New([]string{"x", "y", "z"}, []string{"a", "b"}, m)
	wantDataError(t, err, "2 × 3", "samples go in rows")
}

func TestValidate(t *testing.T) {
	ab, aa := []string{"a", "b"}, []string{"a", "a"}
	for want, bad := range map[string]*table.Table{
		"nil":             nil,
		"empty":           {},
		"need 4":          {Samples: ab, Genes: ab, Values: make([]float64, 3)},
		"samples 1 and 2": {Samples: aa, Genes: ab, Values: make([]float64, 4)},
		"genes 1 and 2":   {Samples: ab, Genes: aa, Values: make([]float64, 4)},
		`gene "b" is infinite in sample "a"`: {Samples: ab, Genes: ab, Values: []float64{0, math.NaN(), math.Inf(-1),
			0}},
	} {
		wantDataError(t, bad.Validate(), want)
	}
}

func TestColumn(t *testing.T) {
	s := &table.Sheet{IDs: []string{"a"}, Columns: []table.Column{
		{Name: "Class", Cells: []string{"x"}}, {Name: "age", Cells: []string{"1"}}, {Name: "age", Cells: []string{"2"}},
	}}
	if got, err := s.Column("class"); err != nil || got[0] != "x" {
		t.Errorf("got %v, %v", got, err)
	}
	_, err := s.Column("batch")
	wantDataError(t, err, `"batch"`, `"Class", "age"`)
	_, err = s.Column("age")
	wantDataError(t, err, "2 columns")
}

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		name, samples, ids string
		rows               []int
		note               string
	}{
		{"another order and extras", "a|b|c", "z|c|a", []int{2, -1, 1}, ""},
		{"R renamed the table", "X1001|PERU12.14", "PERU12-14|1001", []int{1, 0}, `"X1001" in the table and "1001"`},
		{"R renamed the sheet", "1001|a b", "X1001|a.b", []int{0, 1}, "R's renaming"},
		{"case and spaces", "s1|S 2", "S2 |S1", []int{1, 0}, "case or spaces"},
		{"accents stored apart", "Zoe\u0308", "Zoë", []int{0}, "matched 1"},
		{"exact comes first", "a|A", "A|a", []int{1, 0}, ""},
		{"signs differ", "CD4+|b", "CD4-|b", []int{-1, 1}, ""},
		{"alignments", "/x/A_1Aligned.sortedByCoord.out.bam|x/B.sorted.bam", "B|A_1", []int{1, 0}, "alignment file"},
		{"alignments in folders", "A/hits.bam|B/hits.bam", "B|A", []int{1, 0}, "alignment file"},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows, notes, err := (&table.Sheet{IDs: strings.Split(c.ids, "|")}).Match(strings.Split(c.samples, "|"))
			note := strings.Join(notes, "\n")
			if err != nil || !slices.Equal(rows, c.rows) || !strings.Contains(note, c.note) ||
				(note == "") != (c.note == "") {
				t.Errorf("got %v, %q, %v; want %v, %q", rows, notes, err, c.rows, c.note)
			}
		})
	}
}

func TestMatchRefuses(t *testing.T) {
	for _, c := range [][3]string{
		{"A.1", "A-1|A+1", `"A.1" could be the sheet's "A-1" or "A+1"`},
		{"ab|Ab", "AB", `"AB" could be the table's "ab" or "Ab"`},
		{"GSM1", "tumour 1", `has "GSM1", and the sheet has "tumour 1"`},
		{"a", "a|b|b", `"b" twice`},
	} {
		_, _, err := (&table.Sheet{IDs: strings.Split(c[1], "|")}).Match(strings.Split(c[0], "|"))
		wantDataError(t, err, c[2])
	}
}

func TestMatchByPosition(t *testing.T) {
	s := &table.Sheet{Columns: []table.Column{{Name: "class", Cells: []string{"x", "y"}}}}
	if rows, _, err := s.Match([]string{"b", "a"}); err != nil || !slices.Equal(rows, []int{0, 1}) {
		t.Errorf("got %v, %v", rows, err)
	}
	_, _, err := s.Match([]string{"a"})
	wantDataError(t, err, "2 labels for 1 samples")
}

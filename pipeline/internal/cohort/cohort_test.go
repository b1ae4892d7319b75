package cohort

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
)

// eightSamples has three genes, and the sheet's columns given as "name: cell cell ...". A dot is an empty cell.
func eightSamples(columns ...string) Data {
	t := &table.Table{Samples: strings.Fields("s1 s2 s3 s4 s5 s6 s7 s8"), Genes: strings.Fields("a b c")}
	for at := range 24 {
		t.Values = append(t.Values, 5+math.Sin(float64(at*at)))
	}
	sheet := &table.Sheet{IDs: t.Samples}
	for _, column := range columns {
		name, cells, _ := strings.Cut(column, ":")
		sheet.Columns = append(sheet.Columns,
			table.Column{Name: name, Cells: lists.Map(strings.Fields(cells), func(cell string) string {
				return strings.TrimPrefix(cell, ".")
			})})
	}
	return Data{Table: t, Sheet: sheet}
}

func TestWhichSamplesAreChosen(t *testing.T) {
	for name, c := range map[string]struct {
		class            string
		where            []Condition
		samples, classes string
	}{
		"all":             {class: "A A A B B B B B", samples: "s1 s2 s3 s4 s5 s6 s7 s8", classes: "3 A, 5 B"},
		"without a label": {class: "A A . B B NA B unknown", samples: "s1 s2 s4 s5 s7", classes: "2 A, 3 B"},
		"two spellings": {class: "1 1.0 1 0 0.0 0 0 0", samples: "s1 s2 s3 s4 s5 s6 s7 s8",
			classes: "5 0, 3 1"},
		"one column's either-or": {class: "A A A B B B B B", where: []Condition{{"site", "x"}, {"site", "y"}},
			samples: "s1 s2 s4 s5 s7 s8", classes: "2 A, 4 B"},
	} {
		d := eightSamples("class:"+c.class, "site: x y z x y z x y")
		a, err := Assemble(d, Settings{NeedsLabel: true, Where: c.where}, notes.NewLogger(nil))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := strings.Join(a.Values.Table.Samples, " "); got != c.samples || a.DescribeClasses() != c.classes {
			t.Errorf("%s: the samples are %s, and the classes %s", name, got, a.DescribeClasses())
		}
	}
}

func TestHowAColumnIsTyped(t *testing.T) {
	d := eightSamples("plate: 1 1 2 2 3 3 1 2", "dose: 0,5 1,5 2 2 3 1 1 2", "er: pos neg neg pos pos neg neg neg")
	columns := []string{"plate", "dose", "er"}
	a, err := Assemble(d, Settings{Adjust: columns, Covariates: columns}, notes.NewLogger(nil))
	if err != nil {
		t.Fatal(err)
	}
	if adjusted := a.Values.Covariates; adjusted[0].Levels == nil || adjusted[1].Numbers[1] != 1.5 ||
		adjusted[2].Levels == nil {
		t.Errorf("the adjustments are %+v", adjusted)
	}
	if got := strings.Join(a.Genes.Names, " "); got != "a b c plate dose er=pos" || a.Predictors != 3 {
		t.Errorf("the variables are %s", got)
	}
}

func TestErrorsCarryTheOptionThatCuresThem(t *testing.T) {
	d := eightSamples("class: A A A B B B B B", "age: 31 45 90+ 52 67 71 38 49")
	for want, settings := range map[option.Name]Settings{
		option.Positive:   {Label: "class", Positive: "C"},
		option.Adjust:     {Label: "class", Adjust: []string{"Class"}},
		option.Covariates: {Label: "class", Covariates: []string{"class"}},
	} {
		if _, err := Assemble(d, settings, notes.NewLogger(nil)); !slices.Contains(option.In(err), want) {
			t.Errorf("the error %v does not carry %s", err, want)
		}
	}
	if _, err := Assemble(d, Settings{Adjust: []string{"age"}}, notes.NewLogger(nil)); err == nil ||
		!strings.Contains(err.Error(), `"s3" has "90+"`) {
		t.Errorf("a spoilt number gives %v", err)
	}
}

func TestProbesThatShareASymbolStayApart(t *testing.T) {
	names := NewGeneNames(strings.Fields("p1 p2 p3 p4"), map[string]string{"p1": "MYC", "p2": "MYC", "p3": "ESR1"},
		notes.NewLogger(nil))
	if got := strings.Join(names.Names, " "); got != "MYC|p1 MYC|p2 ESR1 p4" {
		t.Errorf("the names are %s", got)
	}
	if kept, err := names.Resolve([]GeneList{{Genes: []string{"ESR1", "p1"}, Kept: true}}); err != nil ||
		!slices.Equal(kept, []int{0, 2}) {
		t.Errorf("the genes kept are %v, with the error %v", kept, err)
	}
}

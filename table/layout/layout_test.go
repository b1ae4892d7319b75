package layout

import (
	"fmt"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// gridOf makes a grid of untyped cells. Bars separate the rows, and commas the cells. The first row is the header.
func gridOf(text string) grid.Source {
	rows := lists.Map(strings.Split(text, "|"), func(row string) []string { return strings.Split(row, ",") })
	fields := lists.Map(rows[0], func(name string) grid.Field { return grid.Field{Name: name} })
	g := grid.New(fields, lists.UpTo(len(fields)), 0)
	for _, row := range rows[1:] {
		for at, cell := range row {
			g.Columns[at].AddText(cell)
		}
	}
	return grid.InMemory{Grid: g}
}

// show prints the samples, the genes, the values gene by gene, and any annotations.
func show(r *Result) string {
	text := fmt.Sprint(r.Table.Samples, r.Table.Genes, r.Table.Values)
	if r.Sheet != nil {
		text += fmt.Sprint(" ", r.Sheet.Columns)
	}
	return text
}

const (
	plain     = "[a b] [x y] [1 2 3 4]"
	withClass = plain + " [{class [u v]}]"
	// unnamed has no clue to its orientation.
	unnamed    = ",a,b|x,1,2|y,3,4"
	transposed = "[x y] [a b] [1 3 2 4]"
)

func sheetOf(ids ...string) *table.Sheet { return &table.Sheet{IDs: ids} }

var layouts = []struct {
	name, cells string
	options     Options
	want        string
	// says is part of a note or a warning.
	says string
}{
	{name: "genes in rows", cells: "gene,a,b|x,1,2|y,3,4", want: plain},
	{name: "a row of classes", cells: "gene,a,b|class,u,v|x,1,2|y,3,4", want: withClass, says: "took rows"},
	{name: "gene details", cells: "gene,Length,a,b|x,9,1,2|y,9,3,4", want: plain, says: `samples: "Length"`},
	{name: "statistics", cells: "gene,a,b,padj|x,1,2,0.5|y,3,4,0.1", want: plain, says: `"padj"`},
	{name: "totals", cells: "gene,a,b|x,1,2|y,3,4|Total,4,6", want: plain, says: "totals"},
	{name: "row numbers", cells: ",gene,a,b|1,x,1,2|2,y,3,4", want: plain},
	{name: "repeated genes", cells: "gene,a|x,1|x,2", want: "[a] [x x.1] [1 2]", says: "kept apart"},
	{name: "chosen rows", cells: "gene,a,b|x,1,2|z,?,low|y,3,4", options: Options{Genes: []string{"y", "x"}},
		want: plain},
	{name: "a declared layout", cells: "x,class,padj|Total,1,2",
		options: Options{Declared: true, GenesIn: table.GenesInRows}, want: "[class padj] [Total] [1 2]"},

	{name: "paired measures", cells: "gene,a_TPM,b_TPM,a_count,b_count|x,9,9,1,2|y,9,9,3,4", want: plain,
		says: `"count" was read`},
	{name: "a chosen measure", cells: "gene,TPM.a,TPM.b,count.a,count.b|x,1,2,9,9|y,3,4,9,9",
		options: Options{ValueColumn: "tpm"}, want: plain},

	{name: "genes in columns", cells: "sample,x,y|a,1,3|b,2,4", want: plain},
	{name: "a column of classes", cells: "x,class,y,sample|1,u,3,a|2,v,4,b", want: withClass, says: "took columns"},
	{name: "a numeric annotation", cells: "sample,age,x,y|a,50,1,3|b,60,2,4",
		options: Options{Annotations: []string{"age"}}, want: plain + " [{age [50 60]}]"},
	{name: "no IDs", cells: "x,y|1.5,3|2,4", want: "[1 2] [x y] [1.5 2 3 4]", says: "numbered from 1"},
	{name: "a missing cell", cells: "sample,x|a,NA|b,2", options: Options{AllowMissing: true},
		want: "[a b] [x] [NaN 2]"},

	{name: "long", cells: "sample,gene,value,class|a,x,1,u|a,y,3,u|b,y,4,v|b,x,2,v", want: withClass, says: "long"},
	{name: "long, by gene", cells: "gene,sample,tpm|x,a,1|x,b,2|y,a,3|y,b,4", want: plain},
	{name: "long, with a gap", cells: "sample,gene,value|a,x,1|a,y,3|b,x,2", options: Options{AllowMissing: true},
		want: "[a b] [x y] [1 2 3 NaN]"},
	{name: "qPCR", cells: "Sample,Target,Ct|a,x,0|a,x,2|NTC,x,40|a,y,3|b,x,2|b,y,4", want: plain, says: "averaged"},

	{name: "oriented by the user", cells: unnamed, options: Options{GenesIn: table.GenesInColumns}, want: transposed},
	{name: "oriented by known genes", cells: unnamed, options: Options{KnownGenes: []string{"x"}}, want: plain},
	{name: "oriented by the sheet", cells: unnamed, options: Options{Sheet: sheetOf("x", "y")}, want: transposed},
	{name: "oriented by the format", cells: unnamed, options: Options{Presumed: table.GenesInRows}, want: plain},
	{name: "oriented by spelling", cells: "sample,GSM1,GSM2|x,1,2", want: "[GSM1 GSM2] [x] [1 2]", says: "against"},
}

func TestEachLayoutGivesItsTable(t *testing.T) {
	for _, c := range layouts {
		t.Run(c.name, func(t *testing.T) {
			r, err := Read(gridOf(c.cells), c.options)
			if err != nil {
				t.Fatal(err)
			}
			if got := show(r); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if said := fmt.Sprint(r.Notes, r.Warnings); !strings.Contains(said, c.says) {
				t.Errorf("%s lacks %q", said, c.says)
			}
		})
	}
}

func TestScanGivesTheSameTables(t *testing.T) {
	for _, c := range layouts {
		got := ""
		err := Scan(gridOf(c.cells), c.options, func(r *Result) error {
			got += show(r)
			return nil
		})
		if err != nil || got != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.name, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for cells, want := range map[string]string{
		"gene,a":                                "no rows",
		unnamed:                                 "nothing tells whether the genes are",
		",x,y|x,1,0.5|y,0.5,1":                  "the same names",
		"x,1.5,2.5|y,3,4":                       "header seems to be missing",
		"gene,a,a|x,1,2":                        `columns 2 and 3 are both the sample "a"`,
		"gene,a,b|x,1,2|y,3,low":                `row 2, column "b" (gene "y", sample "b"): "low" is not a number`,
		"gene,logFC,padj|x,1,0.5":               "statistics and no samples",
		"sample,x|a,1|a,2":                      `row 1 and row 2 are both the sample "a"`,
		"sample,x,y|a,1,Inf|b,NA,2":             `row 1, column "y"`,
		"sample,gene,value|a,x,1|a,x,2":         "row 2 has a second value",
		"sample,gene,value|a,x,1|a,y,3|b,x,2":   `no row has gene "y" in sample "b"`,
		"sample,gene,tpm,count|a,x,1,2|a,y,3,4": `could be any of "tpm", "count"`,
	} {
		if _, err := Read(gridOf(cells), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", cells, err, want)
		}
	}
}

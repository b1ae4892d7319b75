package input

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestReadSheet(t *testing.T) {
	const want = "[1 b c] [{class [None  RD]}]"
	for _, text := range []string{
		"sample,class\n1,None\nb,NA\nc,RD\n",
		"class;Sample ID\r\nNone;1\r\n;b\r\n RD ;c\r\n;\r\n",
		"who\tclass\n\n1\tNone\nb\nc\tRD",
		"Our cohort\nsample,class\n1,None\nb,\nc,RD\n",
		"\"class\"\n\"1\" \"None\"\n\"b\" NA\n\"c\" \"RD\"\n",
		",who,class\n0,1,None\n1,b,\n2,c,RD\n",
	} {
		if got, err := readSheet(save(t, text)); err != nil || fmt.Sprint(got.IDs, got.Columns) != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	wantDataError(t, second(readSheet(save(t, "sample,class\na,u\n,v\n"))), "line 3 has no ID")
}

func TestReadCLS(t *testing.T) {
	for _, labels := range []string{"v u v", "1 0 1"} {
		if got := must(readSheet(save(t, "3 2 1\n# u v\n"+labels))); got.IDs != nil ||
			fmt.Sprint(got.Columns) != "[{class [v u v]}]" {
			t.Errorf("%s: got %v", labels, got)
		}
	}
	if got := must(readSheet(save(t, "3 2 1\n#u v\n1 2 1"))); fmt.Sprint(got.Columns) != "[{class [u v u]}]" {
		t.Errorf("got %v", got)
	}
	wantDataError(t, second(readSheet(save(t, "3 2 1\n# u v\n0 1"))), "has 2 labels")
	wantDataError(t, second(readSheet(save(t, "3 2 1\n# u v\n0 1 2"))), "more kinds of label")
}

func TestReadCovariance(t *testing.T) {
	want := mat.NewSymDense(2, []float64{1e-6, 0.5, 0.5, 1e6})
	for _, text := range []string{
		"a,b\n1e-6,0.5\n0.5,1e6\n",
		",a,b\na,1e-6,0.4999999\nb,0.5000001,1e6\n",
		"a b\nb 0.5 1e6\na 1e-6 0.5\n",
		";a;b\n0;0,000001;0,5\n1;0,5;1000000\n",
	} {
		names, got, err := ReadCovariance(save(t, text))
		if err != nil || fmt.Sprint(names) != "[a b]" || !mat.EqualApprox(got, want, 1e-14) {
			t.Errorf("%q: got %v, %v, %v", text, names, got, err)
		}
	}
	for text, want := range map[string]string{
		"a,b\n1e-10,1e-11\n2e-11,1e-10\n": `line 2, column "b" has 1e-11, but line 3, column "a" has 2e-11`,
		"a,b\n1,0\n0,1\n1,1\n":            "3 rows under 2 columns",
		",a,b\na,1,0\nc,0,1\n":            `row 2 is "c"`,
		",a,b\na,1,\nb,0,1\n":             `line 2, column "b"`,
		"1,0,0\n0,1,0\n0,0,1\n":           "no header",
		"a,a\n1,0\n0,1\n":                 "both named",
	} {
		_, _, err := ReadCovariance(save(t, text))
		wantDataError(t, err, want)
	}
}

func TestReadEdges(t *testing.T) {
	for _, text := range []string{"a,b\nb,c\n", "a b\nb c", "weight\tTo\tFrom\n1\tb\ta\n2\tc\tb\n",
		"# from,to\na,b\nb,c\n", ",from,to\n0,a,b\n1,b,c\n"} {
		if got, err := ReadEdges(save(t, text)); err != nil || fmt.Sprint(got) != "[[a b] [b c]]" {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	if got, err := ReadEdges(save(t, "from\tto\n")); err != nil || len(got) != 0 {
		t.Errorf("got %v, %v", got, err)
	}
	wantDataError(t, second(ReadEdges(save(t, "a,b,1\nb,c,2\n"))), "from and to")
	wantDataError(t, second(ReadEdges(save(t, "a,b\nc,\nd,e\n"))), "line 2 lacks one end")
}

func TestReadNames(t *testing.T) {
	for _, text := range []string{"IDS\n\nb\n# no\nIDS\n", "IDS, b", "gene\r\nIDS\r\nb", "p,symbol\n1,IDS\n2,b\n",
		"\"\",\"x\"\n\"1\",\"IDS\"\n\"2\",\"b\"\n"} {
		if got, err := ReadNames(save(t, text)); err != nil || fmt.Sprint(got) != "[IDS b]" {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	wantDataError(t, second(ReadNames(save(t, "a,b\nc,d\n"))), "2 columns")
}

func TestReadGeneMap(t *testing.T) {
	for _, text := range []string{
		"1_at,A\n2_at,---\n3_at,B\n3_at,C\n3_at,B\n",
		"#ID = probe\nID\tGene Title\tGene Symbol\n1_at\tfirst, big\tA\n2_at\n3_at\tthird\tB /// C\n",
		"symbol,probe\nA,1_at\nNA,2_at\nB /// C,3_at\n",
	} {
		if got, err := ReadGeneMap(save(t, text)); err != nil || fmt.Sprint(got) != "map[1_at:A 3_at:B /// C]" {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestReadJSONNamesTheFile(t *testing.T) {
	var into struct{ Tree bool }
	path := save(t, `{"Tree": 1}`)
	wantDataError(t, ReadJSON(path, &into), path, "line 1, column 10", "true or false")
}

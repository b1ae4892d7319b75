package graphml

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/table"
)

type element struct {
	ID     string   `xml:"id,attr"`
	Source string   `xml:"source,attr"`
	Target string   `xml:"target,attr"`
	Data   []string `xml:"data"`
}

func TestNamesAndNumbersSurvive(t *testing.T) {
	names := []string{"<b>x</b>", "a&b", "=1+1", "β-actin", " tab\t\"line\"\n", "bell\a", "bell\b"}
	edges := table.Frame{table.TextSeries("from", []string{names[0], names[5]}),
		table.TextSeries("to", []string{names[4], names[6]}),
		table.FloatSeries("weight", []float64{1.0 / 3, math.NaN()}), table.IntSeries("rank", []int{1, 2})}
	var out bytes.Buffer
	if err := Write(&out, nil, table.Frame{table.TextSeries("name", names)}, edges); err != nil {
		t.Fatal(err)
	}
	var graph struct {
		Nodes []element `xml:"graph>node"`
		Edges []element `xml:"graph>edge"`
	}
	if err := xml.Unmarshal(out.Bytes(), &graph); err != nil {
		t.Fatal(err)
	}
	for at, name := range names[:5] {
		if node := graph.Nodes[at]; node.ID != name || node.Data[0] != name {
			t.Errorf("%q came back as %q", name, node)
		}
	}
	if e := graph.Edges[0]; e.Source != names[0] || e.Target != names[4] ||
		!slices.Equal(e.Data, []string{"0.3333333333333333", "1"}) {
		t.Errorf("the first edge is %q", e)
	}
	if e := graph.Edges[1]; e.Source == e.Target || !slices.Equal(e.Data, []string{"2"}) {
		t.Errorf("the edge with a NaN, between names that XML cannot hold, is %q", e)
	}
}

func TestBrokenGraphsAreRefused(t *testing.T) {
	text := func(cells ...string) table.Series { return table.TextSeries("name", cells) }
	for name, graph := range map[string][2]table.Frame{
		"no columns":    {},
		"repeated name": {{text("a", "a")}, {text(), text()}},
		"unknown end":   {{text("a")}, {text("a"), text("b")}},
		"ragged":        {{text("a", "b")}, {text("a"), text()}},
	} {
		if Write(io.Discard, nil, graph[0], graph[1]) == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

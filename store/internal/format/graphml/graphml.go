// Package graphml writes an undirected graph with typed attributes as GraphML.
package graphml

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/table"
)

// Write writes a graph. The first column of nodes holds their names, and the first two of edges the names of their
// ends. The other columns become attributes, and a NaN is left out.
// The graph's own attributes are the one row of `whole`, if it has any.
//
// A name is both a node's ID, which NetworkX goes by, and an attribute, which igraph and Cytoscape go by.
// Control characters that XML cannot hold become U+FFFD.
func Write(w io.Writer, whole, nodes, edges table.Frame) error {
	if !startsWithText(nodes, 1) || !startsWithText(edges, 2) {
		return errors.New("GraphML needs columns of equal length that start with the names of the nodes")
	}
	ids := identifiers(nodes[0].Texts)
	if len(ids) != nodes.Rows() {
		return errors.New("GraphML needs a distinct name for each node")
	}
	// A bufio.Writer keeps its first error for Flush.
	out := bufio.NewWriterSize(w, 64<<10)
	fmt.Fprint(out, xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	writeKeys(out, "graph", whole)
	writeKeys(out, "node", nodes)
	writeKeys(out, "edge", edges[2:])
	fmt.Fprintln(out, `<graph edgedefault="undirected">`)
	writeData(out, "graph", whole, 0)
	for row, name := range nodes[0].Texts {
		fmt.Fprintf(out, `<node id="%s">`, ids[name])
		writeData(out, "node", nodes, row)
		fmt.Fprintln(out, "</node>")
	}
	for row, from := range edges[0].Texts {
		to := edges[1].Texts[row]
		if ids[from] == "" || ids[to] == "" {
			return fmt.Errorf("the edge from %q to %q has an end that is not a node", from, to)
		}
		fmt.Fprintf(out, `<edge source="%s" target="%s">`, ids[from], ids[to])
		writeData(out, "edge", edges[2:], row)
		fmt.Fprintln(out, "</edge>")
	}
	fmt.Fprintln(out, "</graph>\n</graphml>")
	return out.Flush()
}

func startsWithText(f table.Frame, columns int) bool {
	for at, column := range f {
		if column.Len() != f.Rows() || at < columns && column.Kind != table.KindText {
			return false
		}
	}
	return len(f) >= columns
}

// identifiers maps names to escaped IDs, which stay distinct where escaping loses a character.
func identifiers(names []string) map[string]string {
	ids := make(map[string]string, len(names))
	taken := map[string]bool{"": true}
	for _, name := range names {
		id := escape(name)
		for taken[id] {
			id += "_"
		}
		ids[name], taken[id] = id, true
	}
	return ids
}

func writeKeys(out io.Writer, owner string, columns table.Frame) {
	types := map[table.Kind]string{table.KindText: "string", table.KindFloat: "double", table.KindInt: "long"}
	for at, column := range columns {
		fmt.Fprintf(out, `<key id="%c%d" for="%s" attr.name="%s" attr.type="%s"/>`+"\n", owner[0], at, owner,
			escape(column.Name), types[column.Kind])
	}
}

func writeData(out io.Writer, owner string, columns table.Frame, row int) {
	for at, column := range columns {
		var value string
		switch column.Kind {
		case table.KindText:
			value = escape(column.Texts[row])
		case table.KindInt:
			value = strconv.Itoa(column.Ints[row])
		case table.KindFloat:
			if math.IsNaN(column.Floats[row]) {
				continue
			}
			value = strconv.FormatFloat(column.Floats[row], 'g', -1, 64)
		}
		fmt.Fprintf(out, `<data key="%c%d">%s</data>`, owner[0], at, value)
	}
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text))
	return escaped.String()
}

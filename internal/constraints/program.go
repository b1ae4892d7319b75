package constraints

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Program states the constraints as linear constraints for HiGHS.
// Column c, for c < len(Pairs), says whether Pairs[c] is an edge.
type Program struct {
	highs.Model
	In, Pairs []matrix.Pair

	// Rows whose duals are multipliers, or -1.
	EdgeRow, SquareRow, HubRow int
	DegreeRows                 []int
}

// Program describes the allowed graphs that have the edges `in` and otherwise only `pairs`.
// Unless integer is set it is their linear relaxation, less the constraint that a tree be connected.
func (l *Set) Program(in, pairs []matrix.Pair, integer bool) *Program {
	g := &Program{In: in, Pairs: pairs, SquareRow: -1, HubRow: -1}
	all := make([]highs.Term, len(pairs))
	for c := range pairs {
		all[c] = highs.Term{Column: g.AddColumn(highs.Column{Upper: 1, Integer: integer}), Value: 1}
	}
	g.EdgeRow = g.AddRow(float64(l.MinEdges-len(in)), float64(l.MaxEdges-len(in)), all...)
	if !l.Structural() {
		return g
	}
	degrees := g.addDegrees(l)
	if l.MaxMeanSquareDegree != nil {
		g.addSquares(l, degrees)
	}
	if l.Hubs != nil {
		g.addHubs(l, degrees, integer)
	}
	if l.Tree && integer {
		g.addFlow(l)
	}
	return g
}

func (g *Program) addDegrees(l *Set) (columns []int) {
	terms := make([][]highs.Term, l.P)
	fixed := make([]float64, l.P)
	for c, e := range g.Pairs {
		terms[e.I] = append(terms[e.I], highs.Term{Column: c, Value: 1})
		terms[e.J] = append(terms[e.J], highs.Term{Column: c, Value: 1})
	}
	for _, e := range g.In {
		fixed[e.I]++
		fixed[e.J]++
	}
	for i := range l.P {
		most := max(float64(l.LeastDegree[i]), min(float64(l.MostDegree[i]), fixed[i]+float64(len(terms[i]))))
		degree := g.AddColumn(highs.Column{Lower: float64(l.LeastDegree[i]), Upper: most})
		columns = append(columns, degree)
		g.DegreeRows = append(g.DegreeRows,
			g.AddRow(-fixed[i], -fixed[i], append(terms[i], highs.Term{Column: degree, Value: -1})...))
	}
	return columns
}

// addSquares writes d² as 1 + 3 + 5 + …. A solution uses the smaller steps first, so they need not be integers.
func (g *Program) addSquares(l *Set, degrees []int) {
	var squares []highs.Term
	for _, degree := range degrees {
		steps := []highs.Term{{Column: degree, Value: -1}}
		for d := range int(g.Columns[degree].Upper) {
			step := g.AddColumn(highs.Column{Upper: 1})
			steps = append(steps, highs.Term{Column: step, Value: 1})
			squares = append(squares, highs.Term{Column: step, Value: float64(2*d + 1)})
		}
		g.AddRow(0, 0, steps...)
	}
	g.SquareRow = g.AddRow(math.Inf(-1), float64(l.SquareSum), squares...)
}

func (g *Program) addHubs(l *Set, degrees []int, integer bool) {
	var hubs []highs.Term
	for _, degree := range degrees {
		if extra := g.Columns[degree].Upper - float64(l.HubAbove); extra > 0 {
			hub := g.AddColumn(highs.Column{Upper: 1, Integer: integer})
			hubs = append(hubs, highs.Term{Column: hub, Value: 1})
			g.AddRow(math.Inf(-1), float64(l.HubAbove), highs.Term{Column: degree, Value: 1},
				highs.Term{Column: hub, Value: -extra})
		}
	}
	g.HubRow = g.AddRow(math.Inf(-1), float64(l.HubCount), hubs...)
}

// addFlow makes the graph connected: vertex 0 sends one unit to every other, along edges only.
func (g *Program) addFlow(l *Set) {
	capacity := float64(l.P - 1)
	inflow := make([][]highs.Term, l.P)
	for c, e := range slices.Concat(g.Pairs, g.In) {
		flow := g.AddColumn(highs.Column{Lower: -capacity, Upper: capacity})
		inflow[e.J] = append(inflow[e.J], highs.Term{Column: flow, Value: 1})
		inflow[e.I] = append(inflow[e.I], highs.Term{Column: flow, Value: -1})
		if c < len(g.Pairs) {
			for _, sign := range [2]float64{1, -1} {
				g.AddRow(math.Inf(-1), 0, highs.Term{Column: flow, Value: sign},
					highs.Term{Column: c, Value: -capacity})
			}
		}
	}
	for _, terms := range inflow[1:] {
		g.AddRow(1, 1, terms...)
	}
}

// Graph reads the edges, sorted, from a solution.
func (g *Program) Graph(values []float64) []matrix.Pair {
	graph := slices.Clone(g.In)
	for c, e := range g.Pairs {
		if values[c] > 0.5 {
			graph = append(graph, e)
		}
	}
	return matrix.SortPairs(graph)
}

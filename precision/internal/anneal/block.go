package anneal

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/local"
)

// block refits a move among its variables and their neighbours. The gain that it finds is a lower bound on the true
// one. The move's own variables are the first members, and every listed edge has one of them as its first end.
type block struct {
	local.Block
	// observed holds S between the move's own variables and all members.
	observed []float64
	edges    []local.Edge
	// given and gram are one member's neighbours in the block, and W among them. beta is its regression on them.
	given      []int
	gram, beta []float64
}

// refit sets a move's gain, and the starting values of its diagonals. If the fit fails, the gain is −Inf.
func (b *block) refit(a *Annealer, m *move) {
	dropped := b.gather(a, m)
	if len(b.Members) > mostRefitted {
		return
	}
	b.load(a, m)
	if a.model.Noisy() {
		b.denoise(a, m)
	}
	if m.dropped != none {
		b.Drop(b.observe(&dropped))
	}
	for at := range b.edges {
		b.Fit(b.observe(&b.edges[at]))
	}
	change, penalty := b.Change()
	m.gain = -change
	if math.IsNaN(m.gain) || math.IsInf(m.gain, 0) {
		m.gain = math.Inf(-1)
		return
	}
	m.penalty = penalty
	for at, i := range [3]int{m.variable, m.dropped, m.added} {
		if i != none {
			m.diagonal[at] = b.Diagonal[slices.Index(b.Members, i)]
		}
	}
}

// gather lists the members and the edges to fit, the new one first. It returns the edge to drop.
func (b *block) gather(a *Annealer, m *move) (dropped local.Edge) {
	b.Members = append(b.Members[:0], m.variable)
	b.edges = b.edges[:0]
	place := func(i int) int {
		at := slices.Index(b.Members, i)
		if at < 0 {
			at = len(b.Members)
			b.Members = append(b.Members, i)
		}
		return at
	}
	if m.dropped != none {
		place(m.dropped)
	}
	if m.added != none {
		b.edges = append(b.edges, local.Edge{V: place(m.added)})
	}
	for u, i := range b.Members { // only the move's own variables, since range ignores what place appends
		for _, l := range a.graph.Neighbours[i] {
			e := local.Edge{U: u, V: place(l.To), Theta: (l.Theta + a.graph.Neighbour(l.To, i).Theta) / 2}
			switch {
			case u == 0 && l.To == m.dropped:
				dropped = e
			case u < e.V:
				b.edges = append(b.edges, e)
			}
		}
	}
	return dropped
}

func (b *block) load(a *Annealer, m *move) {
	n := len(b.Members)
	own := m.size()
	b.Begin(a.problem)
	b.observed = matrix.Resize(b.observed, own*n)
	a.model.Among(b.Members, b.W)
	a.model.Observed(b.Members[:own], b.Members, b.observed)
	for at, i := range b.Members {
		b.Variances[at] = a.problem.Variance(i)
		b.Diagonal[at] = a.graph.Diagonal[i]
	}
}

func (b *block) observe(e *local.Edge) *local.Edge {
	e.Observed = b.observed[e.U*len(b.Members)+e.V]
	return e
}

// denoise takes most of the sampling noise out of the move's own rows.
// Given its neighbours, a variable is independent of the rest, so its covariances with the rest follow from theirs.
func (b *block) denoise(a *Annealer, m *move) {
	n := len(b.Members)
	for u := range m.size() {
		b.given = b.given[:0]
		for _, l := range a.graph.Neighbours[b.Members[u]] {
			b.given = append(b.given, slices.Index(b.Members, l.To))
		}
		d := len(b.given)
		b.gram = matrix.Resize(b.gram, d*d)
		b.beta = matrix.Resize(b.beta, d)
		beta := b.beta
		for x, v := range b.given {
			beta[x] = b.W[u*n+v]
			for y, w := range b.given[:x+1] {
				b.gram[x*d+y] = b.W[v*n+w]
			}
		}
		if !matrix.FactorSmall(b.gram, b.gram, d, 0) {
			return
		}
		matrix.SolveSmall(b.gram, beta)
		for j := range n {
			if j == u {
				continue
			}
			sum := 0.0
			for x, v := range b.given {
				sum += beta[x] * b.W[v*n+j]
			}
			b.W[u*n+j], b.W[j*n+u] = sum, sum
		}
	}
}

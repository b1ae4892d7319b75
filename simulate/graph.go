package simulate

import (
	"math/rand/v2"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/option"
)

// Designs lists the kinds of graph.
var Designs = []string{"random", "hub", "scale-free", "banded", "block"}

// groupSize is the number of genes in a block, and around a hub.
const groupSize = 20

// drawGraph returns k sorted edges among p vertices.
func drawGraph(rng *rand.Rand, design string, p, k int) ([]matrix.Pair, error) {
	g := &edgeSet{rng: rng, has: map[matrix.Pair]bool{}, want: k}
	anywhere := func() (int, int) { return rng.IntN(p), rng.IntN(p) }
	switch design {
	case "random":
		g.fill(anywhere)
	case "hub":
		for _, i := range rng.Perm(p) {
			g.add(i, i-i%groupSize)
		}
		g.fill(anywhere)
	case "scale-free":
		g.attachPreferentially(p)
	case "banded":
		for width := 1; len(g.list) < k; width++ {
			for i := range p - width {
				g.add(i, i+width)
			}
		}
	case "block":
		if room := p/groupSize*matrix.CountPairs(groupSize) + matrix.CountPairs(p%groupSize); k > room {
			return nil, errs.Usage("blocks of %d genes hold at most %d edges; lower %s", groupSize, room, option.Edges)
		}
		g.fill(func() (int, int) {
			i := rng.IntN(p)
			return i, min(p-1, i-i%groupSize+rng.IntN(groupSize))
		})
	default:
		return nil, errs.Usage("%s is %q; choose one of %v", option.Design, design, Designs)
	}
	return matrix.SortPairs(g.list), nil
}

type edgeSet struct {
	rng  *rand.Rand
	list []matrix.Pair
	has  map[matrix.Pair]bool
	want int
}

func (g *edgeSet) add(i, j int) {
	if e := matrix.NewPair(i, j); i != j && !g.has[e] && len(g.list) < g.want {
		g.has[e] = true
		g.list = append(g.list, e)
	}
}

func (g *edgeSet) fill(draw func() (int, int)) {
	for len(g.list) < g.want {
		g.add(draw())
	}
}

// attachPreferentially joins each vertex in turn to one drawn in proportion to its degree.
func (g *edgeSet) attachPreferentially(p int) {
	g.add(0, 1)
	next := 1
	g.fill(func() (int, int) {
		next++
		const drawsPerEdge = 20 // more are needed only in a nearly complete graph
		if next > drawsPerEdge*g.want {
			return g.rng.IntN(p), g.rng.IntN(p)
		}
		e := g.list[g.rng.IntN(len(g.list))]
		return next % p, [2]int{e.I, e.J}[g.rng.IntN(2)]
	})
}

package dropcost

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/local"
)

// surroundings are the variables that are most strongly tied to an edge.
// A tie is the sum, over the paths through members, of the products of partial correlations.
type surroundings struct {
	graph   *fit.Adjacency
	members []int
	// edges are those among the members, with the edge itself first.
	edges []local.Edge

	// reached lists the members and their neighbours. For each, ties has its tie, or −1 once it is a member,
	// and places then has its place among the members.
	reached, places []int
	ties            []float64
	// slots maps each variable to its place in reached plus 1, or to 0 if it is not there.
	slots []int32
}

func newSurroundings(graph *fit.Adjacency) surroundings {
	return surroundings{graph: graph, slots: make([]int32, len(graph.Diagonal))}
}

// begin makes the edge's ends the only members.
func (s *surroundings) begin(e matrix.Pair) {
	for _, i := range s.reached {
		s.slots[i] = 0
	}
	s.members, s.edges = s.members[:0], s.edges[:0]
	s.reached, s.places, s.ties = s.reached[:0], s.places[:0], s.ties[:0]
	s.admit(s.slot(e.I), 1)
	s.admit(s.slot(e.J), 1)
}

// grow admits the variables with the strongest ties, up to a size.
func (s *surroundings) grow(size int) {
	for len(s.members) < size && !s.isWholeComponent() {
		strongest := floats.MaxIdx(s.ties)
		s.admit(strongest, s.ties[strongest])
	}
}

func (s *surroundings) isWholeComponent() bool { return len(s.members) == len(s.reached) }

// slot returns a variable's place in reached, and adds it if need be.
func (s *surroundings) slot(i int) int {
	if s.slots[i] == 0 {
		s.reached = append(s.reached, i)
		s.places = append(s.places, 0)
		s.ties = append(s.ties, 0)
		s.slots[i] = int32(len(s.reached))
	}
	return int(s.slots[i]) - 1
}

func (s *surroundings) admit(slot int, tie float64) {
	i, place := s.reached[slot], len(s.members)
	s.members = append(s.members, i)
	s.places[slot], s.ties[slot] = place, -1
	for _, l := range s.graph.Neighbours[i] {
		other := s.slot(l.To)
		if s.ties[other] < 0 {
			s.edges = append(s.edges, local.Edge{U: s.places[other], V: place, Theta: l.Theta})
		} else {
			s.ties[other] += tie * math.Abs(l.Theta) / math.Sqrt(s.graph.Diagonal[i]*s.graph.Diagonal[l.To])
		}
	}
}

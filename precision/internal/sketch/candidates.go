package sketch

import (
	"math"

	"github.com/thetacut/thetacut/precision/internal/anneal"
)

// listCandidates takes the place of the scan for correlations when only a list of pairs may be edges.
func (s *Sketch) listCandidates() {
	s.candidates = make([][]int, len(s.deviations))
	s.correlated.reset(len(s.deviations), anneal.SimilarCount, 0)
	for _, e := range s.problem.Constraints.AllowedCandidates() {
		size := float32(math.Abs(s.problem.Entries().At(e.I, e.J)) / (s.deviations[e.I] * s.deviations[e.J]))
		for _, ends := range [][2]int{{e.I, e.J}, {e.J, e.I}} {
			s.candidates[ends[0]] = append(s.candidates[ends[0]], ends[1])
			s.correlated.offer(ends[0], partner{int32(ends[1]), size})
		}
	}
}

// offerCandidates offers each variable its next few candidates, so that successive passes go through all of them.
func (s *Sketch) offerCandidates(pass int, offer func(i, partner int)) {
	for i, partners := range s.candidates {
		for at := range min(offeredCandidates, len(partners)) {
			offer(i, partners[(pass*offeredCandidates+at)%len(partners)])
		}
	}
}

package relax

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// iterate alternates sweeps with moves of the threshold and the active set, until all three have converged.
func (s *Solver) iterate(tolerance float64, rounds int) error {
	for round := 0; round < rounds && s.rows.Work < s.deadline; round++ {
		converged, err := s.rows.Refit(s.ctx, tolerance, s.sweepsInRound())
		if err != nil {
			return err
		}
		s.gather()
		atRest := s.moveThreshold() < restFactor*tolerance
		admitted := s.admit(tolerance)
		if converged && atRest && !admitted {
			return nil
		}
		if atRest && s.sweepsInRound() == 1 && round > fewestRounds {
			break
		}
		s.rows.SetThresholds(s.thresholdOf)
	}
	_, err := s.rows.Refit(s.ctx, tolerance, lastRounds*s.sweepsInRound())
	return err
}

// sweepsInRound is the number of sweeps between two scans of the residuals.
func (s *Solver) sweepsInRound() int {
	if s.rows.Edges() > manyEdgesPerVariable*s.rows.W.N {
		return 1
	}
	return 2
}

// gather lists the active free pairs, and the inactive ones that are near the threshold.
func (s *Solver) gather() {
	r, p := s.rows, s.problem
	s.candidates = s.candidates[:0]
	addCandidate := func(e matrix.Pair, theta float64, active bool) {
		// The compliance estimates the derivative of the residual by the entry.
		compliance := 1 / (r.Diagonal[e.I]*r.Diagonal[e.J] + theta*theta)
		residual := math.Abs(r.W.At(e.I, e.J) - p.S.At(e.I, e.J) + compliance*theta)
		s.candidates = append(s.candidates, Candidate{Pair: e, Residual: residual * s.weight(e), theta: theta,
			compliance: compliance, active: active})
	}
	for i, links := range r.Neighbours {
		for _, l := range links {
			// The later row was solved last, so it is the one that agrees with W.
			if e := (matrix.Pair{I: l.To, J: i}); l.To < i && s.region.Free.Has(e) {
				addCandidate(e, l.Theta, true)
			}
		}
	}
	query := kernels.ResidualQuery{W: r.W, S: p.S, Weight: p.Bounds, Among: s.inactive}
	s.entries = query.Largest(s.entries, fewestAdmitted+s.budget()+len(s.candidates)/2, steepestFall*s.threshold)
	matrix.SortByPair(s.entries)
	for _, e := range s.entries {
		addCandidate(e.Pair, 0, false)
	}
	r.Work += scanWork(r.W.N, len(s.candidates))
}

// z is the fractional edge that a candidate would take at a threshold.
func (s *Solver) z(o *Candidate, threshold float64) float64 {
	if o.Residual <= threshold {
		return 0
	}
	p, whole := s.problem, s.problem.M // the size of an entry at which its edge is whole
	if p.Gamma > 0 {
		whole = p.Gamma * threshold
	} else if whole == 0 {
		whole = s.weight(o.Pair) * s.weight(o.Pair)
	}
	return min(1, (o.Residual-threshold)/(o.compliance*whole))
}

// moveThreshold steps towards the threshold at which the fractional edges fill the budget,
// and returns the relative distance to it.
func (s *Solver) moveThreshold() float64 {
	const rootTolerance = 1e-9
	excess := func(threshold float64) float64 {
		sum := -float64(s.budget())
		for at := range s.candidates {
			s.candidates[at].Z = s.z(&s.candidates[at], threshold)
			sum += s.candidates[at].Z
		}
		return sum
	}
	if excess(s.threshold) == 0 {
		return 0
	}
	step := problem.FallingRoot(excess, steepestFall*s.threshold, rootTolerance) - s.threshold
	if up := step > 0; up != s.lastUp {
		s.damping = max(leastDamping, s.damping*slowing)
		s.lastUp = up
	} else {
		s.damping = min(1, s.damping*quickening)
	}
	distance := math.Abs(step) / s.threshold
	s.threshold += s.damping * step
	return distance
}

// admit activates the pairs above the threshold and retires the zeros well below it.
// It reports whether a new pair matters at this tolerance.
func (s *Solver) admit(tolerance float64) (admitted bool) {
	r := s.rows
	for _, o := range s.candidates {
		switch {
		case !o.active && o.Residual > s.threshold:
			r.Add(matrix.Entry{Pair: o.Pair})
			s.inactive.Remove(o.Pair)
			admitted = admitted || (o.Residual-s.threshold)/s.weight(o.Pair) > tolerance*math.Sqrt(o.compliance)
		case o.active && o.theta == 0 && o.Residual < retiringShare*s.threshold && r.Neighbour(o.I, o.J).Theta == 0:
			r.Drop(o.Pair)
			s.inactive.Add(o.Pair)
		}
	}
	return admitted
}

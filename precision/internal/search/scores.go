package search

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// neighbourhood is what scoring needs to know about one vertex.
type neighbourhood struct {
	given     []int
	whitener  []float64 // the inverse Cholesky factor of W at the neighbours
	shortlist []int     // the vertices to which an edge would gain most
	factored  float64   // the row's drift when the whitener was computed
	ready     bool
}

// scorer estimates what adding or dropping an edge does to the objective.
//
// With Vᵢⱼ the variance of j given i and i's other neighbours, the objective has a curvature of about
// VᵢⱼVⱼᵢ + 1/γ in entry (i, j) once the entries around it have adjusted.
type scorer struct {
	rows           *fit.RowSolver
	neighbourhoods []neighbourhood
	forbidden      [][]int
	variances      []float64
	scratch        [][]float64 // for each thread
	width          int         // of a shortlist
	scores         []matrix.Entry
}

func newScorer(rows *fit.RowSolver, width int) *scorer {
	n := rows.W.N
	s := &scorer{rows: rows, neighbourhoods: make([]neighbourhood, n), variances: make([]float64, n),
		forbidden: rows.Problem.Constraints.ForbiddenPartners(), width: width}
	for range rows.Threads() {
		s.scratch = append(s.scratch, make([]float64, n))
	}
	return s
}

// eachVertex visits the vertices in parallel.
func (s *scorer) eachVertex(visit func(worker, i int)) {
	parallel.ForSmall(s.rows.Threads(), len(s.neighbourhoods), visit)
}

// whiten brings vertex i's neighbourhood up to date.
func (s *scorer) whiten(i int) {
	r, h := s.rows, &s.neighbourhoods[i]
	if h.ready && r.Drift[i] == h.factored && !math.IsInf(h.factored, 1) {
		return
	}
	h.factored = r.Drift[i]
	h.ready = true
	h.whiten(r.W, r.Neighbours[i], r.Diagonal[i]*r.Problem.Ridge(0, 1))
}

// whiten factors W among some neighbours, with a shift on its diagonal.
func (h *neighbourhood) whiten(w matrix.Dense, neighbours []fit.Neighbour, shift float64) {
	d := len(neighbours)
	h.given = h.given[:0]
	h.whitener = matrix.Resize(h.whitener, d*d)
	for _, l := range neighbours {
		h.given = append(h.given, l.To)
	}
	// If the neighbours are collinear, their variances are inflated by the least jitter that lets them be factored.
	const leastJitter, jitterRatio = 1e-12, 100
	for jitter := 0.0; ; jitter = max(leastJitter, jitterRatio*jitter) {
		for a, j := range h.given {
			for b, m := range h.given[:a] {
				h.whitener[a*d+b] = w.At(j, m)
			}
			h.whitener[a*d+a] = w.At(j, j)*(1+jitter) + shift
		}
		if matrix.FactorSmall(h.whitener, h.whitener, d, 0) || jitter > 1 {
			break
		}
	}
	matrix.InvertFactorSmall(h.whitener, d)
}

// rescan draws up vertex i's shortlist.
func (s *scorer) rescan(i int, scratch []float64) {
	h := &s.neighbourhoods[i]
	h.shortlist = kernels.Best(s.gains(i, scratch), matrix.Resize(h.shortlist, s.width))
	s.rows.Drift[i], h.factored = 0, 0
}

// gains fills in what vertex i would gain from each other, from its own side of the pair. It needs the whitener.
func (s *scorer) gains(i int, gains []float64) []float64 {
	r, h := s.rows, &s.neighbourhoods[i]
	kernels.Gains(gains, &kernels.GainQuery{W: r.W, Variances: s.variances, Observed: r.Problem.S.Row(i),
		Fitted: r.W.Row(i), Given: h.given, Whitener: h.whitener, Factor: math.Sqrt(s.variances[i] / r.Diagonal[i]),
		Ridge: r.Problem.Ridge(0, 1)})
	gains[i] = 0
	for _, excluded := range [2][]int{h.given, s.forbidden[i]} {
		for _, j := range excluded {
			gains[j] = 0
		}
	}
	return gains
}

// candidates returns the shortlisted pairs with what each would gain. The slice lasts until the next call.
func (s *scorer) candidates() []matrix.Entry {
	r := s.rows
	for i := range s.neighbourhoods {
		s.variances[i] = r.W.At(i, i)
		d := len(r.Neighbours[i])
		r.Work += scoreWork * s.width
		if r.Drift[i] > rescanDrift {
			r.Work += rescanWork(r.W.N, d)
		}
	}
	s.eachVertex(func(worker, i int) {
		s.whiten(i)
		if r.Drift[i] > rescanDrift {
			s.rescan(i, s.scratch[worker])
		}
	})
	s.scores = matrix.Resize(s.scores, len(s.neighbourhoods)*s.width)
	clear(s.scores)
	s.eachVertex(func(worker, i int) {
		for at, j := range s.neighbourhoods[i].shortlist {
			if j > i || !s.hasShortlisted(j, i) {
				e := matrix.NewPair(i, j)
				s.scores[i*s.width+at] = matrix.Entry{Pair: e, Value: s.gain(e, s.scratch[worker])}
			}
		}
	})
	found := s.scores[:0]
	for _, e := range s.scores {
		if e.Value > negligibleGain {
			found = append(found, e)
		}
	}
	return found
}

// negligibleGain is what rounding alone can seem to gain.
const negligibleGain = 1e-14

func (s *scorer) hasShortlisted(i, j int) bool {
	return slices.Contains(s.neighbourhoods[i].shortlist, j)
}

// varianceGiven returns the variance of j given i's neighbours.
func (s *scorer) varianceGiven(i, j int, scratch []float64) float64 {
	h := &s.neighbourhoods[i]
	row := s.rows.W.Row(j)
	d, left := len(h.given), row[j]
	for a, m := range h.given {
		scratch[a] = row[m]
	}
	for a := range d {
		sum := 0.0
		for b, v := range h.whitener[a*d : a*d+a+1] {
			sum += v * scratch[b]
		}
		left -= sum * sum
	}
	// No conditional variance is below 1/θⱼⱼ, which is the variance given all other variables.
	return max(left, 1/s.rows.Diagonal[j])
}

func (s *scorer) gain(e matrix.Pair, scratch []float64) float64 {
	p := s.rows.Problem
	residual := math.Abs(p.S.At(e.I, e.J) - s.rows.W.At(e.I, e.J))
	curvature := s.varianceGiven(e.I, e.J, scratch)*s.varianceGiven(e.J, e.I, scratch) + p.Ridge(e.I, e.J)
	step := min(residual/curvature, p.Bound(e.I, e.J))
	return step * (2*residual - step*curvature)
}

// costs returns the edges that may be dropped, with what dropping each would cost.
// The slice lasts until the next call of costs or candidates.
func (s *scorer) costs() []matrix.Entry {
	r, p := s.rows, s.rows.Problem
	s.eachVertex(func(_, i int) { s.whiten(i) })
	s.scores = s.scores[:0]
	for i, links := range r.Neighbours {
		r.Work += dropCostWork(len(links))
		for _, l := range links {
			e := matrix.Pair{I: i, J: l.To}
			if l.To < i || p.Constraints.IsRequired(e) {
				continue
			}
			cost := l.Theta * l.Theta * (s.varianceWithout(i, l.To)*s.varianceWithout(l.To, i) + p.Ridge(i, l.To))
			if math.Abs(l.Theta) >= p.Bound(i, l.To)*proof.Inside {
				cost += 2 * math.Abs(l.Theta*(p.S.At(i, l.To)-r.W.At(i, l.To)))
			}
			s.scores = append(s.scores, matrix.Entry{Pair: e, Value: cost})
		}
	}
	return s.scores
}

// varianceWithout returns the variance of i's neighbour j given i and the other neighbours.
func (s *scorer) varianceWithout(i, j int) float64 {
	theta := s.rows.Neighbour(i, j).Theta
	h := &s.neighbourhoods[i]
	d, at := len(h.given), slices.Index(h.given, j)
	// Conditioning on i itself adds this to the inverse of that variance.
	inverse := theta * theta / s.rows.Diagonal[i]
	for a := at; a < d; a++ {
		inverse += h.whitener[a*d+at] * h.whitener[a*d+at]
	}
	return 1 / inverse
}

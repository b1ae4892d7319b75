package sketch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// rowSolver holds one thread's scratch.
type rowSolver struct {
	regression fit.Regression
	// members is the row's variable, and then its neighbours.
	members                []int
	among, factor, overlap []float64
	weights                []float32
	// Solvers lie side by side, and must not write to one cache line.
	_ [64]byte
}

// Sweep implements anneal.Model. A row reads only its neighbours' vectors, so rows of one colour are solved together.
func (s *Sketch) Sweep(ctx context.Context) error {
	s.sweeps++
	for _, rows := range s.colours() {
		parallel.ForSmall(s.threads, len(rows), func(worker, at int) { s.rows[worker].solve(s, rows[at]) })
	}
	return ctx.Err()
}

// colours divides the variables, greedily, into groups without an edge inside.
func (s *Sketch) colours() (groups [][]int) {
	colours := make([]int32, len(s.deviations))
	// takenFor says which variable last saw a colour among its neighbours.
	var takenFor []int
	for i, neighbours := range s.graph.Neighbours {
		for _, l := range neighbours {
			if l.To < i {
				takenFor[colours[l.To]] = i
			}
		}
		colour := slices.IndexFunc(takenFor, func(taker int) bool { return taker != i })
		if colour < 0 {
			colour = len(groups)
			groups = append(groups, nil)
			takenFor = append(takenFor, -1)
		}
		colours[i] = int32(colour)
		groups[colour] = append(groups[colour], i)
	}
	return groups
}

// solve regresses variable i on its neighbours, and gives it a new vector: their prediction, plus fresh noise of the
// residual variance that is orthogonal to them.
// The noise must be fresh, or the sweeps would tend to another matrix than Θ⁻¹.
func (r *rowSolver) solve(s *Sketch, i int) {
	neighbours := s.graph.Neighbours[i]
	r.members = append(r.members[:0], i)
	for _, l := range neighbours {
		r.members = append(r.members, l.To)
	}
	s.fitted.Randomize(i, rand.NewPCG(s.sweeps, uint64(i)).Uint64())
	r.among = matrix.Resize(r.among, len(r.members)*len(r.members))
	s.Among(r.members, r.among)

	t := r.regress(s, i)
	s.graph.Diagonal[i] = t
	noise := 1 / math.Sqrt(t*r.orthogonalize())
	r.weights = append(r.weights[:0], float32(noise))
	for a, beta := range r.regression.Beta {
		neighbours[a].Theta = -t * beta
		weight := beta - noise*r.overlap[a]
		r.weights = append(r.weights, float32(weight*s.deviations[neighbours[a].To]/s.deviations[i]))
	}
	s.fitted.Mix(r.members, r.weights)
}

// regress leaves the coefficients in the regression, and the factor of the neighbours' W. It returns the diagonal.
func (r *rowSolver) regress(s *Sketch, i int) float64 {
	// The first jitter covers the error of single precision. It is raised until collinear neighbours can be factored.
	const leastJitter, jitterRatio = 1e-6, 100
	size := len(r.members)
	d := size - 1
	r.regression.Resize(d)
	r.factor = matrix.Resize(r.factor, d*d)
	if d == 0 {
		return s.problem.Isolated(i)
	}
	s.Observed(r.members[:1], r.members[1:], r.regression.Observed)
	gram, last := r.regression.Gram, s.graph.Diagonal[i]
	for jitter := leastJitter; jitter < jitterRatio; jitter *= jitterRatio {
		for a := range d {
			copy(gram[a*d:a*d+a+1], r.among[(a+1)*size+1:])
			gram[a*d+a] *= 1 + jitter
		}
		if !matrix.FactorSmall(r.factor, gram, d, 0) {
			continue
		}
		if t, ok := r.regression.Solve(last, mostGrowth*last, s.problem.Variance(i), s.problem.Ridge(i, i)); ok {
			return t
		}
	}
	// Only a vector that has overflowed leads here. The row forgets its neighbours for one sweep.
	clear(r.regression.Beta)
	clear(r.factor)
	return s.problem.Isolated(i)
}

// orthogonalize regresses the noise on the neighbours.
// It leaves the coefficients in overlap, and returns the squared length of the rest.
func (r *rowSolver) orthogonalize() float64 {
	// Less is left only for a hub with about as many neighbours as a vector has entries.
	const leastShare = 1e-3
	products := r.among[1:len(r.members)]
	r.overlap = append(r.overlap[:0], products...)
	matrix.SolveSmall(r.factor, r.overlap)
	rest := r.among[0]
	for a, v := range products {
		rest -= v * r.overlap[a]
	}
	return max(rest, leastShare*r.among[0])
}

package anneal

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

const (
	// mostShare caps a squared partial correlation, so that the gain of a duplicate variable is finite.
	mostShare = 0.999
	// none stands for the partner that an addition does not drop, or that a drop does not add.
	none = -1
)

// move drops the edge from a variable to one partner, adds one to another, or both.
type move struct {
	variable, dropped, added int
	// gain is by how much the objective falls. allowance is the random loss that Metropolis's rule tolerates.
	gain, allowance float64
	// penalty is by how much the ridge's term rises, once the move has been fitted.
	penalty float64
	// diagonal is a guess at the three variables' diagonals afterwards, or zeros.
	diagonal [3]float64
}

func (m *move) value() float64 { return m.gain + m.allowance }

// size is the number of variables whose edges change.
func (m *move) size() int {
	if m.dropped != none && m.added != none {
		return 3
	}
	return 2
}

func (m *move) exists() bool { return m.gain > math.Inf(-1) }

// proposals are a variable's moves in one pass. One that does not exist has the gain −Inf.
type proposals struct{ add, drop, exchange move }

// worker holds one thread's scratch.
type worker struct {
	*Annealer
	random                          rand.PCG
	tried, theirs                   []int
	among, across, toTheirs, sample []float64
	coefficients, whitened          []float64
	edges                           []edgeEstimate
	scores                          []matrix.Entry
	block                           block
	// Workers lie side by side, and must not write to one cache line.
	_ [64]byte
}

// edgeEstimate is what an exchange needs to know about the edge that it drops.
type edgeEstimate struct {
	// kept is exp(−cost) for the cost of dropping the edge, or 0 if the edge is required.
	kept float64
	// inflation is the variable's variance given the other end's neighbourhood, over that given its own.
	inflation float64
}

// uniform draws from (0, 1).
func (w *worker) uniform() float64 { return (float64(w.random.Uint64()>>12) + 0.5) * 0x1p-52 }

// gumbels are quantiles of Gumbel's distribution.
// If a random one is added to each score, the best is a draw from the softmax of the scores.
var gumbels = func() (quantiles [256]float64) {
	for at := range quantiles {
		quantiles[at] = -math.Log(-math.Log((float64(at) + 0.5) / float64(len(quantiles))))
	}
	return quantiles
}()

// choice keeps the move whose estimate, with noise, is best.
type choice struct {
	move  *move
	score float64
	noise float64
}

func (w *worker) consider(c *choice, dropped, added int, gain float64) {
	score := gain + c.noise*gumbels[uint8(w.random.Uint64())]
	if score > c.score {
		c.score = score
		c.move.dropped, c.move.added, c.move.gain = dropped, added, gain
	}
}

// propose finds variable i's three moves.
//
// With Vᵢⱼ the variance of j given i and i's other neighbours, the objective has a curvature of about VᵢⱼVⱼᵢ + 1/γ in
// entry (i, j) once the entries around it have adjusted. The estimates are exact for an unregularized tree.
func (w *worker) propose(i int, c passOptions) {
	w.random.Seed(uint64(w.passes), uint64(i))
	nothing := move{variable: i, gain: math.Inf(-1)}
	p := &w.proposals[i]
	*p = proposals{nothing, nothing, nothing}
	noise := w.price * proposalNoise * c.temperature
	add := choice{&p.add, math.Inf(-1), noise}
	drop := choice{&p.drop, math.Inf(-1), noise}
	exchange := choice{&p.exchange, math.Inf(-1), max(noise, w.price*leastProposalNoise)}

	w.estimateDrops(i, &drop)
	w.gatherPartners(i)
	w.estimatePartners(i, &add, &exchange)
	w.partners[i] = w.partners[i][:0]
	for _, e := range matrix.Largest(w.scores, keptPartners) {
		w.partners[i] = append(w.partners[i], e.J)
	}
	if c.temperature > 0 {
		for _, m := range [3]*move{&p.add, &p.drop, &p.exchange} {
			m.allowance = -w.price * c.temperature * math.Log(w.uniform()) // Metropolis's rule
		}
	}
}

func (w *worker) estimateDrops(i int, drop *choice) {
	h := &w.neighbourhoods[i]
	t := w.graph.Diagonal[i]
	w.edges = w.edges[:0]
	for place, j := range h.neighbours() {
		other := &w.neighbourhoods[j]
		ridge, otherT := w.problem.Ridge(i, j), w.graph.Diagonal[j]
		ownVariance := max(1/t, other.varianceWithout(slices.Index(other.neighbours(), i), otherT)-otherT*ridge)
		otherVariance := max(1/otherT, h.varianceWithout(place, t)-t*ridge)
		estimate := edgeEstimate{inflation: t * ownVariance}
		if !w.problem.Constraints.IsRequired(matrix.NewPair(i, j)) {
			theta := t * h.beta[place]
			estimate.kept = 1 - min(mostShare, theta*theta*(ownVariance*otherVariance+ridge))
			cost := -math.Log(estimate.kept)
			if w.problem.Boxed() {
				cost += w.costOfBound(i, place)
				estimate.kept = math.Exp(-cost)
			}
			w.consider(drop, j, none, -cost)
		}
		w.edges = append(w.edges, estimate)
	}
}

// costOfBound is the first-order cost of dropping an edge that its bound M holds back.
func (w *worker) costOfBound(i, place int) float64 {
	var fitted, observed [1]float64
	members := w.neighbourhoods[i].members
	w.model.Fitted(members[:1], members[1+place:2+place], fitted[:])
	w.model.Observed(members[:1], members[1+place:2+place], observed[:])
	return 2 * math.Abs(w.graph.Neighbours[i][place].Theta*(observed[0]-fitted[0]))
}

// gatherPartners lists the partners that i has kept or been offered,
// and a few random ones that might replace a neighbour.
func (w *worker) gatherPartners(i int) {
	neighbours := w.neighbourhoods[i].neighbours()
	w.tried = w.tried[:0]
	try := func(j int) {
		if j != i && !slices.Contains(w.tried, j) && !slices.Contains(neighbours, j) &&
			w.problem.Constraints.IsAllowed(matrix.NewPair(i, j)) {
			w.tried = append(w.tried, j)
		}
	}
	draw := func(list []int) int {
		if len(list) == 0 {
			return i
		}
		return list[w.random.Uint64()%uint64(len(list))]
	}
	for _, j := range w.partners[i] {
		try(j)
	}
	try(draw(w.similar[i]))
	try(draw(w.similar[draw(neighbours)]))
	try(draw(w.neighbourhoods[draw(neighbours)].neighbours()))
	try(draw(w.neighbourhoods[draw(w.partners[i])].neighbours()))
}

// estimatePartners estimates the addition of each partner, and its best exchange.
// It leaves each one's score in w.scores.
func (w *worker) estimatePartners(i int, add, exchange *choice) {
	h := &w.neighbourhoods[i]
	t := w.graph.Diagonal[i]
	d, count := len(h.beta), len(w.tried)
	w.theirs = w.theirs[:0]
	for _, j := range w.tried {
		w.theirs = append(w.theirs, w.neighbourhoods[j].neighbours()...)
	}
	w.across = matrix.Resize(w.across, d*count)
	w.toTheirs = matrix.Resize(w.toTheirs, len(w.theirs))
	w.sample = matrix.Resize(w.sample, count)
	w.coefficients = matrix.Resize(w.coefficients, 2*d)
	w.whitened = matrix.Resize(w.whitened, len(w.theirs))
	w.model.Fitted(h.neighbours(), w.tried, w.across)
	w.model.Fitted(h.members[:1], w.theirs, w.toTheirs)
	w.model.Observed(h.members[:1], w.tried, w.sample)

	w.scores = w.scores[:0]
	toTheirs := w.toTheirs
	covariances, coefficients := w.coefficients[:d], w.coefficients[d:]
	for at, j := range w.tried {
		other := &w.neighbourhoods[j]
		residual := w.sample[at]
		for a, beta := range h.beta {
			covariances[a] = w.across[a*count+at]
			residual -= beta * covariances[a]
		}
		// No conditional variance is below 1/θⱼⱼ, which is the variance given all other variables.
		variance := max(other.variance-h.explained(covariances, coefficients), 1/w.graph.Diagonal[j])
		inflation := max(1, t*(h.variance-other.explained(toTheirs, w.whitened)))
		toTheirs = toTheirs[len(other.beta):]
		ridge, bound := w.problem.Ridge(i, j), w.problem.Bound(i, j)
		gain := -math.Log(unexplainedShare(residual, variance*inflation/t+ridge, bound))
		w.consider(add, none, j, gain)
		score := gain - w.price

		h.toCoefficients(coefficients)
		best, bestRatio := none, 0.0
		for a, e := range w.edges {
			// Without neighbour a, the conditional variances of i and j rise, and so does their residual covariance.
			// The factors of inflation allow for the regressions of a and j adjusting too.
			freed := coefficients[a] / h.inverse[a]
			after := residual + min(e.inflation, inflation)*h.beta[a]*freed
			curvature := (variance+coefficients[a]*freed)*(1/t+h.beta[a]*h.beta[a]/h.inverse[a])*inflation + ridge
			if ratio := e.kept / unexplainedShare(after, curvature, bound); ratio > bestRatio {
				best, bestRatio = h.members[1+a], ratio
			}
		}
		if best != none {
			exchangeGain := math.Log(bestRatio)
			w.consider(exchange, best, j, exchangeGain)
			score = max(score, exchangeGain)
		}
		w.scores = append(w.scores, matrix.Entry{Pair: matrix.Pair{J: j}, Value: score})
	}
}

// unexplainedShare is exp(−gain) for an entry with this residual and curvature:
// one less its squared partial correlation.
func unexplainedShare(residual, curvature, bound float64) float64 {
	size := math.Abs(residual)
	step := size / curvature
	if step > bound {
		step = bound
	}
	if share := step * (2*size - step*curvature); share < mostShare {
		return 1 - share
	}
	return 1 - mostShare
}

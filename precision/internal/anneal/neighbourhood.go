package anneal

import "github.com/thetacut/thetacut/internal/matrix"

// neighbourhood is one variable's regression on its neighbours under W.
type neighbourhood struct {
	// members is the variable, and then its neighbours.
	members []int
	// variance is Wᵢᵢ.
	variance float64
	// whitener is the inverse of the Cholesky factor of G,
	// which is W among the neighbours with the ridge on its diagonal.
	whitener []float64
	// beta holds the coefficients, and inverse the diagonal of G⁻¹.
	beta, inverse []float64
}

func (h *neighbourhood) neighbours() []int { return h.members[1:] }

// regress brings variable i's neighbourhood up to date.
func (w *worker) regress(i int) {
	h := &w.neighbourhoods[i]
	h.members = append(h.members[:0], i)
	for _, l := range w.graph.Neighbours[i] {
		h.members = append(h.members, l.To)
	}
	size := len(h.members)
	d := size - 1
	w.among = matrix.Resize(w.among, size*size)
	w.model.Among(h.members, w.among)
	h.variance = w.among[0]
	h.whitener = matrix.Resize(h.whitener, d*d)
	h.beta = matrix.Resize(h.beta, d)
	h.inverse = matrix.Resize(h.inverse, d)
	if d == 0 {
		return
	}

	// If the neighbours are collinear, their variances are inflated by the least jitter that lets G be factored.
	const leastJitter, jitterRatio = 1e-12, 100
	ridge := w.graph.Diagonal[i] * w.problem.Ridge(i, h.members[1])
	for jitter := 0.0; ; jitter = max(leastJitter, jitterRatio*jitter) {
		for a := range d {
			copy(h.whitener[a*d:a*d+a+1], w.among[(a+1)*size+1:])
			h.whitener[a*d+a] *= 1 + jitter
		}
		if matrix.FactorSmall(h.whitener, h.whitener, d, ridge) || jitter > 1 {
			break
		}
	}
	// With this right-hand side, β is G⁻¹s if no entry is at its bound M, and otherwise the row's present solution.
	for a, l := range w.graph.Neighbours[i] {
		h.beta[a] = w.among[a+1] - l.Theta*w.problem.Ridge(i, l.To)
	}
	matrix.SolveSmall(h.whitener, h.beta)
	matrix.InvertFactorSmall(h.whitener, d)
	clear(h.inverse)
	for a := range d {
		for b, v := range h.whitener[a*d : a*d+a+1] {
			h.inverse[b] += v * v
		}
	}
}

// explained returns how much variance the neighbours explain of a variable that has these covariances with them.
// It leaves the whitened covariances in out.
func (h *neighbourhood) explained(covariances, out []float64) (sum float64) {
	d := len(h.beta)
	for a := range d {
		v := 0.0
		for b, weight := range h.whitener[a*d : a*d+a+1] {
			v += weight * covariances[b]
		}
		out[a] = v
		sum += v * v
	}
	return sum
}

// toCoefficients turns whitened covariances into the coefficients of that variable's regression on the neighbours.
func (h *neighbourhood) toCoefficients(whitened []float64) {
	d := len(h.beta)
	for b := range d {
		v := 0.0
		for a := b; a < d; a++ {
			v += h.whitener[a*d+b] * whitened[a]
		}
		whitened[b] = v
	}
}

// varianceWithout returns the variance of one neighbour, given the variable and its other neighbours.
// The argument t is the variable's θᵢᵢ.
func (h *neighbourhood) varianceWithout(place int, t float64) float64 {
	return 1 / (h.inverse[place] + t*h.beta[place]*h.beta[place])
}

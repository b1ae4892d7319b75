// Package correction holds what a pair costs under dual completion, for the two searches for a base matrix: ADMM in
// package completion, and the ascent in package dense. "Dual completion" in docs/bounds.md has the symbols l, τ and κ.
package correction

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
)

func square(v float64) float64 { return v * v }

// KappaAt is κ(τ), or +Inf.
func KappaAt(tau float64) float64 {
	// Nearer to 0 the formula loses digits, and nearer to 1 the verifier's margins could reject τ.
	const least, most = 0.01, 0.9999
	if tau >= most {
		return math.Inf(1)
	}
	tau = max(tau, least)
	return -(tau + math.Log(1-tau)) / square(tau)
}

// CliqueRadius bounds the spectral radius of a graph whose squared weights add up to 1.
func CliqueRadius(edges, degree int) float64 {
	clique := 2
	for clique <= degree && matrix.CountPairs(clique+1) <= edges {
		clique++
	}
	return math.Sqrt(2 - 2/float64(clique))
}

// Radius bounds the spectral radius of a graph in units of its largest weight. It is at least 1.
func Radius(edges, degree int) float64 {
	return max(1, min(float64(degree), math.Sqrt(float64(edges))*CliqueRadius(edges, degree)))
}

// CoreRadius is Radius for a 2-core with x more edges than vertices.
func CoreRadius(x int) float64 { return (1 + math.Sqrt(float64(8*x+9))) / 2 }

// Cost is what correcting costs during one step. All figures are in units of l.
type Cost struct {
	Kappa, MaxCorrection float64
	// Stiffness is the weight of the proximal term, which is the squared distance of a pair from its target.
	Stiffness float64
}

// Pair is a free pair during a proximal step. Correcting an amount a of it costs Slope·a + 2κ·a².
// The ridge pays for the rest, which at the marginal cost m is an amount Compliance·m.
type Pair struct {
	// Target is the distance from S at which the step would put the pair if that cost nothing.
	Target            float64
	Slope, Compliance float64
}

// Size is how much of a pair is corrected at a marginal cost.
func (c Cost) Size(e Pair, marginal float64) float64 {
	return max(0, min(c.MaxCorrection, (marginal-e.Slope)/(4*c.Kappa)))
}

// fullMarginal is the marginal cost after the step, for a pair whose whole cost counts.
func (c Cost) fullMarginal(e Pair) float64 {
	pull := 2 * c.Stiffness
	marginal := pull * (e.Target + e.Slope/(4*c.Kappa)) / (1 + pull*(e.Compliance+1/(4*c.Kappa)))
	switch {
	case marginal < e.Slope:
		return pull * e.Target / (1 + pull*e.Compliance)
	case marginal > e.Slope+4*c.Kappa*c.MaxCorrection:
		return pull * (e.Target - c.MaxCorrection) / (1 + pull*e.Compliance)
	}
	return marginal
}

// Prox is the proximal operator of max(0, cost − multiplier). It returns the pair's new distance from S,
// the part of that which is corrected, and the pair's fractional membership of the k costliest.
func (c Cost) Prox(e Pair, multiplier float64) (distance, size, share float64) {
	beyond := multiplier - c.MaxCorrection*(e.Slope+2*c.Kappa*c.MaxCorrection)
	marginal := 0.0
	switch {
	case beyond >= 0 && e.Compliance == 0:
		return min(e.Target, c.MaxCorrection), min(e.Target, c.MaxCorrection), 0
	case beyond >= e.Compliance*square(e.Slope+4*c.Kappa*c.MaxCorrection)/2:
		marginal = math.Sqrt(2 * beyond / e.Compliance)
	case multiplier < e.Compliance*square(e.Slope)/2:
		marginal = math.Sqrt(2 * multiplier / e.Compliance)
	default:
		marginal = math.Sqrt((8*c.Kappa*multiplier + square(e.Slope)) / (1 + 4*c.Kappa*e.Compliance))
	}
	size = c.Size(e, marginal)
	distance = size + e.Compliance*marginal
	if distance >= e.Target {
		return e.Target, 0, 0
	}
	pull := 2 * c.Stiffness * (e.Target - distance)
	if pull < marginal {
		return distance, size, pull / marginal
	}
	marginal = c.fullMarginal(e)
	size = c.Size(e, marginal)
	return size + e.Compliance*marginal, size, 1
}

// Of is the least cost of a pair that lies at its target, under a ridge.
func (c Cost) Of(e Pair) float64 {
	size := (e.Target - e.Compliance*e.Slope) / (1 + 4*c.Kappa*e.Compliance)
	size = max(0, min(c.MaxCorrection, e.Target, size))
	return size*(e.Slope+2*c.Kappa*size) + square(e.Target-size)/(2*e.Compliance)
}

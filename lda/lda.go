// Package lda is linear discriminant analysis with a given precision matrix, and the metrics of a classifier.
// Classes are numbered from 0.
package lda

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Rule scores class k by δₖ(x) = xᵀΘμₖ − μₖᵀΘμₖ/2 + log πₖ.
type Rule struct {
	Means  [][]float64 `json:"means"`
	Priors []float64   `json:"priors"`
	// Weights and Offsets are the two parts of each score, Θμₖ and the rest.
	Weights [][]float64 `json:"weights"`
	Offsets []float64   `json:"offsets"`
	// Mixture is nil for that plain rule. Otherwise it says how the weights and offsets were made.
	Mixture *Mixture `json:"mixture,omitempty"`
	// Decision turns the scores into a class.
	Decision Decision `json:"decision,omitzero"`
}

// NewRule builds the rule from the classes' means and priors, and a function that returns Θx.
func NewRule(means [][]float64, priors []float64, timesPrecision func(x []float64) []float64) *Rule {
	r := &Rule{Means: means, Priors: priors}
	for k, mean := range means {
		weights := timesPrecision(mean)
		r.Weights = append(r.Weights, weights)
		r.Offsets = append(r.Offsets, math.Log(priors[k])-dot(weights, mean)/2)
	}
	return r
}

// dot adds in one fixed order, so that a sample's score does not depend on where in memory it lies.
func dot(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Scores returns δₖ(x) for each class.
func (r *Rule) Scores(x []float64) []float64 {
	scores := make([]float64, len(r.Weights))
	for k, weights := range r.Weights {
		scores[k] = dot(weights, x) + r.Offsets[k]
	}
	return scores
}

// ScoreAll scores each column of x.
func (r *Rule) ScoreAll(x *mat.Dense) [][]float64 {
	_, n := x.Dims()
	all := make([]float64, n*len(r.Weights))
	for k, weights := range r.Weights {
		for s, product := range Products(weights, x) {
			all[s*len(r.Weights)+k] = product + r.Offsets[k]
		}
	}
	return slices.Collect(slices.Chunk(all, len(r.Weights)))
}

// Products multiplies the weights with each column of x, which may have further rows. It adds in the order of dot.
func Products(weights []float64, x *mat.Dense) []float64 {
	_, n := x.Dims()
	products := make([]float64, n)
	for g, weight := range weights {
		floats.AddScaled(products, weight, x.RawRowView(g))
	}
	return products
}

// Predict returns the likeliest class. A rule's own call is that of its Decision.
func Predict(scores []float64) int { return floats.MaxIdx(scores) }

// Probabilities turns scores into posterior probabilities.
func Probabilities(scores []float64) []float64 {
	total := floats.LogSumExp(scores)
	probabilities := make([]float64, len(scores))
	for k, score := range scores {
		probabilities[k] = math.Exp(score - total)
	}
	return probabilities
}

// LogOdds returns the log odds of one class against all others, which still ranks samples where probabilities round to
// 1.
func LogOdds(scores []float64, class int) float64 {
	others := append(append(make([]float64, 0, len(scores)), scores[:class]...), scores[class+1:]...)
	return scores[class] - floats.LogSumExp(others)
}

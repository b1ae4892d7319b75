package lda

import (
	"math"
	"slices"
)

// Decision turns scores into a class. The zero value takes the likeliest class, as Predict does.
type Decision struct {
	// Priors, if set, divide the probabilities before the largest is taken, so that a rare class is called as readily
	// as a common one.
	Priors []float64 `json:"priors,omitempty"`
	// Cut, if set, decides for or against one class. The choice among the others is made as without it.
	Cut *Cut `json:"cut,omitempty"`
}

// Cut calls a class from these log odds up.
type Cut struct {
	Class   int     `json:"class"`
	LogOdds float64 `json:"log_odds"`
}

// Call returns the class for one sample's scores.
func (d Decision) Call(scores []float64) int {
	if d.Cut != nil && LogOdds(scores, d.Cut.Class) >= d.Cut.LogOdds {
		return d.Cut.Class
	}
	evidence := slices.Clone(scores)
	for class, prior := range d.Priors {
		evidence[class] -= math.Log(prior)
	}
	if d.Cut != nil {
		evidence[d.Cut.Class] = math.Inf(-1)
	}
	return Predict(evidence)
}

// CallAll returns the class of each sample.
func (d Decision) CallAll(scores [][]float64) []int {
	called := make([]int, len(scores))
	for s := range called {
		called[s] = d.Call(scores[s])
	}
	return called
}

// Threshold returns the probability from which a class is called. With more than two classes only the class of the cut
// has one, and the others get NaN.
func (d Decision) Threshold(class, classCount int) float64 {
	switch {
	case d.Cut != nil && d.Cut.Class == class:
		return 1 / (1 + math.Exp(-d.Cut.LogOdds))
	case classCount > 2:
		return math.NaN()
	case d.Cut != nil:
		return 1 / (1 + math.Exp(d.Cut.LogOdds))
	case d.Priors != nil:
		return d.Priors[class]
	}
	return 0.5
}

// Logit returns the log odds of a probability.
func Logit(probability float64) float64 { return math.Log(probability / (1 - probability)) }

// CutKeeping returns a cut above which a new sample like those in `kept` lies with at least the given chance.
// It goes halfway down to the next of the others, which costs nothing among these samples.
//
// A new sample falls below the j-th lowest of m with the chance j/(m+1). If even half of the lowest sample's chance
// is too much, the samples are too few to place the cut, and ok is false.
func CutKeeping(chance float64, kept, others []float64) (cut float64, ok bool) {
	const rounding = 1e-9
	misses := (1-chance)*float64(len(kept)+1) + rounding
	if misses < 0.5 || len(kept) == 0 {
		return 0, false
	}
	place := min(len(kept), max(1, int(misses)))
	lowest := slices.Sorted(slices.Values(kept))[place-1]
	below := math.Inf(-1)
	for _, other := range others {
		if other < lowest {
			below = max(below, other)
		}
	}
	if math.IsInf(below, -1) {
		return lowest, true
	}
	return (lowest + below) / 2, true
}

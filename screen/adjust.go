package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/grid"
)

// Covariate is something known about each sample that is to be regressed out.
type Covariate struct {
	Name string
	// Levels holds each sample's batch. If it is nil, Numbers holds each sample's value.
	Levels  []string
	Numbers []float64
}

// NewCovariate reads a column without empty cells as numbers, unless it holds text or numbers that could name batches.
func NewCovariate(name string, cells []string) Covariate {
	numbers, _ := grid.NumbersOf(cells)
	if slices.ContainsFunc(numbers, math.IsNaN) || CouldNameBatches(numbers) {
		return Covariate{Name: name, Levels: cells}
	}
	return Covariate{Name: name, Numbers: numbers}
}

// CouldNameBatches reports whether some numbers are few and whole.
func CouldNameBatches(numbers []float64) bool {
	// More distinct values than this are a measurement, such as age.
	const mostBatches = 10
	hasFraction := slices.ContainsFunc(numbers, func(v float64) bool { return v != math.Trunc(v) })
	return !hasFraction && len(lists.Distinct(numbers)) <= mostBatches
}

// Adjustment is one covariate as the training samples had it.
type Adjustment struct {
	Name string `json:"name"`
	// Levels are its batches, or nil for a number.
	Levels []string `json:"levels,omitempty"`
	// Means holds each batch's share of the samples, or the number's mean.
	Means []float64 `json:"means"`
}

func learnAdjustment(c Covariate, samples []int) Adjustment {
	a := Adjustment{Name: c.Name}
	if c.Levels == nil {
		a.Means = []float64{momentsOf(c.Numbers, samples).mean}
		return a
	}
	counts := map[string]float64{}
	for _, s := range samples {
		counts[c.Levels[s]]++
		if counts[c.Levels[s]] == 1 {
			a.Levels = append(a.Levels, c.Levels[s])
		}
	}
	slices.Sort(a.Levels)
	for _, level := range a.Levels {
		a.Means = append(a.Means, counts[level]/float64(len(samples)))
	}
	return a
}

// design returns the centred terms of the regression, each with a value for every listed sample.
// A batch that training did not see counts as the average one.
func design(adjustments []Adjustment, covariates []Covariate, samples []int) (terms [][]float64) {
	for at, a := range adjustments {
		first := len(terms)
		for range a.Means {
			terms = append(terms, make([]float64, len(samples)))
		}
		for column, s := range samples {
			if a.Levels == nil {
				terms[first][column] = covariates[at].Numbers[s] - a.Means[0]
			} else if own, seen := slices.BinarySearch(a.Levels, covariates[at].Levels[s]); seen {
				for level, mean := range a.Means {
					terms[first+level][column] = -mean
				}
				terms[first+own][column]++
			}
		}
	}
	return terms
}

// leastSquares returns, for each term, the weights on a gene's values that give the term's effect.
func leastSquares(terms [][]float64) ([][]float64, error) {
	if len(terms) == 0 {
		return nil, nil
	}
	n := len(terms[0])
	scaled := mat.NewDense(n, len(terms), nil)
	scales := make([]float64, len(terms))
	for t, term := range terms {
		scales[t] = stat.PopStdDev(term, nil)
		if scales[t] == 0 {
			scales[t] = 1
		}
		for s, v := range term {
			scaled.Set(s, t, v/scales[t])
		}
	}
	var svd mat.SVD
	if !svd.Factorize(scaled, mat.SVDThin) {
		return nil, errs.Data("the covariates cannot be regressed out: check their values")
	}
	// The indicators of a covariate's batches add up to one, so some singular values are rounding.
	const rounding = 1e-10
	rank := svd.Rank(rounding)
	if rank > n-3 {
		return nil, errs.Data("the covariates have %d terms for %d samples, which leaves nothing to learn from: "+
			"adjust for fewer", rank, n)
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	weights := make([][]float64, len(terms))
	singular := svd.Values(nil)
	for t := range weights {
		weights[t] = make([]float64, n)
		for r := range rank {
			for s := range n {
				weights[t][s] += v.At(t, r) / (singular[r] * scales[t]) * u.At(s, r)
			}
		}
	}
	return weights, nil
}

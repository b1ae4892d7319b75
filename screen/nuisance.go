package screen

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Nuisance is what some samples lose before their covariance is taken: the mean of each class, and the adjusted
// covariates.
type Nuisance struct {
	samples int
	// basis is orthonormal, and has a value for each sample in each vector.
	basis [][]float64
}

// NewNuisance is that of the listed samples.
func NewNuisance(d Data, samples []int) Nuisance {
	n := Nuisance{samples: len(samples)}
	indicators := map[int][]float64{}
	var terms [][]float64
	for at, s := range samples {
		class := 0
		if d.Classes != nil {
			class = d.Classes[s]
		}
		if indicators[class] == nil {
			indicators[class] = make([]float64, len(samples))
			terms = append(terms, indicators[class])
		}
		indicators[class][at] = 1
	}
	var adjustments []Adjustment
	for _, c := range d.Covariates {
		adjustments = append(adjustments, learnAdjustment(c, samples))
	}
	for _, term := range slices.Concat(terms, design(adjustments, d.Covariates, samples)) {
		n.extend(term)
	}
	return n
}

// extend adds a term, unless the earlier ones span it.
func (n *Nuisance) extend(term []float64) {
	const rounding = 1e-8
	length := floats.Norm(term, 2)
	n.removeFrom(term)
	if rest := floats.Norm(term, 2); rest > rounding*length {
		floats.Scale(1/rest, term)
		n.basis = append(n.basis, term)
	}
}

func (n Nuisance) removeFrom(values []float64) {
	for _, direction := range n.basis {
		floats.AddScaled(values, -floats.Dot(values, direction), direction)
	}
}

// DegreesOfFreedom is the number of samples, less one for each independent term.
func (n Nuisance) DegreesOfFreedom() int { return n.samples - len(n.basis) }

// Remove replaces each row of x by its least-squares residuals.
func (n Nuisance) Remove(x *mat.Dense) {
	genes, _ := x.Dims()
	for g := range genes {
		n.removeFrom(x.RawRowView(g))
	}
}

package lda

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// AllGenes is the Kept of a term that shrinks nothing.
const AllGenes = -1

// Term is one linear discriminant. It classifies with Σ = (1 − Blend)·Θ⁻¹ + Blend·S.
type Term struct {
	// Blend is at least 0 and below 1.
	Blend float64 `json:"blend"`
	// Kept is how many genes keep a difference between the class means, which are soft-thresholded as in shrunken
	// centroids (Tibshirani et al., 2002). The other genes still help to cancel noise.
	Kept int `json:"kept"`
	// Weight is the term's share of a mixture.
	Weight float64 `json:"weight"`
}

// Mixture says how a rule follows from its means, S and Θ: it is Scale times the weighted mean of its terms.
type Mixture struct {
	// Shares are those of the classes in training.
	Shares []float64 `json:"shares"`
	// Covariates counts the last variables, which were not screened and so are not shrunk.
	Covariates int     `json:"covariates"`
	Terms      []Term  `json:"terms"`
	Scale      float64 `json:"scale"`
}

// Training is what the terms are made from.
type Training struct {
	// Means are taken about the mean of all samples.
	Means      [][]float64
	Shares     []float64
	Covariates int
	// Root holds vectors whose outer products add up to the pooled covariance S.
	Root [][]float64
	// TimesPrecision returns Θx.
	TimesPrecision func(x []float64) []float64
}

// Builder makes rules from one training set and one Θ. It serves one goroutine.
type Builder struct {
	Training
	// With R the rows of Root, weightedRoot is RΘ by rows, gram is RΘRᵀ, and factors has each blend's.
	weightedRoot []float64
	gram         matrix.Dense
	factors      map[float64]matrix.Dense
	// strengths holds each gene's distance between the classes, in standard deviations, and ranked the same,
	// descending.
	strengths, ranked []float64
}

// NewBuilder does not copy the training set.
func NewBuilder(t Training) *Builder {
	b := &Builder{Training: t, factors: map[float64]matrix.Dense{}}
	for g := range len(t.Means[0]) - t.Covariates {
		between, within := 0.0, 0.0
		for class, mean := range t.Means {
			between += t.Shares[class] * mean[g] * mean[g]
		}
		for _, row := range t.Root {
			within += row[g] * row[g]
		}
		b.strengths = append(b.strengths, math.Sqrt(between/within))
	}
	b.ranked = slices.Sorted(slices.Values(b.strengths))
	slices.Reverse(b.ranked)
	return b
}

// Term returns a term's rule without priors, divided by the spread of the classes along it, and that spread.
// The division puts rules from different samples on one scale.
func (b *Builder) Term(term Term) (rule *Rule, spread float64) {
	rule = &Rule{}
	var alongMeans, alongShrunken float64
	for class, mean := range b.Means {
		shrunken := b.shrink(mean, term.Kept)
		weights := b.solve(term.Blend, shrunken)
		rule.Weights = append(rule.Weights, weights)
		rule.Offsets = append(rule.Offsets, -dot(weights, mean)/2)
		alongMeans += b.Shares[class] * dot(weights, mean)
		alongShrunken += b.Shares[class] * dot(weights, shrunken)
	}
	// The first is nearly always the larger, but only the second cannot be negative.
	spread = max(alongMeans, alongShrunken)
	if spread > 0 {
		for _, weights := range rule.Weights {
			floats.Scale(1/spread, weights)
		}
		floats.Scale(1/spread, rule.Offsets)
	}
	return rule, spread
}

// NaturalScale is the scale without calibration. For a single term it gives ordinary LDA.
func (b *Builder) NaturalScale(terms []Term) (scale float64) {
	for _, term := range terms {
		_, spread := b.Term(term)
		scale += term.Weight * spread
	}
	return scale
}

// Rule returns the mixture of some terms at a scale, with the given priors.
func (b *Builder) Rule(terms []Term, scale float64, priors []float64) *Rule {
	rule := &Rule{Means: b.Means, Priors: priors, Mixture: &Mixture{Shares: b.Shares, Covariates: b.Covariates,
		Terms: terms, Scale: scale}}
	for class, prior := range priors {
		rule.Weights = append(rule.Weights, make([]float64, len(b.Means[class])))
		rule.Offsets = append(rule.Offsets, math.Log(prior))
	}
	for _, term := range terms {
		part, _ := b.Term(term)
		for class := range priors {
			floats.AddScaled(rule.Weights[class], scale*term.Weight, part.Weights[class])
			rule.Offsets[class] += scale * term.Weight * part.Offsets[class]
		}
	}
	return rule
}

// shrink takes the strength of the best gene that is not kept off the strength of every gene.
func (b *Builder) shrink(mean []float64, kept int) []float64 {
	if kept == AllGenes || kept >= len(b.ranked) {
		return mean
	}
	threshold := b.ranked[kept]
	shrunken := slices.Clone(mean)
	for g, strength := range b.strengths {
		shrunken[g] = 0
		if strength > threshold {
			shrunken[g] = mean[g] * (1 - threshold/strength)
		}
	}
	return shrunken
}

// solve returns Σ⁻¹x by Woodbury's identity, whose system is only as large as the rank of S:
//
//	Σ⁻¹ = [Θ − ΘRᵀ(RΘRᵀ + (1 − α)/α·I)⁻¹RΘ] / (1 − α).
func (b *Builder) solve(blend float64, x []float64) []float64 {
	solution := b.TimesPrecision(x)
	if blend == 0 {
		return solution
	}
	factor := b.factor(blend)
	right := make([]float64, len(b.Root))
	lapack.Products(1, b.weightedRoot, x, len(x), right)
	lapack.Solve(factor, right)
	for at, weight := range right {
		floats.AddScaled(solution, -weight, b.weightedRoot[at*len(x):][:len(x)])
	}
	floats.Scale(1/(1-blend), solution)
	return solution
}

// factor returns the Cholesky factor of a blend's system.
func (b *Builder) factor(blend float64) matrix.Dense {
	if factor, isKnown := b.factors[blend]; isKnown {
		return factor
	}
	if b.weightedRoot == nil {
		b.weightedRoot, b.gram = slices.Concat(lists.Map(b.Root, b.TimesPrecision)...), matrix.NewDense(len(b.Root))
		lapack.Products(1, slices.Concat(b.Root...), b.weightedRoot, len(b.Means[0]), b.gram.Data)
	}
	// RΘRᵀ is singular, so the shift must outweigh its rounding. That binds only for a blend within 10⁻⁸ or so of 1.
	const rounding = 1e-12
	trace := 0.0
	for i := range b.gram.N {
		trace += b.gram.At(i, i)
	}
	factor := b.gram.Clone()
	for i := range factor.N {
		factor.Row(i)[i] += max((1-blend)/blend, rounding*trace)
	}
	if _, ok := lapack.Cholesky(factor); !ok {
		// Only values that overflow get here, and callers check that their scores are finite.
		floats.AddConst(math.NaN(), factor.Data)
	}
	b.factors[blend] = factor
	return factor
}

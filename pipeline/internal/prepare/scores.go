package prepare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// Scores are a set's genes as standardized normal scores, with the class means and adjustments taken off.
type Scores struct {
	// WereGaussian says that the genes looked Gaussian already, so that their scores change next to nothing.
	WereGaussian bool

	z                *mat.Dense
	degreesOfFreedom int
}

// Scores ranks the listed samples of a set among themselves.
func (p *Preparer) Scores(set *Set, samples []int, threads int) *Scores {
	z := p.Values(set, samples)
	nuisance := screen.NewNuisance(p.Data, samples)
	nuisance.Remove(z)
	flattenRounding(z, set.Recipe.Spreads())
	s := &Scores{z: z, degreesOfFreedom: nuisance.DegreesOfFreedom()}
	s.WereGaussian = screen.NormalScores(z, threads)
	if !s.WereGaussian && s.degreesOfFreedom < len(samples)-1 {
		// An outlier would set a gene's slope, and that would order its small or tied values alike in many genes.
		// So such genes are ranked before anything is taken off, and again after it.
		z = p.cleaned(set, set.Recipe.Unadjusted(), samples)
		screen.NormalScores(z, threads)
		nuisance.Remove(z)
		screen.NormalScores(z, threads)
		s.z = z
	}
	// Ranking is not linear, and so brings back a little of what was taken off.
	nuisance.Remove(z)
	screen.StandardizeRows(z)
	return s
}

// flattenRounding clears each gene that has no spread left, so that its values tie and it is correlated with no other.
func flattenRounding(residuals *mat.Dense, spreads []float64) {
	// This share of a gene's variance is what rounding leaves of none.
	const flatShare = 1e-12
	for g, spread := range spreads {
		if row := residuals.RawRowView(g); floats.Dot(row, row) < flatShare*float64(len(row))*spread*spread {
			clear(row)
		}
	}
}

// Covariance returns that of the scores, after decorrelating the samples if the origin says so.
func (s *Scores) Covariance(origin precision.Origin, threads int) (*precision.Covariance, error) {
	z, degreesOfFreedom := s.z, s.degreesOfFreedom
	if genes, _ := z.Dims(); origin == precision.Decorrelated && genes > 1 {
		whitened, effective, err := screen.Decorrelate(z)
		if err != nil {
			return nil, err
		}
		z = whitened
		if effective > 0 && effective < float64(degreesOfFreedom) {
			degreesOfFreedom = int(math.Round(effective))
		}
	}
	covariance, err := precision.CovarianceOf(z, threads)
	if err != nil {
		return nil, err
	}
	return covariance.WithDegreesOfFreedom(degreesOfFreedom).WithOrigin(origin), nil
}

// With returns the set with another covariance of the same genes.
func (set *Set) With(covariance *precision.Covariance) *Set {
	other := *set
	other.Covariance, other.root = covariance, nil
	return &other
}

// Subsample returns the covariance of some of a set's samples, made as the set's own was.
func (p *Preparer) Subsample(set *Set, samples []int, threads int) (*precision.Covariance, error) {
	if origin := set.Covariance.Origin(); origin != precision.AsGiven {
		covariance, err := p.Scores(set, samples, threads).Covariance(origin, threads)
		return covariance, set.Explain(err)
	}
	fold, err := p.Fold(set, sampling.Partition{Train: samples}, threads)
	return fold.Train, err
}

// MostVariable lists at most so many of the set's genes, those of the largest variance before standardization.
// They are ascending.
func (set *Set) MostVariable(count int) []int {
	genes := lists.Order(lists.Map(set.Recipe.Genes, func(g screen.Gene) float64 { return -g.SD }))
	return slices.Sorted(slices.Values(genes[:min(count, len(genes))]))
}

// Of returns the scores of some genes, which are ascending, with a gene in each row. The caller must not change them.
func (s *Scores) Of(genes []int) *mat.Dense {
	all, samples := s.z.Dims()
	if len(genes) == all {
		return s.z
	}
	return mat.NewDense(len(genes), samples, slices.Concat(lists.Map(genes, s.z.RawRowView)...))
}

// ScoresWithin ranks each part of a set's samples by itself, after adjustment, and puts the parts side by side.
func (p *Preparer) ScoresWithin(set *Set, parts [][]int, threads int) *mat.Dense {
	samples := slices.Concat(parts...)
	z := p.Values(set, samples)
	screen.NewNuisance(p.Data, samples).Remove(z)
	flattenRounding(z, set.Recipe.Spreads())
	from := 0
	for _, part := range parts {
		screen.NormalScores(z.Slice(0, len(set.Columns), from, from+len(part)).(*mat.Dense), threads)
		from += len(part)
	}
	return z
}

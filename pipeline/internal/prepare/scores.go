package prepare

import (
	"cmp"
	"math"
	"math/rand/v2"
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
	fillFlatRows(z, set.Recipe.Spreads())
	s := &Scores{z: z, degreesOfFreedom: nuisance.DegreesOfFreedom()}
	s.WereGaussian = screen.NormalScores(z, threads)
	// Ranking is not linear, and so brings back a little of what was taken off.
	nuisance.Remove(z)
	screen.StandardizeRows(z)
	return s
}

// fillFlatRows gives noise to each gene that has no spread left, so that it is correlated with no other.
func fillFlatRows(residuals *mat.Dense, spreads []float64) {
	// This share of a gene's variance is what rounding leaves of none.
	const flatShare = 1e-12
	for g, spread := range spreads {
		row := residuals.RawRowView(g)
		if floats.Dot(row, row) >= flatShare*float64(len(row))*spread*spread {
			continue
		}
		random := rand.New(rand.NewPCG(0, uint64(g)))
		for s := range row {
			row[s] = random.NormFloat64()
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
	genes := lists.UpTo(len(set.Columns))
	slices.SortStableFunc(genes, func(a, b int) int {
		return cmp.Compare(set.Recipe.Genes[b].SD, set.Recipe.Genes[a].SD)
	})
	return slices.Sorted(slices.Values(genes[:min(count, len(genes))]))
}

package pipeline

import (
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// prepared is everything learned from one training set before the estimator.
type prepared struct {
	variables
	samples    []int
	recipe     *screen.Recipe
	dropped    screen.Dropped
	means      [][]float64
	priors     []float64
	covariance *precision.Covariance
}

func (s *study) prepare(samples []int, threads int) (*prepared, error) {
	p := &prepared{variables: variables{genes: s.genes}, samples: samples}
	var err error
	p.recipe, p.dropped, err = screen.Learn(s.data, samples, screen.Options{Genes: s.Genes, Keep: s.keep, Test: s.Test, MinCount: s.MinCount,
		DropMissing: s.Missing == MissingDropGenes, Rank: s.Transform == screen.Rank, NoScale: s.NoStandardize})
	if err != nil {
		return nil, err
	}
	for _, g := range p.recipe.Genes {
		p.columns = append(p.columns, g.Column)
	}
	x, classes := s.values(p, samples), pick(s.Classes, samples)
	p.means, p.priors = screen.ClassMeans(x, classes, len(s.ClassNames))
	p.covariance, err = p.pool(x, classes, p.means, threads)
	return p, err
}

// values returns the listed samples, standardized, with one gene in each row.
func (s *study) values(p *prepared, samples []int) *mat.Dense {
	x := p.recipe.Clean(s.data.Table, s.data.Covariates, samples)
	p.recipe.Standardize(x)
	return x
}

func (p *prepared) pool(x *mat.Dense, classes []int, means [][]float64, threads int) (*precision.Covariance, error) {
	scales := make([]float64, len(p.recipe.Genes))
	for at, g := range p.recipe.Genes {
		if scales[at] = g.SD / g.Scale; g.Sorted != nil {
			scales[at] = 1
		}
	}
	covariance, err := screen.PooledCovariance(x, classes, means, scales, threads)
	return covariance, p.explain(err)
}

// fold returns the covariances of a division of the training set. Both are taken about the means of its training side.
func (s *study) fold(p *prepared, d division, threads int) (f precision.Fold, err error) {
	x, classes := s.values(p, d.train), pick(s.Classes, d.train)
	means, _ := screen.ClassMeans(x, classes, len(s.ClassNames))
	if f.Train, err = p.pool(x, classes, means, threads); err == nil && d.test != nil {
		f.Test, err = p.pool(s.values(p, d.test), pick(s.Classes, d.test), means, threads)
	}
	return f, err
}

// reportDropped logs the genes that a training set of all samples could not use.
func (s *study) reportDropped(d screen.Dropped) {
	if d.Constant != nil {
		s.warn("dropped %d constant genes: %s", len(d.Constant), some(pick(s.genes.names, d.Constant)))
	}
	if d.Missing != nil {
		s.warn("dropped %d genes with missing values: %s", len(d.Missing), some(pick(s.genes.names, d.Missing)))
	}
	if d.Faint != nil {
		s.note("dropped %d genes below --min-count", len(d.Faint))
	}
}

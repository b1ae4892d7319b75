package pipeline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// fold returns the covariances of a partition of the training set. Both are taken about the means of its training side.
// A partition without a test side gives only that of its training side.
func (p *preparer) fold(set *trainingSet, part partition, threads int) (fold precision.Fold, err error) {
	if len(p.data.Covariates) > 0 {
		return p.adjustedFold(set, part, threads)
	}
	x := p.values(set, part.train)
	classes := pick(p.data.Classes, part.train)
	means, _ := screen.ClassMeans(x, classes, p.classCount)
	fold.Train, err = set.pool(x, classes, means, threads)
	if err != nil {
		return fold, err
	}
	fold.Train = fold.Train.WithDegreesOfFreedom(p.degreesOfFreedom(part.train))
	if part.test != nil {
		fold.Test, err = set.pool(p.values(set, part.test), pick(p.data.Classes, part.test), means, threads)
	}
	return fold, err
}

func (p *preparer) degreesOfFreedom(samples []int) int {
	return screen.NewNuisance(p.data, samples).DegreesOfFreedom()
}

// adjustedFold allows for the samples of a batch having been centred together, which makes each a mirror of the others.
// The training side is adjusted again by itself. The test side is what all residuals have beyond those, which for
// Gaussian data is independent of them.
func (p *preparer) adjustedFold(set *trainingSet, part partition, threads int) (fold precision.Fold, err error) {
	whole := set.covariance.DegreesOfFreedom()
	nuisance := screen.NewNuisance(p.data, part.train)
	trained := nuisance.DegreesOfFreedom()
	if trained < leastToTrain || part.test != nil && trained == whole {
		return fold, errs.Data("adjusting leaves %d degrees of freedom, too few to divide: use Options.Select ebic, or adjust for less", whole)
	}
	train := p.values(set, part.train)
	nuisance.Remove(train)
	fold.Train, err = set.poolResiduals(train, trained, threads)
	if err != nil || part.test == nil {
		return fold, err
	}
	both := slices.Concat(part.train, part.test)
	rest := p.values(set, both)
	screen.NewNuisance(p.data, both).Remove(rest)
	shared := rest.Slice(0, len(set.columns), 0, len(part.train)).(*mat.Dense)
	shared.Sub(shared, train)
	fold.Test, err = set.poolResiduals(rest, whole-trained, threads)
	return fold, err
}

// poolResiduals returns their covariance, on the scale of the whole set's.
func (set *trainingSet) poolResiduals(residuals *mat.Dense, degreesOfFreedom, threads int) (*precision.Covariance, error) {
	genes, columns := residuals.Dims()
	wholeShare := float64(set.covariance.DegreesOfFreedom()) / float64(len(set.samples))
	ownShare := float64(degreesOfFreedom) / float64(columns)
	var scaled mat.Dense
	scaled.Scale(math.Sqrt(wholeShare/ownShare), residuals)
	covariance, err := set.pool(&scaled, nil, [][]float64{make([]float64, genes)}, threads)
	if err != nil {
		return nil, err
	}
	return covariance.WithDegreesOfFreedom(degreesOfFreedom), nil
}

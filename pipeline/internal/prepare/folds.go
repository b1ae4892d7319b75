package prepare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// Fold returns the covariances of a partition of the training set. Both are taken about the means of its training side.
// A partition without a test side gives only that of its training side.
func (p *Preparer) Fold(set *Set, part sampling.Partition, threads int) (fold precision.Fold, err error) {
	if len(p.Data.Covariates) > 0 {
		return p.adjustedFold(set, part, threads)
	}
	x := p.Values(set, part.Train)
	classes := lists.Pick(p.Data.Classes, part.Train)
	means, _ := screen.ClassMeans(x, classes, p.classCount)
	fold.Train, err = set.pool(x, classes, means, threads)
	if err != nil {
		return fold, err
	}
	fold.Train = fold.Train.WithDegreesOfFreedom(p.DegreesOfFreedom(part.Train))
	if part.Test != nil {
		fold.Test, err = set.pool(p.Values(set, part.Test), lists.Pick(p.Data.Classes, part.Test), means, threads)
	}
	return fold, err
}

// DegreesOfFreedom is the number of the listed samples, less what their class means and adjustments use up.
func (p *Preparer) DegreesOfFreedom(samples []int) int {
	return screen.NewNuisance(p.Data, samples).DegreesOfFreedom()
}

// adjustedFold is Fold under an adjustment. The residuals of one batch sum to zero, so the two sides of a fold would
// be correlated. The training side is therefore adjusted again by itself. The test side is the part of all residuals
// that is orthogonal to those, which for Gaussian data is independent of them.
func (p *Preparer) adjustedFold(set *Set, part sampling.Partition, threads int) (fold precision.Fold, err error) {
	whole := set.Covariance.DegreesOfFreedom()
	nuisance := screen.NewNuisance(p.Data, part.Train)
	trained := nuisance.DegreesOfFreedom()
	if trained < cohort.LeastToTrain || part.Test != nil && trained == whole {
		return fold, errs.Data("adjusting leaves %d degrees of freedom, too few to divide: use %s ebic, "+
			"or adjust for less", whole, option.Select)
	}
	train := p.Values(set, part.Train)
	nuisance.Remove(train)
	fold.Train, err = set.poolResiduals(train, trained, threads)
	if err != nil || part.Test == nil {
		return fold, err
	}
	both := slices.Concat(part.Train, part.Test)
	rest := p.Values(set, both)
	screen.NewNuisance(p.Data, both).Remove(rest)
	shared := rest.Slice(0, len(set.Columns), 0, len(part.Train)).(*mat.Dense)
	shared.Sub(shared, train)
	fold.Test, err = set.poolResiduals(rest, whole-trained, threads)
	return fold, err
}

// poolResiduals returns their covariance, on the scale of the whole set's.
func (set *Set) poolResiduals(residuals *mat.Dense, degreesOfFreedom, threads int) (*precision.Covariance, error) {
	genes, columns := residuals.Dims()
	wholeShare := float64(set.Covariance.DegreesOfFreedom()) / float64(len(set.Samples))
	ownShare := float64(degreesOfFreedom) / float64(columns)
	var scaled mat.Dense
	scaled.Scale(math.Sqrt(wholeShare/ownShare), residuals)
	covariance, err := set.pool(&scaled, nil, [][]float64{make([]float64, genes)}, threads)
	if err != nil {
		return nil, err
	}
	return covariance.WithDegreesOfFreedom(degreesOfFreedom), nil
}

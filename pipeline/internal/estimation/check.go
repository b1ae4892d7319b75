package estimation

import (
	"context"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

const (
	// DecorrelatedGamma is the default ridge for decorrelated samples. It is weak,
	// so that an edge still means a direct dependence.
	DecorrelatedGamma = 64
	// The check looks at no more genes than this. They show the samples' structure as well as all would.
	mostCheckedGenes = 1000
	// Samples of a Gaussian graph have a spread of up to 0.12, and hidden factors add a little.
	// Real cohorts mostly have more than the second figure, beyond which no factors are tried.
	mostSpread, mostSpreadBeforeFactors = 0.15, 0.3
	// A spread must also be so many standard deviations above 0.
	standardDeviations = 3
	// A hub that the pilot fit misses raises the largest eigenvalue up to 1.2 times the edge, and the second not at
	// all.
	mostFirstEigenvalue, mostSecondEigenvalue = 1.25, 1.1
	// Decorrelation estimates the covariance of the samples from the genes. With fewer genes than this, and more than
	// two samples for each, it would take the few true edges for that covariance.
	fewestGenes, mostSamplesPerGene = 50, 2
)

// Finding is what explains a table's samples.
type Finding int

// The findings of CheckSamples.
const (
	// SparseGraph means that the samples may be taken as independent draws from a sparse Gaussian graph.
	SparseGraph Finding = iota
	// GraphAndFactors means that they may, once a few hidden factors are fitted too.
	GraphAndFactors
	// DependentSamples means that they resemble each other in more ways than that.
	DependentSamples
)

// CanDecorrelate reports whether a covariance has enough genes for its samples.
func CanDecorrelate(c *precision.Covariance) bool {
	return c.Variables() >= fewestGenes || c.DegreesOfFreedom() <= mostSamplesPerGene*c.Variables()
}

// CheckSamples fits a rough graph, with hidden factors if need be, and looks at what that leaves unexplained.
func CheckSamples(ctx context.Context, t Task) (Finding, error) {
	progress.Of(ctx).Begin("checking the samples")
	ctx = progress.Untracked(ctx)
	covariance := t.Covariance.Sub(t.MostVariable(mostCheckedGenes), t.Threads)
	// With many samples for each gene, even a weak ridge would show as a misfit.
	gamma := DecorrelatedGamma * max(1, float64(covariance.DegreesOfFreedom())/float64(covariance.Variables()))
	pilot := precision.Problem{Covariance: covariance,
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: gamma}}
	settings := precision.Settings{Threads: t.Threads}
	canDecorrelate := CanDecorrelate(t.Covariance)
	misfit, err := misfitOf(ctx, pilot, settings)
	switch {
	case err != nil:
		return 0, err
	case canDecorrelate && spreadsBeyond(misfit, mostSpreadBeforeFactors):
		return DependentSamples, nil
	case (!canDecorrelate || isExplained(misfit)) && !pilot.Covariance.SuspectsFactors(t.Threads):
		return SparseGraph, nil
	}

	factors, err := precision.FindFactors(ctx, pilot, precision.AutoFactors, precision.Tuning{}, settings)
	if err != nil {
		return 0, err
	}
	finding := SparseGraph
	if len(factors.Loadings) > 0 {
		finding, pilot.Covariance = GraphAndFactors, factors.Residual
		misfit, err = misfitOf(ctx, pilot, settings)
	}
	if canDecorrelate && !isExplained(misfit) {
		return DependentSamples, err
	}
	return finding, err
}

func misfitOf(ctx context.Context, pilot precision.Problem, settings precision.Settings) (precision.Misfit, error) {
	tuned, err := precision.Tune(ctx, pilot, precision.Tuning{Coarse: true}, settings)
	if err != nil {
		return precision.Misfit{}, err
	}
	return tuned.Best.Estimate.Misfit(pilot.Covariance), nil
}

func spreadsBeyond(m precision.Misfit, most float64) bool {
	return m.Spread > max(most, standardDeviations*m.Chance)
}

func isExplained(m precision.Misfit) bool {
	return !spreadsBeyond(m, mostSpread) && m.Leading[0] <= mostFirstEigenvalue && m.Leading[1] <= mostSecondEigenvalue
}

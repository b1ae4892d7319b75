package precision

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/precision/internal/latent"
	"github.com/thetacut/thetacut/progress"
)

// factorModel is a rough network, and the best factors for it.
type factorModel struct {
	network Estimate
	factors latent.Factors
}

// alternation fits the factors and the network of one covariance in turn.
type alternation struct {
	*factorSearch
	covariance  *Covariance
	root        [][]float64
	regularizer Regularizer
}

func (s *factorSearch) alternationOf(c *Covariance, r Regularizer) alternation {
	return alternation{s, c, c.Root(), r}
}

// weakRidge is the γ under which the factors are fitted, unless the problem has a value.
// It shrinks the entries of Θ little until they are about √n.
func weakRidge(c *Covariance) float64 {
	unit := c.checked.Unit()
	return float64(c.Samples()) / (unit * unit)
}

// start makes the first round from factors that were fitted without a network.
func (a alternation) start(count int) (factorModel, error) {
	gamma := weakRidge(a.covariance)
	if a.regularizer.Kind == Ridge {
		gamma = a.regularizer.Value
	}
	return a.round(latent.Start(a.root, a.covariance.Variances(), gamma, count))
}

// round searches for the network of the residual covariance, and then fits the factors again for that network.
func (a alternation) round(given latent.Factors) (factorModel, error) {
	p := a.problem
	p.Covariance, p.Regularizer = a.covariance.withoutFactors(given, a.settings.Threads), a.regularizer
	tuned, err := Tune(progress.Untracked(a.ctx), p, a.tuning, a.settings)
	if err != nil {
		return factorModel{}, err
	}
	return a.withFactors(tuned.Best.Estimate, len(given.Loadings)), nil
}

func (a alternation) withFactors(network Estimate, count int) factorModel {
	return factorModel{network, latent.Fit(a.root, network.Times, count)}
}

func (a alternation) result(found latent.Factors) *Factors {
	f := &Factors{Loadings: found.Loadings, Residual: a.covariance.withoutFactors(found, a.settings.Threads),
		root: a.root}
	if samples, ok := a.covariance.checked.Samples(); ok && len(found.Loadings) > 0 {
		f.Scores = found.Scores(samples)
	}
	return f
}

// converge alternates between network and factors while BIC improves, and returns the model with its BIC.
func (a alternation) converge(model factorModel) (factorModel, float64, error) {
	score := a.bic(model)
	for round := 0; round < mostFactorRounds && !a.outOfTime(); round++ {
		next, err := a.round(model.factors)
		if err != nil {
			return model, score, err
		}
		gain := score - a.bic(next)
		if gain > 0 {
			model, score = next, score-gain
		}
		if gain < leastRoundGain*a.factorPrice() {
			break
		}
	}
	return model, score, nil
}

// bic is the whole model's EBIC plus BIC's penalty for its factors.
func (a alternation) bic(m factorModel) float64 {
	loss := m.network.Loss(a.covariance) - floats.Sum(m.factors.Gains())
	return a.scorer.EBIC(loss, len(m.network.Edges)) + float64(len(m.factors.Loadings))*a.factorPrice()
}

// countWorthwhile counts the factors that lower a model's BIC.
func (a alternation) countWorthwhile(m factorModel) int {
	least := a.factorPrice() / float64(a.covariance.checked.Effective)
	return len(slices.DeleteFunc(m.factors.Gains(), func(gain float64) bool { return gain <= least }))
}

// factorPrice is BIC's penalty for one factor: log n for each of its p loadings.
func (a alternation) factorPrice() float64 {
	return float64(a.covariance.Variables()) * math.Log(float64(a.covariance.Samples()))
}

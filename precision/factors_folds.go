package precision

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/progress"
)

// crossValidate chooses the number of factors, the regularizer's value and the blend together, by the held-out loss.
// Each model gets one round of fitting, since a full descent in every fold would cost ten times as much.
func (s *factorSearch) crossValidate(folds []Fold, givenValues []float64) (*Factors, error) {
	counts, values := s.foldCounts(folds), s.foldValues(givenValues)
	progress.Of(s.ctx).Begin("looking for hidden factors")
	for at := range len(counts) * len(values) {
		if at > 0 && s.outOfTime() {
			break
		}
		progress.Of(s.ctx).SetShare(float64(at) / float64(len(counts)*len(values)))
		if err := s.scoreFolds(folds, counts[at/len(values)], values[at%len(values)]); err != nil {
			return nil, err
		}
	}
	best := slices.MinFunc(s.path, func(a, b FactorTrial) int { return cmp.Compare(a.Score, b.Score) })
	a := s.alternationOf(s.problem.Covariance, s.regularizerAt(best.Value))
	model, err := a.start(best.Factors)
	if err != nil {
		return nil, err
	}
	factors := a.result(model.factors)
	factors.Value, factors.Blend = best.Value, best.Blend
	return factors, nil
}

// scoreFolds adds a trial for each blend.
func (s *factorSearch) scoreFolds(folds []Fold, count int, value float64) error {
	losses, edges := make([][]float64, len(folds)), make([]int, len(folds))
	alone := *s
	alone.settings.Threads = max(1, s.settings.Threads/len(folds))
	err := parallel.Try(s.settings.Threads, len(folds), func(at int) error {
		// The fold's covariance is copied, so that its p×p matrix is freed afterwards.
		a := alone.alternationOf(folds[at].Train.unexpanded(alone.settings.Threads), s.regularizerAt(value))
		model, err := a.start(count)
		if err != nil {
			return err
		}
		losses[at] = blendedLosses(model.network, model.factors.Loadings, a.root, folds[at].Test, foldBlends)
		edges[at] = len(model.network.Edges)
		return nil
	})
	if err != nil {
		return err
	}
	for place, blend := range foldBlends {
		trial := FactorTrial{Trial: Trial{Value: value}, Factors: count, Blend: blend}
		for at := range folds {
			trial.Score += losses[at][place] / float64(len(folds))
			trial.Edges += edges[at]
		}
		trial.Edges /= len(folds)
		s.path = append(s.path, trial)
	}
	return nil
}

func (s *factorSearch) foldCounts(folds []Fold) []int {
	if s.count != AutoFactors {
		return []int{s.count}
	}
	var counts []int
	for _, count := range foldFactorCounts {
		counts = append(counts, min(count, mostTried(s.problem.Covariance), folds[0].Train.MostFactors()))
	}
	return slices.Compact(counts)
}

func (s *factorSearch) foldValues(given []float64) (values []float64) {
	r := s.problem.Regularizer
	switch {
	case !r.lacksValue():
		return []float64{r.Value}
	case len(given) > 0:
		return given
	}
	unit := s.problem.Covariance.checked.Unit()
	for _, gamma := range foldGammas {
		value := gamma / (unit * unit)
		if r.Kind == BigM {
			value = math.Sqrt(value)
		}
		values = append(values, value)
	}
	return values
}

func (s *factorSearch) regularizerAt(value float64) Regularizer {
	r := s.problem.Regularizer
	r.Value = value
	return r
}

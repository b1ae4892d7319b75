package precision

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/tune"
	"github.com/thetacut/thetacut/progress"
)

// AutoFactors has FindFactors choose their number.
const AutoFactors = -1

// MostFactors is how many factors a covariance allows:
// they may take half of its degrees of freedom, and of its variables.
func (c *Covariance) MostFactors() int { return min(c.DegreesOfFreedom(), c.Variables()-1) / 2 }

// FindFactors estimates count hidden factors together with a rough network. Run Select on their Residual for the final
// network. Without folds the aim is the right edges, and BIC chooses the number of factors.
// With folds the aim is the likelihood of new samples, and the folds also choose the regularizer's value and a blend.
func FindFactors(ctx context.Context, p Problem, count int, tuning Tuning, settings Settings) (*Factors, error) {
	scorer, err := tuning.scorer(p.Covariance)
	if err != nil {
		return nil, err
	}
	c := p.Covariance
	switch {
	case count < AutoFactors:
		return nil, errs.Usage("the number of factors cannot be negative")
	case count > c.MostFactors():
		return nil, errs.Data("%d variables in %d samples, with %d degrees of freedom, "+
			"allow at most %d hidden factors, not %d: ask for fewer",
			c.Variables(), c.Samples(), c.DegreesOfFreedom(), c.MostFactors(), count)
	}
	s := &factorSearch{ctx: ctx, problem: p, count: count, scorer: scorer, deadline: settings.deadline(factorTimeShare),
		tuning: Tuning{Edges: tuning.Edges, EBICWeight: tuning.EBICWeight, Coarse: true},
		settings: Settings{Matrices: settings.Matrices, FewEdges: settings.FewEdges,
			Threads: threadsOrAll(settings.Threads)}}
	find := s.descend
	if len(tuning.Folds) > 0 {
		find = func() (*Factors, error) { return s.crossValidate(tuning.Folds, tuning.grid().Values) }
	}
	found, err := find()
	if err != nil {
		return nil, err
	}
	found.Path = s.path
	if s.timedOut {
		found.Warnings = append(found.Warnings,
			"the time limit cut the search for factors short: a longer one may find a better model")
	} else if chosen := len(found.Loadings); count == AutoFactors && chosen == mostChosenFactors &&
		chosen < c.MostFactors() {
		found.Warnings = append(found.Warnings, fmt.Sprintf("%d factors are the most that are tried unasked: "+
			"give a larger number if you want more", chosen))
	}
	return found, nil
}

type factorSearch struct {
	ctx     context.Context
	problem Problem
	count   int
	scorer  *tune.Scorer
	// tuning and settings are those of the rough networks.
	tuning   Tuning
	settings Settings
	deadline time.Time
	timedOut bool
	path     []FactorTrial
}

func (s *factorSearch) outOfTime() bool {
	s.timedOut = s.timedOut || !s.deadline.IsZero() && time.Now().After(s.deadline)
	return s.timedOut
}

// mostTried is the largest number of factors to try. More than a quarter of the samples would fit noise.
func mostTried(c *Covariance) int {
	return min(mostChosenFactors, c.MostFactors(), (c.DegreesOfFreedom()+1)/4)
}

// descend fits ever fewer factors, each time starting from the last network.
// A start at the right number would explain part of each factor by false edges, and keep those.
// Too many factors only hide some true edges, which come back later.
func (s *factorSearch) descend() (*Factors, error) {
	c, regularizer := s.problem.Covariance, s.problem.Regularizer
	if regularizer.Value == 0 {
		regularizer = Regularizer{Kind: Ridge, Value: weakRidge(c)}
	}
	a := s.alternationOf(c, regularizer)
	top := max(mostTried(c), min(c.MostFactors(), s.count+s.count/2))
	progress.Of(s.ctx).Begin("looking for hidden factors")
	model, err := a.start(top)
	if err != nil {
		return nil, err
	}
	var best factorModel
	bestScore, misses := math.Inf(1), 0
	fewest := max(0, s.count)
	// From ten factors on, the count falls by a fifth at a time.
	for count := top; misses < mostWorseScores; count -= max(1, count/5) {
		// Of the factors that do not earn their penalty beside the present network, only the best may yet do so.
		count = max(fewest, min(count, a.countWorthwhile(model)+1))
		progress.Of(s.ctx).SetShare(float64(top-count) / float64(top+1))
		var score float64
		model, score, err = a.converge(factorModel{model.network, model.factors.First(count)})
		if err != nil {
			return nil, err
		}
		s.path = append(s.path, FactorTrial{Trial: Trial{regularizer.Value, len(model.network.Edges), score},
			Factors: count})
		misses++
		if score <= bestScore || s.count != AutoFactors {
			best, bestScore, misses = model, score, 0
		}
		// Noise does not make a score worse by as much as a factor's penalty.
		if count == fewest || score > bestScore+a.factorPrice() {
			break
		}
	}
	return a.result(best.factors), nil
}

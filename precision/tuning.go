package precision

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/factor"
)

// Fold is a covariance to fit on and one, of other samples, to score on.
type Fold struct{ Train, Test *Covariance }

// Tuning says what to try and how to score it. The zero value tunes everything by EBIC.
type Tuning struct {
	// Edges lists the budgets to try. Without any, the number of edges is searched down to the single edge.
	Edges []int
	// Values lists the γ or M to try, unless the problem's regularizer has its value. Without any, they climb from
	// the paper's γ₀ or M₀ until the graph stops changing.
	Values []float64
	// Folds score a model by its mean Loss on held-out samples. Without any, the score is EBIC:
	// n·Loss + edges·(log n + 4·EBICWeight·log p).
	Folds []Fold
	// EBICWeight defaults to 0.5; 0 gives the ordinary BIC.
	EBICWeight *float64
	// Coarse settles for a number of edges within about an eighth of the best, which is several times faster.
	Coarse bool
}

// Trial is one model tried in tuning.
type Trial struct {
	// Value is γ, M, a baseline's penalty, or 0.
	Value float64
	Edges int
	Score float64
}

// scorer applies a Tuning to one covariance.
type scorer struct {
	Tuning
	covariance *Covariance
	cholesky   factor.Cholesky
}

func newScorer(c *Covariance, t Tuning) (*scorer, error) {
	switch {
	case c == nil:
		return nil, errs.Usage("the problem has no covariance")
	case slices.ContainsFunc(t.Edges, func(k int) bool { return k < 0 }):
		return nil, errs.Usage("an edge budget cannot be negative")
	case t.EBICWeight != nil && !(*t.EBICWeight >= 0 && *t.EBICWeight <= 100):
		return nil, errs.Usage("the EBIC weight must lie between 0 and 100")
	case slices.ContainsFunc(t.Folds, func(f Fold) bool {
		return f.Train == nil || f.Test == nil || f.Train.s.N != c.s.N || f.Test.s.N != c.s.N
	}):
		return nil, errs.Usage("every fold needs two covariances of %d variables", c.s.N)
	}
	t.Edges = slices.Compact(slices.Sorted(slices.Values(t.Edges)))
	t.Values = slices.Compact(slices.Sorted(slices.Values(t.Values)))
	return &scorer{Tuning: t, covariance: c}, nil
}

// training lists the covariances to fit on.
func (s *scorer) training() []*Covariance {
	if len(s.Folds) == 0 {
		return []*Covariance{s.covariance}
	}
	var list []*Covariance
	for _, f := range s.Folds {
		list = append(list, f.Train)
	}
	return list
}

// fitsAll reports whether the first fit of a trial is one on all samples.
func (s *scorer) fitsAll() bool { return s.training()[0] == s.covariance }

// edgePrice is about what an edge must take off the loss to improve the score.
func (s *scorer) edgePrice() float64 {
	weight, train := 0.5, s.training()[0]
	if s.EBICWeight != nil {
		weight = *s.EBICWeight
	}
	return (math.Log(float64(train.n)) + 4*weight*math.Log(float64(train.s.N))) / float64(train.n)
}

// score takes one Θ for each training covariance.
func (s *scorer) score(thetas []matrix.Sparse) float64 {
	if len(s.Folds) == 0 {
		return float64(s.covariance.n) * (s.cholesky.Loss(s.covariance.s, thetas[0]) + s.edgePrice()*float64(len(thetas[0].Edges)))
	}
	sum := 0.0
	for at, f := range s.Folds {
		sum += s.cholesky.Loss(f.Test.s, thetas[at])
	}
	return sum / float64(len(s.Folds))
}

// mostEdges is where a search over the number of edges gives up. Once degrees near the number of samples,
// every gene is predicted perfectly and the likelihood means nothing.
func (s *scorer) mostEdges() int {
	p := s.covariance.s.N
	return min(matrix.CountPairs(p), p*min(200, s.training()[0].n)/4)
}

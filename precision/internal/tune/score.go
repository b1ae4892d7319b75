// Package tune chooses the number of edges and the regularizer's value, as the paper's section 3.4 does,
// and the penalty of a baseline. It searches, and proves nothing.
package tune

import (
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Fold is a covariance to fit on and one, of other samples, to score on.
type Fold struct{ Train, Test *problem.Covariance }

// Grid lists the budgets and the values to try, ascending. An empty list is searched freely.
type Grid struct {
	Edges  []int
	Values []float64
}

// Trial is one model that was tried.
type Trial struct {
	// Value is γ, M, a baseline's penalty, or 0.
	Value float64
	Edges int
	Score float64
}

// Scorer judges models of one covariance: by their mean loss on the folds' test sides or, without folds, by EBIC.
// A lower score is better.
type Scorer struct {
	Whole      *problem.Covariance
	Folds      []Fold
	EBICWeight float64
	cholesky   factor.Cholesky
}

// Training lists the covariances to fit on.
func (s *Scorer) Training() []*problem.Covariance {
	if len(s.Folds) == 0 {
		return []*problem.Covariance{s.Whole}
	}
	return lists.Map(s.Folds, func(f Fold) *problem.Covariance { return f.Train })
}

// FitsWhole reports whether the first fit of a trial is one on all samples.
func (s *Scorer) FitsWhole() bool { return s.Training()[0] == s.Whole }

func (s *Scorer) edgePenalty() float64 {
	return s.Training()[0].EdgePenalty(s.EBICWeight)
}

// EBIC is the score without folds, of a model with this loss.
func (s *Scorer) EBIC(loss float64, edges int) float64 {
	return float64(s.Whole.Effective) * (loss + s.edgePenalty()*float64(edges))
}

// Score takes one Θ for each training covariance.
func (s *Scorer) Score(thetas ...matrix.Sparse) float64 {
	if len(s.Folds) == 0 {
		return s.EBIC(s.cholesky.Loss(s.Whole.Entries(), thetas[0]), len(thetas[0].Edges))
	}
	sum := 0.0
	for at, f := range s.Folds {
		sum += s.cholesky.Loss(f.Test.Entries(), thetas[at])
	}
	return sum / float64(len(s.Folds))
}

// mostEdges is where a search over the number of edges gives up: at a mean degree of half the samples, or of 100.
// Once degrees near the number of samples, every gene is predicted perfectly and the likelihood means nothing.
func (s *Scorer) mostEdges() int {
	p := s.Whole.Dim()
	return min(matrix.CountPairs(p), p*min(mostSamplesCounted, s.Training()[0].Effective)/4)
}

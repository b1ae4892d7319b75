package lda

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

func TestProbabilitiesFollowBayesRule(t *testing.T) {
	// The inverse of this covariance is [[2, −1], [−1, 1]].
	covariance := mat.NewSymDense(2, []float64{1, 1, 1, 2})
	means, priors, x := [][]float64{{0, 0}, {1, -1}, {2, 3}}, []float64{0.5, 0.2, 0.3}, []float64{0.7, 0.4}
	rule := NewRule(means, priors, func(v []float64) []float64 { return []float64{2*v[0] - v[1], v[1] - v[0]} })
	joint, total := make([]float64, 3), 0.0
	for k, mean := range means {
		normal, _ := distmv.NewNormal(mean, covariance, nil)
		joint[k] = priors[k] * normal.Prob(x)
		total += joint[k]
	}
	for k, got := range Probabilities(rule.Scores(x)) {
		odds := LogOdds(rule.Scores(x), k)
		if math.Abs(got-joint[k]/total) > 1e-12 || math.Abs(odds-math.Log(joint[k]/(total-joint[k]))) > 1e-12 {
			t.Errorf("class %d has the probability %g and the log odds %g, want the probability %g",
				k, got, odds, joint[k]/total)
		}
	}
}

func TestMetricsMeetTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var classes []int
	var scores [][]float64
	var actual, predicted []float64
	for s := range 80 {
		class := s % 3 % 2
		// with ties
		classes, scores = append(classes, class), append(scores, []float64{1.5, float64(class + rng.IntN(3))})
		actual, predicted = append(actual, float64(class)), append(predicted, float64(Predict(scores[s])))
	}
	wins, pairs := 0.0, 0.0
	for a := range classes {
		for b := range classes {
			if classes[a] > classes[b] {
				wins, pairs = wins+(1+max(-1, min(1, scores[a][1]-scores[b][1])))/2, pairs+1
			}
		}
	}
	confusion := CountCalls(2, classes, Decision{}.CallAll(scores))
	for name, values := range map[string][2]float64{
		"AUC":         {AUC(classes, scores, 1), wins / pairs},
		"MCC":         {confusion.MCC(), stat.Correlation(actual, predicted, nil)},
		"sensitivity": {confusion.Against(1).Sensitivity(), stat.Mean(predicted, actual)},
		"specificity": {confusion.Against(0).Specificity(), stat.Mean(predicted, actual)},
	} {
		if math.Abs(values[0]-values[1]) > 1e-12 {
			t.Errorf("the %s is %g, want %g", name, values[0], values[1])
		}
	}
}

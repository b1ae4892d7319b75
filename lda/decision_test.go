package lda

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestACallTurnsAtTheStatedThreshold(t *testing.T) {
	for want, decision := range map[float64]Decision{
		0.5:  {},
		0.25: {Priors: []float64{0.75, 0.25}},
		0.1:  {Priors: []float64{0.75, 0.25}, Cut: &Cut{Class: 1, LogOdds: Logit(0.1)}},
		0.7:  {Cut: &Cut{Class: 0, LogOdds: Logit(0.3)}},
	} {
		call := func(probability float64) int { return decision.Call([]float64{0, Logit(probability)}) }
		if got := decision.Threshold(1, 2); math.Abs(got-want) > 1e-12 || call(want-1e-9) != 0 || call(want+1e-9) != 1 {
			t.Errorf("%+v states %g, and should turn at %g", decision, got, want)
		}
	}
	strict := Decision{Cut: &Cut{Class: 0, LogOdds: Logit(0.9)}}
	if got := strict.Call([]float64{2, 0, 1}); got != 2 || !math.IsNaN(strict.Threshold(1, 3)) {
		t.Errorf("below its cut, the likeliest of three classes gives way to %d, want 2", got)
	}
}

func TestALearnedCutKeepsItsShareOfNewSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	const trials, chance = 4000, 0.9
	kept := 0.0
	for range trials {
		drawn := gaussians(rng, 2, 29)
		cut, ok := CutKeeping(chance, drawn[0], drawn[1])
		if !ok {
			t.Fatal("29 samples are refused")
		}
		kept += distuv.UnitNormal.Survival(cut) / trials
	}
	if kept < chance || kept > chance+0.03 {
		t.Errorf("the cut keeps %.3f of new samples, want just over %g", kept, chance)
	}
	if _, ok := CutKeeping(0.99, []float64{1, 2, 3}, nil); ok {
		t.Error("three samples placed a cut for 99%")
	}
}

func TestLossesAndPredictiveValuesInClosedForm(t *testing.T) {
	scores, counts := []float64{7, 7 + math.Log(4)}, Counts{TP: 3, TN: 9, FP: 2, FN: 1}
	for name, values := range map[string][2]float64{
		"log loss":         {LogLoss(scores, 0), -math.Log(0.2)},
		"largest log loss": {LogLoss([]float64{0, 1000}, 0), 15 * math.Ln10},
		"Brier score":      {Brier(scores, 0), 0.64},
		"PPV":              {counts.PPV(), 0.6},
		"NPV":              {counts.NPV(), 0.9},
	} {
		if math.Abs(values[0]-values[1]) > 1e-12 {
			t.Errorf("the %s is %g, want %g", name, values[0], values[1])
		}
	}
}

func TestWilsonsLimitsAreThoseOfTheScoreTest(t *testing.T) {
	low, high := WilsonInterval(9, 13)
	for limit, want := range map[float64]float64{low: Z95, high: -Z95} {
		if z := (9.0/13 - limit) / math.Sqrt(limit*(1-limit)/13); math.Abs(z-want) > 1e-9 {
			t.Errorf("the limit %g has z = %g", limit, z)
		}
	}
}

func TestAUCIntervalsCover(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	const trials, positives, negatives = 1000, 13, 38
	for _, distance := range []float64{0, 1.5, 3} {
		truth, covered := distuv.UnitNormal.CDF(distance/math.Sqrt2), 0
		for range trials {
			classes, scores := make([]int, positives+negatives), gaussians(rng, positives+negatives, 2)
			for s := range scores {
				scores[s][0] = 0
				if s < positives {
					classes[s] = 1
					scores[s][1] += distance
				}
			}
			if low, high := AUCInterval(AUC(classes, scores, 1), positives, negatives); low <= truth && truth <= high {
				covered++
			}
		}
		if covered < 930 || covered > 995 {
			t.Errorf("an AUC of %.3f is covered %d times in %d", truth, covered, trials)
		}
	}
}

func TestWilsonsIntervalCoversRatesNearOne(t *testing.T) {
	for trials := 5.0; trials <= 60; trials++ {
		for rate := 0.95; rate < 1; rate += 0.002 {
			covered := 0.0
			for successes := 0.0; successes <= trials; successes++ {
				if low, high := WilsonInterval(successes, trials); low <= rate && rate <= high {
					covered += distuv.Binomial{N: trials, P: rate}.Prob(successes)
				}
			}
			if covered < 0.92 {
				t.Errorf("a rate of %.3f in %g trials is covered with the chance %.3f", rate, trials, covered)
			}
		}
	}
}

func TestTheIntervalOfAMeanLossCoversRareErrors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	const trials, samples, errorRate = 1000, 25, 0.04
	covered := 0
	for range trials {
		losses := make([]float64, samples)
		for s := range losses {
			losses[s] = 0.02 * rng.Float64()
			if rng.Float64() < errorRate {
				losses[s] = 1
			}
		}
		mean, sd := stat.MeanStdDev(losses, nil)
		low, high := MeanLossInterval(mean, sd, samples, 1)
		if truth := errorRate + 0.01*(1-errorRate); low <= truth && truth <= high && high < 0.5 {
			covered++
		}
	}
	if covered < 940 {
		t.Errorf("the mean is covered %d times in %d", covered, trials)
	}
}

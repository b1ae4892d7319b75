package training

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
)

func TestTheMixtureFavoursTheTermThatPredicts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	classes := slices.Repeat([]int{0, 1}, 40)
	scores := func(signal float64) [][]float64 {
		return lists.Map(classes, func(class int) []float64 {
			return []float64{0, signal*float64(2*class-1) + rng.NormFloat64()}
		})
	}
	good, shares := scores(1), []float64{0.5, 0.5}
	full, shrunken := lda.Term{Kept: lda.AllGenes}, lda.Term{Kept: 2}
	if h := mix([]lda.Term{full, full}, classes, [][][]float64{scores(0), good}, shares); h.terms[1].Weight < 0.999 {
		t.Errorf("the terms are %+v", h.terms)
	}
	h := mix([]lda.Term{full, shrunken}, classes, [][][]float64{good, good}, shares)
	if odds := h.terms[0].Weight / h.terms[1].Weight; math.Abs(math.Log(odds)-shrinkageCharge) > 1e-9 {
		t.Errorf("of two equal terms, the full one has the odds %g", odds)
	}
}

func TestASimplerCandidateWinsOnlyANearTie(t *testing.T) {
	candidate := func(losses ...float64) lda.Calibration {
		return lda.Calibration{Losses: losses, Loss: floats.Sum(losses)}
	}
	best := candidate(1, 1, 1, 1)
	clearlyWorse, nearlyAsGood := candidate(1.1, 1.1, 1.1, 1.2), candidate(2, 0, 2, 0.1)
	if got := firstAsGoodAsBest([]lda.Calibration{clearlyWorse, nearlyAsGood, best}); got != 1 {
		t.Errorf("candidate %d wins", got)
	}
}

func TestThresholds(t *testing.T) {
	// The positive class has the log odds 2, 4, …, 18, and the other 1, 3, …, 17.
	var classes []int
	var scores [][]float64
	for odds := 1; odds <= 18; odds++ {
		classes = append(classes, 1-odds%2)
		scores = append(scores, []float64{0, float64(odds)})
	}
	for text, want := range map[string]float64{"0.5": 0, "sensitivity=0.8": 3.5, " Specificity = 0.8": 15.5} {
		threshold, err := ParseThreshold(text)
		if err != nil {
			t.Fatal(err)
		}
		if cut, err := threshold.cut(1, classes, scores); err != nil || math.Abs(cut.LogOdds-want) > 1e-9 {
			t.Errorf("%s gives %+v and %v, want the log odds %g", text, cut, err, want)
		}
	}
	for _, text := range []string{"1", "ppv=0.5", "=0.5", "half"} {
		if _, err := ParseThreshold(text); !slices.Contains(option.In(err), option.Threshold) {
			t.Errorf("%s gives the error %v", text, err)
		}
	}
}

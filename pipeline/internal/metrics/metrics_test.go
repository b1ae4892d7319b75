package metrics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/table"
)

// withLogOdds has two classes, and calls class 1 from log odds of 0.
func withLogOdds(classes []int, logOdds ...float64) Tested {
	scores := lists.Map(logOdds, func(v float64) []float64 { return []float64{0, v} })
	return Tested{ClassCount: 2, Positive: 1, Classes: classes, Called: lda.Decision{}.CallAll(scores), Scores: scores}
}

func TestMetricsInClosedForm(t *testing.T) {
	// There are 2 true positives, 1 false negative, 1 false positive and 3 true negatives.
	m := withLogOdds([]int{1, 1, 1, 0, 0, 0, 0}, 3, 1, -1, 2, -2, -3, -4).Metrics()
	got := table.DefinedValues([]table.Number{m.Sensitivity, m.Specificity, m.PPV, m.NPV, m.MCC, m.AUC})
	if want := []float64{2.0 / 3, 0.75, 2.0 / 3, 0.75, 5.0 / 12, 10.0 / 12}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the metrics are %v, want %v", got, want)
	}
	if one := withLogOdds([]int{1, 1}, 1, -1).Metrics(); one.MCC.Defined() || one.AUC.Defined() ||
		one.Sensitivity != 0.5 {
		t.Errorf("one class gives %+v", one)
	}
}

func TestManySplitsAreWorthHalfTheSamples(t *testing.T) {
	const samples, splits, tested = 40, 4000, 8
	rng := rand.New(rand.NewPCG(1, 1))
	tests := lists.Map(lists.UpTo(splits), func(int) []int { return rng.Perm(samples)[:tested] })
	if worth := NewAverager(samples, tests, 1).weight * splits * tested; math.Abs(worth-samples/2) > 0.05 {
		t.Errorf("they are worth %.2f samples", worth)
	}
	if !NewAverager(samples, slices.Repeat(tests[:2], 10), 1).Repeats {
		t.Error("two different splits give an interval")
	}
}

func TestADifferenceIsNarrowerBetweenClassifiersThatAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	classes := slices.Repeat([]int{0, 1}, 100)
	draw := func() Tested {
		return withLogOdds(classes, lists.Map(classes, func(class int) float64 {
			return float64(2*class-1) + rng.NormFloat64()
		})...)
	}
	a, b := draw(), draw()
	width := func(f Figure) float64 { return float64(f.High - f.Low) }
	independent := math.Hypot(width(a.Figures(1).MCC), width(b.Figures(1).MCC))
	if apart := width(PairedDifference(a, b, 1).MCC); math.Abs(apart/independent-1) > 0.15 {
		t.Errorf("independent classifiers give the width %.3f, want about %.3f", apart, independent)
	}
	if same := width(PairedDifference(a, a, 1).MCC); same <= 0 || same > independent/4 {
		t.Errorf("a classifier against itself gives the width %.3f", same)
	}
}

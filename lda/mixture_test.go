package lda

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func gaussians(rng *rand.Rand, rows, columns int) [][]float64 {
	values := make([][]float64, rows)
	for row := range values {
		for range columns {
			values[row] = append(values[row], rng.NormFloat64())
		}
	}
	return values
}

func outerProducts(rows [][]float64) *mat.Dense {
	sum := mat.NewDense(len(rows[0]), len(rows[0]), nil)
	for _, row := range rows {
		v := mat.NewVecDense(len(row), row)
		sum.RankOne(sum, 1, v, v)
	}
	return sum
}

func times(m mat.Matrix) func([]float64) []float64 {
	return func(x []float64) []float64 {
		var product mat.VecDense
		product.MulVec(m, mat.NewVecDense(len(x), x))
		return product.RawVector().Data
	}
}

func TestABlendIsLDAWithTheBlendedCovariance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		p, rank := rapid.IntRange(1, 9).Draw(t, "genes"), rapid.IntRange(1, 12).Draw(t, "rank")
		blend := rapid.SampledFrom([]float64{0, 0.1, 0.6, 0.99}).Draw(t, "blend")
		means, root, shares := gaussians(rng, 3, p), gaussians(rng, rank, p), []float64{0.2, 0.3, 0.5}
		network := outerProducts(gaussians(rng, 3*p+2, p))
		var precision, blended, inverse mat.Dense
		blended.Scale(blend/(1-blend), outerProducts(root))
		blended.Add(&blended, network)
		blended.Scale(1-blend, &blended)
		if precision.Inverse(network) != nil || inverse.Inverse(&blended) != nil {
			t.Fatal("a covariance is singular")
		}

		builder := NewBuilder(Training{Means: means, Shares: shares, Root: root, TimesPrecision: times(&precision)})
		terms := []Term{{Blend: blend, Kept: AllGenes, Weight: 1}}
		x := gaussians(rng, 1, p)[0]
		got, want := builder.Rule(terms, builder.NaturalScale(terms), shares).Scores(x),
			NewRule(means, shares, times(&inverse)).Scores(x)
		if !floats.EqualApprox(got, want, 1e-8) {
			t.Fatalf("the scores are %v, want %v", got, want)
		}
	})
}

func TestShrinkageSoftThresholdsTheGenesAndSparesCovariates(t *testing.T) {
	// With S = Θ = I the weights are the shrunken means. The last variable is a covariate.
	identity := [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}
	builder := NewBuilder(Training{Means: [][]float64{{3, -2, 1, 0.5}, {-3, 2, -1, -0.5}}, Shares: []float64{0.5, 0.5},
		Covariates: 1, Root: identity, TimesPrecision: times(outerProducts(identity))})
	for kept, want := range map[int][]float64{AllGenes: {3, -2, 1, 0.5}, 3: {3, -2, 1, 0.5}, 2: {2, -1, 0, 0.5},
		1: {1, 0, 0, 0.5}, 0: {0, 0, 0, 0.5}} {
		rule, spread := builder.Term(Term{Kept: kept})
		floats.Scale(spread, rule.Weights[0])
		if !floats.EqualApprox(rule.Weights[0], want, 1e-12) {
			t.Errorf("keeping %d gives %v, want %v", kept, rule.Weights[0], want)
		}
	}
}

func TestCalibrationFindsTheScaleThatDrewTheClasses(t *testing.T) {
	rng, shares := rand.New(rand.NewPCG(1, 2)), []float64{0.5, 0.3, 0.2}
	for _, scale := range []float64{0.3, 2} {
		scores := gaussians(rng, 20_000, 3)
		classes := make([]int, len(scores))
		for s, row := range scores {
			// The largest logit after Gumbel noise is a draw from the softmax.
			logits := make([]float64, 3)
			for class := range logits {
				logits[class] = scale*row[class] + math.Log(shares[class]) - math.Log(rng.ExpFloat64())
			}
			classes[s] = Predict(logits)
		}
		if got := Calibrate(classes, scores, shares).Scale; math.Abs(got/scale-1) > 0.08 {
			t.Errorf("the scale is %g, want %g", got, scale)
		}
	}
}

func TestCalibrationAtItsExtremes(t *testing.T) {
	scores, shares := [][]float64{{1, 0}, {1, 0}, {0, 1}, {0, 1}}, []float64{0.5, 0.5}
	// Perfect scores get the odds of the smoothed targets, 2.1 to 0.1.
	if got := Calibrate([]int{0, 0, 1, 1}, scores, shares).Scale; math.Abs(got-math.Log(21)) > 1e-6 {
		t.Errorf("perfect scores get the scale %g, want %g", got, math.Log(21))
	}
	if got := Calibrate([]int{1, 1, 0, 0}, scores, shares); got.Scale != leastScale ||
		math.Abs(got.Loss-4*math.Ln2) > 1e-4 {
		t.Errorf("wrong scores get %+v", got)
	}
}

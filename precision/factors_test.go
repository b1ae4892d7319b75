package precision_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
)

var ridge = precision.Regularizer{Kind: precision.Ridge}

// confounded is the paper's design with n samples and some hidden factors.
func confounded(seed uint64, p, n, factors int) (*precision.Covariance, [][2]int) {
	model := must(simulate.NewModel(seed, "random", p, p-1, 0))
	if factors > 0 {
		model.AddFactors(factors, simulate.DefaultFactorShare)
	}
	return must(precision.NewCovariance(model.Correlation(n), n)), model.Precision().Graph()
}

func entriesOf(c *precision.Covariance) *mat.Dense {
	s := mat.NewDense(c.Variables(), c.Variables(), nil)
	s.Apply(func(i, j int, _ float64) float64 { return c.At(i, j) }, s)
	return s
}

func outerSum(p int, vectors [][]float64) *mat.Dense {
	sum := mat.NewDense(p, p, nil)
	for _, v := range vectors {
		sum.RankOne(sum, 1, mat.NewVecDense(p, v), mat.NewVecDense(p, v))
	}
	return sum
}

func TestTheResidualAndTheLossMeetTheirDefinitions(t *testing.T) {
	const p = 24
	fromMatrix, _ := confounded(1, p, 50, 2)
	test := must(precision.CovarianceOf(testcov.WithFactors(2, p, 9), 1))
	for name, c := range map[string]*precision.Covariance{
		"few samples":  must(precision.CovarianceOf(testcov.WithFactors(1, p, 15), 1)),
		"many samples": must(precision.CovarianceOf(testcov.WithFactors(1, p, 80), 1)),
		"a matrix":     fromMatrix,
	} {
		f := must(precision.FindFactors(t.Context(), precision.Problem{Covariance: c, Regularizer: ridge}, 2,
			precision.Tuning{}, bare))
		shared := outerSum(p, f.Loadings)
		var whole mat.Dense
		whole.Add(entriesOf(f.Residual), shared)
		if !mat.EqualApprox(&whole, entriesOf(c), 1e-10) || len(f.Loadings) != 2 ||
			(f.Scores == nil) != (c == fromMatrix) {
			t.Errorf("%s: the residual and the %d factors do not add up to S", name, len(f.Loadings))
		}

		network := must(precision.Select(t.Context(), precision.Problem{Covariance: f.Residual, Regularizer: ridge},
			precision.Tuning{}, bare))
		for _, f.Blend = range []float64{0, 0.3} {
			var sigma, observed, solved mat.Dense
			if err := sigma.Inverse(network.Dense()); err != nil {
				t.Fatal(err)
			}
			sigma.Add(&sigma, shared)
			sigma.Scale(1-f.Blend, &sigma)
			observed.Scale(f.Blend, entriesOf(c))
			sigma.Add(&sigma, &observed)
			if err := solved.Solve(&sigma, entriesOf(test)); err != nil {
				t.Fatal(err)
			}
			logDet, _ := mat.LogDet(&sigma)
			if got, want := f.Loss(network.Estimate, test),
				mat.Trace(&solved)+logDet; math.Abs(got-want) > 1e-8*math.Abs(want) {
				t.Errorf("%s: with the blend %g the loss is %g, want %g", name, f.Blend, got, want)
			}
		}
	}
}

func TestHiddenFactorsAreNoticedCountedAndTakenOff(t *testing.T) {
	for _, factors := range []int{0, 3} {
		c, truth := confounded(21, 120, 200, factors)
		problem := precision.Problem{Covariance: c, Regularizer: ridge}
		if got := c.SuspectsFactors(1); got != (factors > 0) {
			t.Errorf("with %d factors the check says %v", factors, got)
		}
		f := must(precision.FindFactors(t.Context(), problem, precision.AutoFactors, precision.Tuning{}, bare))
		problem.Covariance = f.Residual
		graph := must(precision.Select(t.Context(), problem, precision.Tuning{}, bare)).Graph()
		wrong := len(slices.DeleteFunc(slices.Clone(graph), func(e [2]int) bool { return slices.Contains(truth, e) }))
		if len(f.Loadings) != factors || wrong > 10 || len(graph)-wrong < 105 {
			t.Errorf("for %d factors it chose %d, and %d of its %d edges are false",
				factors, len(f.Loadings), wrong, len(graph))
		}
	}
}

func TestTheCheckForFactorsIsSilentOnThePapersDesign(t *testing.T) {
	for seed := range uint64(5) {
		for _, d := range []struct{ p, n, k int }{{30, 100, 5}, {50, 200, 10}, {200, 50, 199}, {200, 200, 199},
			{200, 200, 600}, {500, 250, 1247}} {
			if c, _ := design(t, 100+seed, "random", d.p, d.n, d.k); c.SuspectsFactors(1) {
				t.Errorf("%+v, seed %d: factors are suspected", d, seed)
			}
		}
	}
}

func TestBothPathsFindTheSameFactors(t *testing.T) {
	problem := withFactors(t, 200, 60, 0, 0)
	var found [][]float64
	for _, matrices := range []precision.Matrices{precision.Dense, precision.MatrixFree} {
		settings := precision.Settings{Matrices: matrices, Effort: 0.02}
		f := must(precision.FindFactors(t.Context(), problem, 5, precision.Tuning{}, settings))
		result := solve(t, precision.Problem{Covariance: f.Residual, Edges: 100,
			Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 4}}, settings)
		if err := result.Verify(t.Context()); err != nil || result.Matrices != matrices {
			t.Errorf("%s ran as %s, and verifies with %v", matrices, result.Matrices, err)
		}
		found = append(found, f.Loadings[0])
	}
	if cosine := floats.Dot(found[0], found[1]) / floats.Norm(found[0], 2) / floats.Norm(found[1],
		2); math.Abs(cosine) < 0.95 {
		t.Errorf("the first factors have the cosine %.3f", cosine)
	}
}

func TestTooManyFactorsAreRefusedWithTheLimit(t *testing.T) {
	c, _ := confounded(1, 40, 21, 0)
	_, err := precision.FindFactors(t.Context(), precision.Problem{Covariance: c}, 11, precision.Tuning{}, bare)
	if !errors.Is(err, precision.ErrData) || !strings.Contains(err.Error(), "at most 10") {
		t.Errorf("the error is %v", err)
	}
}

package precision_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/precision/internal/bound/dense"
)

func underFactors(genes, samples, edges int, gamma float64) precision.Problem {
	return precision.Problem{Covariance: must(precision.CovarianceOf(testcov.WithFactors(1, genes, samples), 1)),
		Edges: edges, Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: gamma}}
}

// shrunkBound is Theorem 3 at the best of a few W = (1−t)·S + t·I, by gonum alone. S must be a correlation matrix.
func shrunkBound(problem precision.Problem) float64 {
	p, best := problem.Covariance.Variables(), math.Inf(-1)
	for t := 0.5; t > 0.005; t /= 2 {
		w, squares := mat.NewSymDense(p, nil), []float64{}
		for i := range p {
			w.SetSym(i, i, 1)
			for j := range i {
				s := problem.Covariance.At(i, j)
				w.SetSym(i, j, (1-t)*s)
				squares = append(squares, t*t*s*s)
			}
		}
		slices.Sort(squares)
		logDet, _ := mat.LogDet(w)
		best = max(best, float64(p)+logDet-problem.Regularizer.Value*floats.Sum(squares[len(squares)-problem.Edges:]))
	}
	return best
}

func TestNoRidgeResultIsWeakerThanTheShrunkCovariance(t *testing.T) {
	for _, gamma := range []float64{0.5, 4, 64, 1000} {
		for _, edges := range []int{20, 300} {
			problem := underFactors(210, 50, edges, gamma)
			least := shrunkBound(problem)
			for _, settings := range []precision.Settings{{Effort: 1e-3}, {TimeLimit: time.Nanosecond}} {
				if result := solve(t, problem, settings); !(result.LowerBound >= least) ||
					result.Verify(t.Context()) != nil {
					t.Errorf("γ = %g, k = %d, %+v: %s gives %g, below %g (%v)",
						gamma, edges, settings, result.BoundKind, result.LowerBound, least, result.Verify(t.Context()))
				}
			}
		}
	}
}

// The tree's root solves the same relaxation by other means.
func TestTheDenseBoundBeatsTheRootOfTheTree(t *testing.T) {
	for _, gamma := range []float64{0.25, 2, 12} {
		problem := underFactors(60, 40, 90, gamma)
		root := solve(t, problem, precision.Settings{NodeLimit: 1})
		refined := must(precision.ProveBy(t.Context(), dense.Bound{}, problem, precision.Settings{}, 1e9))
		if root.BoundKind != "branch and bound" || !(refined.LowerBound > root.LowerBound) {
			t.Errorf("γ = %g: the dense bound is %g, and %s gives %g",
				gamma, refined.LowerBound, root.BoundKind, root.LowerBound)
		}
	}
}

func TestTheDenseBoundDoesNotDependOnThreads(t *testing.T) {
	testcov.Slow(t)
	problem := underFactors(800, 40, 900, 100)
	one, three := solve(t, problem, precision.Settings{Effort: 0.01, Threads: 1}),
		solve(t, problem, precision.Settings{Effort: 0.01, Threads: 3})
	if one.LowerBound != three.LowerBound || one.BoundKind != "repaired matrix" {
		t.Errorf("%s: one thread gives %v, and three %v", one.BoundKind, one.LowerBound, three.LowerBound)
	}
}

// The solver finds M by Newton's method, and the verifier checks it in closed form. They must meet.
func TestAutomaticBoundsVerifyWithLittleToSpare(t *testing.T) {
	eachTrial(t, 60, []string{"checked"}, func(t *testing.T, rng *rand.Rand, kind string, saw func(string)) {
		p := 4 + rng.IntN(4)
		problem := precision.Problem{Covariance: awkwardCovariance(t, rng, p, kind), Edges: 1 + rng.IntN(p),
			Regularizer: precision.Regularizer{Kind: precision.BigM, Auto: true, FreeDiagonal: rng.IntN(2) == 0}}
		found, err := precision.Solve(t.Context(), problem, precision.Settings{NoCertificate: true})
		if errors.Is(err, precision.ErrData) {
			return
		}
		result := solve(t, problem, precision.Settings{Start: found.Graph(), NoSearch: true})
		dir := filepath.Join(t.TempDir(), "certificate")
		if err := errors.Join(err, result.Verify(t.Context()), result.SaveCertificate(dir, nil)); err != nil {
			t.Fatal(kind, err)
		}
		if result.Status == precision.Uncertified || result.Objective < found.Objective-1e-9 {
			return // M was made for a poorer graph
		}
		c := must(proof.Load(dir, 1))
		i, j := rng.IntN(p), rng.IntN(p)
		c.Bounds.Set(i, j, 0.98*c.Bounds.At(i, j))
		if _, err := certificate.Check(t.Context(), c); !errors.Is(err, certificate.ErrFault) {
			t.Errorf("%s: a bound on (%d, %d) that is 2%% too small gives %v", kind, i, j, err)
		}
		saw("checked")
	})
}

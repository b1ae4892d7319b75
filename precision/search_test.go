package precision_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// These tests are of tables with strong factors, on the dense path and the matrix-free one.

var paths = []precision.Matrices{precision.Dense, precision.MatrixFree}

func withFactors(t testing.TB, p, n, k int, gamma float64) precision.Problem {
	c, err := precision.CovarianceOf(testcov.WithFactors(1, p, n), 1)
	if err != nil {
		t.Fatal(err)
	}
	return precision.Problem{Covariance: c, Edges: k, Regularizer: precision.Regularizer{Kind: precision.Ridge,
		Value: gamma}}
}

// gain is by how much a result is below the empty graph, for standardized variables.
func gain(problem precision.Problem, result *precision.Result) float64 {
	gamma := problem.Regularizer.Value
	t := 2 / (1 + math.Sqrt(1+4/gamma))
	return float64(len(result.Diagonal))*(t-math.Log(t)+t*t/2/gamma) - result.Objective
}

func TestNoSingleExchangeImprovesAnAnnealedGraph(t *testing.T) {
	problem := withFactors(t, 14, 25, 18, 100)
	result := solve(t, problem, bare)
	graph := result.Graph()
	for at := range graph {
		for cell := range 14 * 14 {
			if pair := [2]int{cell / 14, cell % 14}; pair[0] < pair[1] && !slices.Contains(graph, pair) {
				problem.Graph = slices.Concat(graph[:at], graph[at+1:], [][2]int{pair})
				if other := solve(t, problem, bare); other.Objective < result.Objective-1e-9 {
					t.Fatalf("%v in the place of %v gains %g", pair, graph[at], result.Objective-other.Objective)
				}
			}
		}
	}
}

func TestALongerSearchFindsABetterGraphOnBothPaths(t *testing.T) {
	problem := withFactors(t, 200, 50, 350, 200)
	descended := gain(problem, solve(t, problem, precision.Settings{NoCertificate: true, Effort: 1e-6}))
	for _, path := range paths {
		result := solve(t, problem, precision.Settings{NoCertificate: true, Effort: 0.15, Matrices: path})
		if share := gain(problem, result) / descended; share < 1.003 || result.Matrices != path ||
			len(result.Edges) != problem.Edges {
			t.Errorf("%s: %d edges have %.4f of the gain of descent alone, on the path %s",
				path, len(result.Edges), share, result.Matrices)
		}
		if off := objectiveOf(problem, result.Estimate) - result.Objective; math.Abs(off) > 1e-8 ||
			stationarity(problem, result.Estimate) > 1e-3 {
			t.Errorf("%s: the objective is off by %g, and a gradient of %g is left",
				path, off, stationarity(problem, result.Estimate))
		}
	}
}

func TestAnnealingAndSketchesDoNotDependOnThreads(t *testing.T) {
	problem := withFactors(t, 500, 20, 600, 30)
	for _, settings := range []precision.Settings{{Matrices: precision.Dense, NoCertificate: true, Effort: 0.025},
		{Matrices: precision.MatrixFree, Effort: 0.005}} {
		settings.Threads = 1
		one := solve(t, problem, settings)
		settings.Threads = 3
		three := solve(t, problem, settings)
		if !reflect.DeepEqual(one.Estimate, three.Estimate) ||
			math.Float64bits(one.LowerBound) != math.Float64bits(three.LowerBound) {
			t.Errorf("%s: the results differ", settings.Matrices)
		}
	}
}

func TestTheMatrixFreePathAgainstBruteForce(t *testing.T) {
	for trial := range testcov.Count(36) {
		rng := rand.New(rand.NewPCG(trial, 14))
		p := 4 + rng.IntN(2)
		c, err := precision.CovarianceOf(testcov.Samples(rng, p, testcov.Kinds[int(trial)%len(testcov.Kinds)]), 1)
		if err != nil {
			t.Fatal(err)
		}
		problem := precision.Problem{Covariance: c, Edges: rng.IntN(6),
			Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: math.Pow(10, 5*rng.Float64()-2)}}
		if rng.IntN(2) == 0 {
			problem.Constraints = precision.Constraints{Require: [][2]int{{0, p - 1}}, Forbid: [][2]int{{0, 1}, {1, 2}}}
		}
		result := checkAgainstOptimum(t, problem, precision.Settings{Matrices: precision.MatrixFree},
			bruteForce(t, problem))
		if result != nil && result.BoundKind != "low rank" {
			t.Errorf("trial %d has the bound %q", trial, result.BoundKind)
		}
	}
}

func TestAMatrixFreeCertificateHoldsNoSquareMatrixAndCannotBeStretched(t *testing.T) {
	problem := withFactors(t, 300, 30, 400, 4)
	result := solve(t, problem, precision.Settings{Matrices: precision.MatrixFree, Effort: 0.01})
	if result.ProvenShare < 0.5 {
		t.Errorf("the proven share is only %g", result.ProvenShare)
	}
	dir := filepath.Join(t.TempDir(), "certificate")
	if err := result.SaveCertificate(dir, nil); err != nil {
		t.Fatal(err)
	}
	for name, alter := range map[string]func(*proof.Certificate){
		"nothing":      func(*proof.Certificate) {},
		"an edge":      func(c *proof.Certificate) { c.Edges[0].Value *= 1.01 },
		"a sample":     func(c *proof.Certificate) { c.Samples.X[0] += 0.1 },
		"the bound":    func(c *proof.Certificate) { *c.LowerBound += 1e-5 },
		"the budget":   func(c *proof.Certificate) { c.K++ },
		"the diagonal": func(c *proof.Certificate) { c.LowRank.Diagonal[7] *= 2 },
		"the basis":    func(c *proof.Certificate) { floats.Scale(1.2, c.LowRank.Basis[29]) },
		"the proof":    func(c *proof.Certificate) { c.LowRank = nil },
	} {
		loaded, err := proof.Load(dir, 1)
		if err != nil || loaded.S.Data != nil || loaded.FormatVersion != 3 {
			t.Fatalf("the certificate has version %d and an S of %d variables: %v",
				loaded.FormatVersion, loaded.S.N, err)
		}
		alter(loaded)
		if _, err := certificate.Check(t.Context(), loaded); errors.Is(err,
			certificate.ErrFault) == (name == "nothing") {
			t.Errorf("with %s altered: %v", name, err)
		}
	}
}

func TestTuningByPriceFindsTheSizeThatAGridDoes(t *testing.T) {
	problem := withFactors(t, 160, 60, 0, 100)
	grid, err := precision.Select(t.Context(), problem, precision.Tuning{Edges: []int{120, 160, 200, 240, 280, 320,
		400}}, precision.Settings{NoCertificate: true, Effort: 0.1})
	if err != nil {
		t.Fatal(err)
	}
	ebic := func(r *precision.Result) float64 {
		return 60*r.Loss(problem.Covariance) + float64(len(r.Edges))*(math.Log(60)+2*math.Log(160))
	}
	for _, path := range paths {
		priced, err := precision.Select(t.Context(), problem, precision.Tuning{},
			precision.Settings{NoCertificate: true, Effort: 0.1, Matrices: path})
		if err != nil {
			t.Fatal(err)
		}
		best := slices.MinFunc(priced.Path, func(a, b precision.Trial) int {
			return int(math.Copysign(1, a.Score-b.Score))
		})
		if ebic(priced.Result) > ebic(grid.Result)+30 || best.Edges != len(priced.Edges) ||
			math.Abs(best.Score-ebic(priced.Result)) > 15 {
			t.Errorf("%s: EBIC is %.0f at %d edges, the grid has %.0f at %d, and the path is %v",
				path, ebic(priced.Result), len(priced.Edges), ebic(grid.Result), len(grid.Edges), priced.Path)
		}
	}
}

func TestATimeLimitThatHasPassedStillGivesAnAllowedGraph(t *testing.T) {
	problem := withFactors(t, 200, 30, 0, 0)
	problem.Constraints.Require = [][2]int{{3, 150}}
	for _, path := range paths {
		s, err := precision.Select(t.Context(), problem, precision.Tuning{},
			precision.Settings{Matrices: path, TimeLimit: time.Nanosecond})
		if err != nil || len(s.Path) > 2 || len(s.Warnings) != 1 {
			t.Fatalf("%s: %+v, %v", path, s, err)
		}
		if err := s.Verify(t.Context()); err != nil || len(s.Edges) < 100 {
			t.Errorf("%s: %d edges, %v", path, len(s.Edges), err)
		}
	}
}

func TestAnInterruptedSearchKeepsItsGraphAndHasReportedProgress(t *testing.T) {
	problem := withFactors(t, 200, 30, 300, 50)
	for _, path := range paths {
		ctx, cancel := context.WithCancel(t.Context())
		ctx, tracker := progress.Track(ctx)
		go func() {
			for status := tracker.Status(); ctx.Err() == nil &&
				(status.Phase != "searching" || !(status.Share > 0)); status = tracker.Status() {
				time.Sleep(time.Millisecond)
			}
			cancel()
		}()
		result, err := precision.Solve(ctx, problem, precision.Settings{Matrices: path, Effort: 30})
		cancel()
		if !errors.Is(err, context.Canceled) || result == nil || len(result.Edges) != problem.Edges ||
			gain(problem, result) <= 0 {
			t.Fatalf("%s: %+v, %v", path, result, err)
		}
		if err := result.Verify(t.Context()); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestThePathFollowsTheSizeAndWhatItCanServe(t *testing.T) {
	ridge := precision.Regularizer{Kind: precision.Ridge}
	for _, c := range []struct {
		outline precision.Outline
		want    precision.Matrices
	}{
		{precision.Outline{Variables: 2000, Samples: 100, Regularizer: ridge}, precision.Dense},
		{precision.Outline{Variables: 6000, Samples: 100, Regularizer: ridge}, precision.MatrixFree},
		{precision.Outline{Variables: 6000, Samples: 100, Regularizer: ridge, Edges: []int{50}}, precision.Dense},
		{precision.Outline{Variables: 60_000, Samples: 100, Regularizer: ridge, Edges: []int{50}},
			precision.MatrixFree},
		{precision.Outline{Variables: 60_000, Regularizer: ridge}, precision.Dense},
		{precision.Outline{Variables: 60_000, Samples: 100}, precision.Dense},
		{precision.Outline{Variables: 60_000, Samples: 100, Regularizer: ridge, Structural: true}, precision.Dense},
	} {
		if got, err := c.outline.Path(); got != c.want || err != nil {
			t.Errorf("%+v takes the path %s: %v", c.outline, got, err)
		}
	}
	_, err := precision.Outline{Variables: 9, Samples: 9,
		Settings: precision.Settings{Matrices: precision.MatrixFree}}.Path()
	if !errors.Is(err, precision.ErrUsage) {
		t.Errorf("asking for a path that cannot serve gives %v", err)
	}
}

func TestLocalDropCostsAreNearThoseOfARefit(t *testing.T) {
	for name, c := range map[string]struct {
		regularizer precision.Regularizer
		matrices    precision.Matrices
	}{
		"ridge":       {precision.Regularizer{Kind: precision.Ridge, Value: 256}, precision.Dense},
		"matrix-free": {precision.Regularizer{Kind: precision.Ridge, Value: 64}, precision.MatrixFree},
		"big-M":       {precision.Regularizer{Kind: precision.BigM, Value: 4}, precision.Dense},
	} {
		problem := withFactors(t, 250, 60, 450, 1)
		problem.Regularizer = c.regularizer
		result := solve(t, problem, precision.Settings{NoCertificate: true, Effort: 0.05, Matrices: c.matrices})
		costs, exact, err := result.DropCosts(t.Context())
		if err != nil || exact {
			t.Fatalf("%s: exact is %v, and the error %v", name, exact, err)
		}
		for _, at := range []int{slices.Index(costs, slices.Max(costs)), 0, 100, 200, 300, 400} {
			problem.Graph = slices.Delete(result.Graph(), at, at+1)
			if want := solve(t, problem, bare).Objective - result.Objective; math.Abs(costs[at]/want-1) > 0.25 {
				t.Errorf("%s: edge %d costs %g, and by a refit %g", name, at, costs[at], want)
			}
		}
	}
}

// In this problem one edge is worth just its price, so that each pass would add it or drop it.
func TestADescentEndsWhereAnEdgeComesAndGoes(t *testing.T) {
	problem := precision.Problem{Covariance: must(precision.CovarianceOf(testcov.WithFactors(60, 160, 40), 1)),
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 1}}
	tuned := must(precision.Tune(t.Context(), problem, precision.Tuning{Coarse: true}, precision.Settings{Threads: 1}))
	if best := tuned.Best; best.Edges == 0 {
		t.Errorf("the best model is %+v", best.Trial)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

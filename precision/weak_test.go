package precision_test

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/precision/internal/bound/blocks"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// sharedCorrelations returns those of the first genes of a shared table.
func sharedCorrelations(t testing.TB, name string, genes int) *precision.Covariance {
	path := "../../shared/data/" + name + "/expression.csv.gz"
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the shared data set %s is not here", name)
	}
	loaded, err := store.ReadTable(path, table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	n := len(loaded.Table.Samples)
	var s mat.SymDense
	stat.CorrelationMatrix(&s, mat.NewDense(genes, n, loaded.Table.Values[:genes*n]).T(), nil)
	return must(precision.NewCovariance(&s, n))
}

func simone(t testing.TB) *precision.Covariance { return sharedCorrelations(t, "hess-simone26", 26) }

func TestTheDenseBoundClosesAQuarterOfTheShrunkCovariancesGapOnRealData(t *testing.T) {
	problem := precision.Problem{Covariance: sharedCorrelations(t, "hess-mda133", 400), Edges: 800,
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 1000}}
	result := solve(t, problem, precision.Settings{})
	if shrunkGap := result.Objective - shrunkBound(problem); result.Gap > 0.75*shrunkGap ||
		result.Verify(t.Context()) != nil {
		t.Errorf("%s leaves a gap of %g, and the shrunk covariance %g (%v)",
			result.BoundKind, result.Gap, shrunkGap, result.Verify(t.Context()))
	}
}

func TestSearchAloneReachesTheProvenOptimumOnRealData(t *testing.T) {
	for k := 4; k <= 10; k += 2 {
		problem := precision.Problem{Covariance: simone(t), Edges: k}
		proven, err := precision.Solve(t.Context(), problem, precision.Settings{Gap: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		found, _ := precision.Solve(t.Context(), problem, precision.Settings{NoCertificate: true})
		if proven.Status != precision.Optimal || found.Objective > proven.Objective+1e-9 ||
			k == 10 && math.Abs(26-proven.Objective-4.79945) > 1e-5 {
			t.Errorf("k = %d: the search finds %.9f, and the proof %.9f (%s)",
				k, found.Objective, proven.Objective, proven.Status)
		}
	}
}

// The last two lie near the limit that the rank sets, where ADMM alone finds no base matrix.
func TestFewerSamplesThanGenesStillGiveABound(t *testing.T) {
	for _, size := range [][3]int{{400, 30, 2}, {80, 40, 12}, {60, 40, 28}, {100, 50, 22}} {
		c, _ := design(t, 1, "random", size[0], size[1], size[0]/3)
		if result := solve(t, precision.Problem{Covariance: c, Edges: size[2]},
			precision.Settings{Effort: 0.1}); !(result.ProvenShare > 0.5) || result.Verify(t.Context()) != nil {
			t.Errorf("p, n, k = %v: a share of %.2f: %s, %v",
				size, result.ProvenShare, result.Reason, result.Verify(t.Context()))
		}
	}
}

func TestASpanningTreeIsProvenWhateverTheRank(t *testing.T) {
	needHiGHS(t)
	c, _ := design(t, 1, "random", 60, 10, 60)
	if result := solve(t, precision.Problem{Covariance: c, Edges: 59, Constraints: precision.Constraints{Tree: true}},
		precision.Settings{}); result.Status != precision.Optimal {
		t.Errorf("%s: %s", result.Status, result.Reason)
	}
}

func TestGapsCloseWhereTheRelaxationIsLoose(t *testing.T) {
	for _, example := range []struct {
		p, n, k     int
		regularizer precision.Regularizer
	}{{50, 200, 10, precision.Regularizer{}}, {16, 300, 16, precision.Regularizer{}},
		{80, 200, 10, precision.Regularizer{Kind: precision.BigM, Value: 0.5}}} {
		c, _ := design(t, 11, "random", example.p, example.n, example.k)
		if result := solve(t, precision.Problem{Covariance: c, Edges: example.k, Regularizer: example.regularizer},
			precision.Settings{}); result.Status != precision.Optimal || result.Verify(t.Context()) != nil {
			t.Errorf("%+v: %s by %s, %v", example, result.Status, result.BoundKind, result.Verify(t.Context()))
		}
	}
}

// Where many graphs tie, the verifier's rounding must not make it list them all.
func TestProofsAmongTiesVerify(t *testing.T) {
	for name, correlation := range map[string]func(i, j int) float64{
		"independent":  func(int, int) float64 { return 0 },
		"one triangle": func(i, _ int) float64 { return 0.5 * float64(1-min(1, i/3)) },
		"triangles":    func(i, j int) float64 { return -0.3 * float64(1-min(1, i/3-j/3)) },
		"a chain":      func(i, j int) float64 { return math.Pow(0.7, float64(i-j)) },
	} {
		s := mat.NewSymDense(39, nil)
		for i := range 39 {
			s.SetSym(i, i, 1)
			for j := range i {
				s.SetSym(i, j, correlation(i, j))
			}
		}
		c, err := precision.NewCovariance(s, 100)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range []precision.Regularizer{{}, {Kind: precision.BigM, Value: 0.5},
			{Kind: precision.Ridge, Value: 100}} {
			result, err := precision.ProveBy(t.Context(), blocks.Bound{}, precision.Problem{Covariance: c, Edges: 7,
				Regularizer: r}, precision.Settings{Gap: precision.DefaultGap}, 75e6)
			if err != nil || result.Verify(t.Context()) != nil || r.Kind == "" && name != "independent" &&
				result.Status != precision.Optimal {
				t.Errorf("%s, %+v: %s, %v, %v", name, r, result.Status, err, result.Verify(t.Context()))
			}
		}
	}
}

func TestACompletionTreeObeysTheNodeLimit(t *testing.T) {
	c, _ := design(t, 2, "random", 20, 200, 25)
	for limit, kind := range map[int]string{1: "repaired matrix", 40: "repair tree"} {
		if result := solve(t, precision.Problem{Covariance: c, Edges: 25},
			precision.Settings{NodeLimit: limit}); result.Nodes > limit || result.BoundKind != kind {
			t.Errorf("a limit of %d gives %d nodes of a %s", limit, result.Nodes, result.BoundKind)
		}
	}
}

func TestCompletionsDoNotDependOnThreads(t *testing.T) {
	for _, size := range [][3]int{{45, 40, 20}, {20, 200, 25}} {
		c, _ := design(t, 2, "random", size[0], size[1], size[2])
		problem := precision.Problem{Covariance: c, Edges: size[2]}
		one, five := solve(t, problem, precision.Settings{Effort: 0.03, Threads: 1}),
			solve(t, problem, precision.Settings{Effort: 0.03, Threads: 5})
		if one.LowerBound != five.LowerBound || one.BoundKind == "branch and bound" {
			t.Errorf("%s: one thread gives %v, and five %v", one.BoundKind, one.LowerBound, five.LowerBound)
		}
	}
}

func BenchmarkBlockSearch(b *testing.B) {
	problem := precision.Problem{Covariance: simone(b), Edges: 10}
	for b.Loop() {
		if _, err := precision.Solve(b.Context(), problem, precision.Settings{}); err != nil {
			b.Fatal(err)
		}
	}
}

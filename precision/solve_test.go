package precision_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
)

func design(t testing.TB, seed uint64, kind string, p, n, k int) (*precision.Covariance, [][2]int) {
	model, err := simulate.NewModel(seed, kind, p, k, 0)
	if err != nil {
		t.Fatal(err)
	}
	c, err := precision.NewCovariance(model.Correlation(n), n)
	if err != nil {
		t.Fatal(err)
	}
	return c, model.Precision().Graph()
}

func solve(t testing.TB, problem precision.Problem, settings precision.Settings) *precision.Result {
	t.Helper()
	result, err := precision.Solve(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

var bare = precision.Settings{NoCertificate: true}

func TestSearchFindsTheTrueGraph(t *testing.T) {
	for kind, instances := range map[string]int{"random": 20, "hub": 3, "banded": 3} {
		found := 0.0
		for seed := range instances {
			c, truth := design(t, uint64(seed+1), kind, 200, 200, 199)
			result := solve(t, precision.Problem{Covariance: c, Edges: 199}, bare)
			found += float64(len(slices.DeleteFunc(result.Graph(), func(e [2]int) bool {
				return !slices.Contains(truth, e)
			}))) / 199 / float64(instances)
			if want := solve(t, precision.Problem{Covariance: c, Graph: truth}, bare).
				Objective; result.Objective > want+1e-6 {
				t.Errorf("%s %d: the objective %.6f is above the true graph's %.6f", kind, seed, result.Objective, want)
			}
		}
		t.Logf("%s: %.4f", kind, found)
		if found < 0.96 {
			t.Errorf("%s: found %.3f of the true edges", kind, found)
		}
	}
}

func TestUnitsDoNotChangeAnUnregularizedGraph(t *testing.T) {
	c, _ := design(t, 1, "random", 30, 100, 20)
	want := solve(t, precision.Problem{Covariance: c, Edges: 20}, bare).Graph()
	for _, scale := range []func(int) float64{func(int) float64 { return 1e-5 }, func(i int) float64 {
		return math.Pow(10, float64(i%7-3))
	}} {
		s := mat.NewSymDense(30, nil)
		for cell := range 900 {
			s.SetSym(cell/30, cell%30, c.At(cell/30, cell%30)*scale(cell/30)*scale(cell%30))
		}
		scaled, err := precision.NewCovariance(s, 100)
		if err != nil {
			t.Fatal(err)
		}
		if got := solve(t, precision.Problem{Covariance: scaled, Edges: 20},
			precision.Settings{}); !slices.Equal(got.Graph(), want) || got.Verify(t.Context()) != nil {
			t.Errorf("the graph is %v, want %v (%v)", got.Graph(), want, got.Verify(t.Context()))
		}
	}
}

func TestTheTreeDoesNotDependOnThreads(t *testing.T) {
	c, _ := design(t, 2, "random", 25, 60, 12)
	problem := precision.Problem{Covariance: c, Edges: 12, Regularizer: precision.Regularizer{Kind: precision.Ridge,
		Value: 2}}
	one, five := solve(t, problem, precision.Settings{NodeLimit: 700, Threads: 1}),
		solve(t, problem, precision.Settings{NodeLimit: 700, Threads: 5})
	if one.Nodes < 100 || one.Nodes != five.Nodes || one.LowerBound != five.LowerBound ||
		!reflect.DeepEqual(one.Estimate, five.Estimate) {
		t.Errorf("one thread gives the bound %v after %d nodes, and five %v after %d",
			one.LowerBound, one.Nodes, five.LowerBound, five.Nodes)
	}
}

// These alterations get past the checksums, so only the arithmetic can catch them.
func TestTheVerifierRefusesFalseProofs(t *testing.T) {
	testcov.Slow(t)
	t.Parallel()
	needHiGHS(t)
	c, _ := design(t, 3, "random", 9, 30, 6)
	ridge := precision.Regularizer{Kind: precision.Ridge, Value: 1}
	singular, _ := design(t, 3, "random", 45, 40, 30)
	for _, example := range []struct {
		kind     string
		problem  precision.Problem
		settings precision.Settings
	}{
		{"branch and bound", precision.Problem{Covariance: c, Edges: 5, Regularizer: ridge},
			precision.Settings{NodeLimit: 9, Gap: 1e-9}},
		{"cutting planes", precision.Problem{Covariance: c, Edges: 5, Regularizer: ridge},
			precision.Settings{Method: precision.CuttingPlane, Gap: 1e-9}},
		{"block search", precision.Problem{Covariance: c, Edges: 5}, precision.Settings{}},
		{"block search", precision.Problem{Covariance: c, Edges: 5,
			Regularizer: precision.Regularizer{Kind: precision.BigM, Value: 0.5}}, precision.Settings{}},
		{"repair tree", precision.Problem{Covariance: c, Edges: 16}, precision.Settings{NodeLimit: 15}},
		{"cycle count", precision.Problem{Covariance: singular, Edges: 20}, precision.Settings{}},
		{"best forest", precision.Problem{Covariance: singular, Edges: 2}, precision.Settings{}},
	} {
		kind, result := example.kind, solve(t, example.problem, example.settings)
		if result.BoundKind != kind {
			t.Errorf("the example of %s is proven by %s", kind, result.BoundKind)
		}
		dir := filepath.Join(t.TempDir(), "certificate")
		if err := result.SaveCertificate(dir, nil); err != nil {
			t.Fatal(err)
		}
		for name, alter := range map[string]func(*proof.Certificate){
			"nothing":      func(*proof.Certificate) {},
			"an edge":      func(c *proof.Certificate) { c.Edges[0].Value *= 1.01 },
			"a covariance": func(c *proof.Certificate) { c.S.Set(c.Edges[0].I, c.Edges[0].J, 0) },
			"the bound":    func(c *proof.Certificate) { *c.LowerBound += 1e-5 },
			"the budget":   func(c *proof.Certificate) { c.K++ },
			"the proof": func(c *proof.Certificate) {
				c.Blocks, c.BaseMatrices, c.Forests = nil, nil, false
				if len(c.Tree) > 0 {
					c.Tree = c.Tree[:len(c.Tree)-1]
				}
			},
		} {
			loaded, err := proof.Load(dir, 1)
			if err != nil {
				t.Fatal(err)
			}
			alter(loaded)
			if _, err := certificate.Check(t.Context(), loaded); errors.Is(err,
				certificate.ErrFault) == (name == "nothing") {
				t.Errorf("%s with %s altered: %v", kind, name, err)
			}
		}
	}
}

func TestConstraintsOnALargeProblem(t *testing.T) {
	testcov.Slow(t)
	needHiGHS(t)
	c, _ := design(t, 1, "random", 120, 200, 120)
	each := func(bound int) []int { return slices.Repeat([]int{bound}, 120) }
	for _, rule := range []precision.Constraints{
		{MaxDegree: each(2), MinDegree: each(1)}, {Tree: true, MaxDegree: each(3)},
		{Hubs: &precision.Hubs{Count: 3, Low: 2, High: 9}, MaxMeanSquareDegree: new(4.0)},
	} {
		result := solve(t, precision.Problem{Covariance: c, Edges: 120, Constraints: rule,
			Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 1}}, precision.Settings{Effort: 0.05})
		if !obeys(rule, 120, result.Graph()) || result.ProvenShare < 0.5 || result.Verify(t.Context()) != nil {
			t.Errorf("%+v: a share of %.2f, and %v", rule, result.ProvenShare, result.Verify(t.Context()))
		}
	}
	_, err := precision.Solve(t.Context(), precision.Problem{Covariance: c, Edges: 500,
		Constraints: precision.Constraints{Tree: true, MaxDegree: each(1), Forbid: [][2]int{{0, 1}}}}, bare)
	if !errors.Is(err, precision.ErrData) || !strings.Contains(err.Error(), ": max_degree, tree.") {
		t.Errorf("the conflict is given as: %v", err)
	}
}

func TestCutsAreReusedAlongAGrid(t *testing.T) {
	needHiGHS(t)
	c, _ := design(t, 3, "random", 8, 30, 6)
	problem := precision.Problem{Covariance: c, Edges: 4, Regularizer: precision.Regularizer{Kind: precision.Ridge,
		Value: 0.5}}
	settings := precision.Settings{Method: precision.CuttingPlane, Gap: 1e-8}
	settings.Previous = solve(t, problem, settings)
	problem.Edges = 3
	got, want := solve(t, problem, settings), solve(t, problem, precision.Settings{Gap: 1e-8})
	if got.Status != precision.Optimal || math.Abs(got.Objective-want.Objective) > 1e-9 ||
		got.Cuts < settings.Previous.Cuts/2 || got.Verify(t.Context()) != nil {
		t.Errorf("%s at %v with %d cuts after %d, want %v", got.Status, got.Objective, got.Cuts, settings.Previous.Cuts,
			want.Objective)
	}
}

func TestDropCostsOfATreeHaveTheirClosedForm(t *testing.T) {
	for _, p := range []int{20, 500} { // refitted, and estimated
		c, truth := design(t, 1, "banded", p, 100, p-1)
		result := solve(t, precision.Problem{Covariance: c, Graph: truth}, bare)
		costs, exact, err := result.DropCosts(t.Context())
		for at, e := range result.Edges {
			if want := -math.Log1p(-c.At(e.I, e.J) * c.At(e.I, e.J)); err != nil || exact != (p == 20) ||
				math.Abs(costs[at]-want) > 1e-4 {
				t.Fatalf("p = %d: edge %d costs %g (%v), want %g", p, at, costs[at], err, want)
			}
		}
	}
}

// The paper's robustness theorem: the ℓ₁ estimate minimizes the worst loss over all S + U with |Uᵢⱼ| ≤ λ,
// and the dual point R = Θ⁻¹ − S is that worst perturbation. Our own dual is the same for a ridge.
func TestTheDualPointIsTheWorstPerturbation(t *testing.T) {
	const p, lambda, gamma = 15, 0.15, 3.0
	c, truth := design(t, 4, "random", p, 40, 20)
	lasso, err := precision.Baseline(t.Context(), "glasso", c, precision.Tuning{Values: []float64{lambda}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	ridge := solve(t, precision.Problem{Covariance: c, Graph: truth,
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: gamma}}, bare)
	for name, e := range map[string]precision.Estimate{"lasso": lasso.Estimate, "ridge": ridge.Estimate} {
		var w mat.Dense
		theta := e.Dense()
		if err := w.Inverse(theta); err != nil {
			t.Fatal(err)
		}
		// Θ is the best answer to S + R by construction. It remains to show that R is the worst attack on Θ.
		attack, worst := 0.0, 0.0
		for cell := range p * p {
			i, j := cell/p, cell%p
			r, v := w.At(i, j)-c.At(i, j), theta.At(i, j)
			attack += r * v
			switch {
			case name == "ridge" && v != 0:
				attack, worst = attack-gamma*r*r/2, worst+v*v/(2*gamma)
			case name == "lasso" && i != j:
				worst += lambda * math.Abs(v)
				if math.Abs(r) > lambda+1e-5 {
					t.Errorf("R(%d, %d) = %g lies outside the uncertainty set", i, j, r)
				}
			}
		}
		if math.Abs(attack-worst) > 1e-4 || worst < 0.1 {
			t.Errorf("%s: R costs %g, and the worst perturbation %g", name, attack, worst)
		}
	}
}

// One reweighting step is a lasso with a threshold for each pair, so its optimality conditions can be checked.
func TestReweightedBaselinesMeetTheirOptimalityConditions(t *testing.T) {
	const p, lambda = 20, 0.12
	c, _ := design(t, 5, "random", p, 60, 25)
	fit := func(name string) *mat.SymDense {
		s, err := precision.Baseline(t.Context(), name, c, precision.Tuning{Values: []float64{lambda}}, 1)
		if err != nil {
			t.Fatal(err)
		}
		return s.Dense()
	}
	pilot := fit("glasso")
	for name, threshold := range map[string]func(float64) float64{
		"adaptive": func(size float64) float64 { return lambda * math.Sqrt(lambda/size) },
		"scad":     func(size float64) float64 { return min(lambda, max(0, 3.7*lambda-size)/2.7) },
	} {
		var w mat.Dense
		theta := fit(name)
		if err := w.Inverse(theta); err != nil {
			t.Fatal(err)
		}
		for cell := range p * p {
			i, j := cell/p, cell%p
			r, limit := w.At(i, j)-c.At(i, j), threshold(math.Abs(pilot.At(i, j)))
			if i < j && (math.Abs(r) > limit+1e-4 || theta.At(i, j) != 0 &&
				math.Abs(r-math.Copysign(limit, theta.At(i, j))) > 1e-4) {
				t.Errorf("%s: entry (%d, %d) = %g has the residual %g and the threshold %g",
					name, i, j, theta.At(i, j), r, limit)
			}
		}
	}
}

func TestBaselinesComeNearTheBudgetAndGridsWarnAtTheirEnds(t *testing.T) {
	c, _ := design(t, 6, "random", 30, 200, 30)
	for _, name := range []string{"glasso", "mb", "mb-and", "adaptive", "scad"} {
		if s, err := precision.Baseline(t.Context(), name, c, precision.Tuning{Edges: []int{25}}, 1); err != nil ||
			len(s.Edges) < 24 || len(s.Edges) > 26 {
			t.Errorf("%s: %v", name, err)
		}
	}
	for want, grid := range map[int][]int{1: {2, 4, 6}, 0: {5, 28, 200}} {
		if tuned, err := precision.Tune(t.Context(), precision.Problem{Covariance: c}, precision.Tuning{Edges: grid},
			precision.Settings{Threads: 1}); err != nil || len(tuned.Warnings) != want {
			t.Errorf("the grid %v gives %+v and %v", grid, tuned, err)
		}
	}
}

func ExampleSolve() {
	covariance, _ := precision.NewCovariance(mat.NewSymDense(3, []float64{1, 0.6, 0.3, 0.6, 1, 0.5, 0.3, 0.5, 1}), 100)
	result, _ := precision.Solve(context.Background(), precision.Problem{Covariance: covariance, Edges: 2},
		precision.Settings{})
	fmt.Printf("%v %s %.4f\n", result.Graph(), result.Status, result.Objective)
	// Output: [[0 1] [1 2]] optimal 2.2660
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{200, 199}, {1000, 4995}} {
		c, _ := design(b, 1, "random", size[0], size[0], size[1])
		b.Run(fmt.Sprint(size[0]), func(b *testing.B) {
			for b.Loop() {
				solve(b, precision.Problem{Covariance: c, Edges: size[1]},
					precision.Settings{NoCertificate: true, Threads: 1})
			}
		})
	}
}

func TestDropCostsOfAnAssessedEstimate(t *testing.T) {
	const pairs, correlation = 100, 0.6
	s := mat.NewSymDense(2*pairs, nil)
	var exact precision.Estimate
	for i := 0; i < 2*pairs; i += 2 {
		s.SetSym(i, i, 1)
		s.SetSym(i+1, i+1, 1)
		s.SetSym(i, i+1, correlation)
		diagonal := 1 / (1 - correlation*correlation)
		exact.Diagonal = append(exact.Diagonal, diagonal, diagonal)
		exact.Edges = append(exact.Edges, precision.Edge{I: i, J: i + 1, Precision: -correlation * diagonal})
	}
	c, err := precision.NewCovariance(s, 500)
	if err != nil {
		t.Fatal(err)
	}
	result, err := precision.Assess(c, exact)
	if err != nil {
		t.Fatal(err)
	}
	costs, _, err := result.DropCosts(t.Context())
	want := -math.Log1p(-correlation * correlation)
	if err != nil || len(costs) != pairs || !(math.Abs(costs[0]-want) < 1e-9) {
		t.Errorf("the costs are %v (%v), and each should be %g", costs, err, want)
	}
}

func TestPredictiveWithoutFoldsIsIndependent(t *testing.T) {
	c, err := precision.NewCovariance(mat.NewSymDense(2, []float64{2, 1, 1, 4}), 20)
	if err != nil {
		t.Fatal(err)
	}
	model, err := precision.FitPredictive(t.Context(), c, [][2]int{{0, 1}}, []precision.GraphFold{}, 1)
	if err != nil || len(model.Edges) > 0 || !slices.Equal(model.Diagonal, []float64{0.5, 0.25}) {
		t.Errorf("the model is %v (%v)", model, err)
	}
}

package precision_test

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/precision/internal/bound/candidates"
)

// withStrongest makes so many of the strongest pairs a problem's candidates.
func withStrongest(t *testing.T, problem precision.Problem, count int) precision.Problem {
	strongest, err := problem.Covariance.SignificantPairs(t.Context(), new(1e6), count, 1)
	if err != nil {
		t.Fatal(err)
	}
	problem.Candidates = strongest
	return problem
}

func TestCandidatesAgainstBruteForce(t *testing.T) {
	eachSeed(t, 160, func(t *testing.T, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 27))
		p, kind := 4+rng.IntN(5), testcov.Kinds[seed%uint64(len(testcov.Kinds))]
		problem := precision.Problem{Covariance: awkwardCovariance(t, rng, p, kind), Edges: 1 + rng.IntN(6),
			Regularizer: randomRegularizer(rng, p)}
		if rng.IntN(4) > 0 {
			problem.Regularizer = precision.Regularizer{Kind: precision.Ridge,
				Value: math.Pow(10, 3*rng.Float64()-1), FreeDiagonal: rng.IntN(3) == 0}
		}
		if rng.IntN(3) == 0 {
			problem.Constraints = randomConstraints(rng, p)
		}
		problem = withStrongest(t, problem, 1+rng.IntN(8))
		optimum := bruteForce(t, problem)
		for _, settings := range []precision.Settings{
			{}, {Matrices: precision.Dense, Gap: 1e-7, NoSearch: obeys(problem.Constraints, p, nil)},
			{NodeLimit: 1 + rng.IntN(9)}, {TimeLimit: 1 << rng.IntN(21)},
		} {
			checkAgainstOptimum(t, problem, settings, optimum)
		}
		if problem.Regularizer.Kind != precision.Ridge || math.IsInf(optimum, 0) {
			return
		}
		result, err := precision.ProveBy(t.Context(), candidates.Bound{NeverDense: true}, problem,
			precision.Settings{}, rng.IntN(2)*1e5)
		if err != nil {
			t.Fatal(err)
		}
		checked, _ := result.Proven(t.Context())
		if err := result.Verify(t.Context()); err != nil || result.Status == precision.Uncertified ||
			max(checked, result.LowerBound) > optimum+1e-10*(1+math.Abs(optimum)) {
			t.Errorf("a sparse factor proves %.12g, or %.12g to the verifier (%v), and the optimum is %.12g",
				result.LowerBound, checked, err, optimum)
		}
	})
}

// groupsOf draws genes in groups of a size, each group with a factor of its own.
func groupsOf(t *testing.T, seed uint64, genes, size, samples int) *precision.Covariance {
	rng := rand.New(rand.NewPCG(seed, 3))
	x := mat.NewDense(genes, samples, nil)
	for s := range samples {
		var factor float64
		for g := range genes {
			if g%size == 0 {
				factor = rng.NormFloat64()
			}
			x.Set(g, s, 0.8*factor+0.6*rng.NormFloat64())
		}
	}
	c, err := precision.CovarianceOf(x, 1)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSmallComponentsAreSolvedExactly(t *testing.T) {
	for _, c := range []struct {
		size   int
		status precision.Status
		share  float64
	}{{4, precision.Optimal, 0.99}, {40, precision.Limit, 0.7}} {
		problem := precision.Problem{Covariance: groupsOf(t, 1, 400, c.size, 80),
			Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 64}}
		problem.Candidates, _ = problem.Covariance.SignificantPairs(t.Context(), nil, 0, 1)
		selection, err := precision.Select(t.Context(), problem, precision.Tuning{}, precision.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if selection.Status != c.status || selection.ProvenShare < c.share || len(selection.Edges) < 250 {
			t.Errorf("groups of %d: %d edges, %s, with a share of %g", c.size, len(selection.Edges), selection.Reason,
				selection.ProvenShare)
		}
		if err := selection.Verify(t.Context()); err != nil {
			t.Error(err)
		}
	}
}

func TestASparseFactorProvesNearlyWhatADenseMatrixDoes(t *testing.T) {
	problem := precision.Problem{Covariance: groupsOf(t, 2, 150, 50, 80), Edges: 170,
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 64}}
	problem.Candidates, _ = problem.Covariance.SignificantPairs(t.Context(), nil, 0, 1)
	var shares []float64
	for _, neverDense := range []bool{false, true} {
		result, err := precision.ProveBy(t.Context(), candidates.Bound{NeverDense: neverDense}, problem,
			precision.Settings{}, 1e9)
		if err != nil {
			t.Fatal(err)
		}
		dir := filepath.Join(t.TempDir(), "certificate")
		if err := result.SaveCertificate(dir, make([]string, 150)); err != nil {
			t.Fatal(err)
		}
		loaded, err := proof.Load(dir, 1)
		if err != nil {
			t.Fatal(err)
		}
		if proven, err := certificate.Proven(t.Context(), loaded); err != nil || proven < result.LowerBound-1e-6 ||
			(loaded.PricedBlocks.Blocks[0].RowLengths != nil) != neverDense {
			t.Errorf("the stored certificate proves %g of %g: %v", proven, result.LowerBound, err)
		}
		shares = append(shares, result.ProvenShare)
	}
	if shares[0] < 0.7 || math.Abs(shares[0]-shares[1]) > 0.02 {
		t.Errorf("the shares by a dense matrix and by a factor are %v", shares)
	}
}

func TestAmongTooManyPairsEachVariableKeepsItsStrongest(t *testing.T) {
	const genes, kept = 160, 32
	for _, fewest := range []int{0, 4000} {
		c := groupsOf(t, 3, genes, 80, 120)
		c.LimitReaching(500)
		size := func(i, j int) float64 { return math.Abs(c.Entry(i, j)) / math.Sqrt(c.Entry(i, i)*c.Entry(j, j)) }
		var all [][2]int
		want := map[[2]int]bool{}
		strongerFirst := func(a, b [2]int) int { return cmp.Compare(size(b[0], b[1]), size(a[0], a[1])) }
		for i := range genes {
			var own [][2]int
			for j := range genes {
				if i != j && size(i, j) >= c.SignificantCorrelation(nil) {
					own = append(own, [2]int{min(i, j), max(i, j)})
				}
			}
			slices.SortFunc(own, strongerFirst)
			for _, e := range own[:min(kept, len(own))] {
				want[e] = true
			}
			all = append(all, own...)
		}
		slices.SortFunc(all, strongerFirst)
		all = slices.Compact(all)
		for _, e := range all[:fewest] {
			want[e] = true
		}

		problem := precision.Problem{Covariance: c, Edges: 150,
			Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 64}}
		problem.Candidates, _ = c.SignificantPairs(t.Context(), nil, fewest, 2)
		got := problem.Candidates.Pairs
		if len(got) != len(want) || slices.ContainsFunc(got, func(e [2]int) bool { return !want[e] }) {
			t.Fatalf("there are %d candidates, and %d are right", len(got), len(want))
		}
		result, err := precision.Solve(t.Context(), problem, precision.Settings{NoCertificate: true})
		if err != nil {
			t.Fatal(err)
		}
		if err := result.Verify(t.Context()); err != nil {
			t.Fatal(err)
		}
		stated := result.Certificate().Constraints.Candidates
		unused := slices.IndexFunc(got, func(e [2]int) bool { return !slices.Contains(result.Graph(), e) })
		weak := slices.MaxFunc(slices.DeleteFunc(all, func(e [2]int) bool { return want[e] }),
			strongerFirst)
		for name, pairs := range map[string][][2]int{"fewer": slices.Delete(slices.Clone(got), unused, unused+1),
			"more": append(slices.Clone(got), weak)} {
			stated.Pairs = pairs
			if result.Verify(t.Context()) == nil {
				t.Errorf("%s candidates pass", name)
			}
		}
	}
}

func TestStrongestPairsAreThoseOfAFullSort(t *testing.T) {
	for seed := range uint64(6) {
		c := groupsOf(t, seed, 30+110*int(seed), 1+int(seed), 12+5*int(seed))
		var all []precision.Pair
		for j := range c.Variables() {
			for i := range j {
				all = append(all, precision.Pair{I: i, J: j,
					Correlation: c.Entry(i, j) / math.Sqrt(c.Entry(i, i)*c.Entry(j, j))})
			}
		}
		slices.SortFunc(all, func(a, b precision.Pair) int {
			return cmp.Compare(math.Abs(b.Correlation), math.Abs(a.Correlation))
		})
		// The second limit lies a hair below a pair, far closer than single precision tells apart.
		for _, ask := range []struct {
			count int
			least float64
			want  int
		}{{50, math.Inf(1), 50}, {10, math.Abs(all[299].Correlation) - 1e-13, 300}, {400, 0.999, 400}} {
			got, err := c.StrongestPairs(t.Context(), ask.count, ask.least, 2)
			if err != nil || !slices.EqualFunc(got, all[:ask.want], func(a, b precision.Pair) bool {
				return a.I == b.I && a.J == b.J && math.Abs(a.Correlation-b.Correlation) < 1e-14
			}) {
				t.Errorf("seed %d, %+v: %d other pairs, and %v", seed, ask, len(got), err)
			}
		}
	}
}

func TestConflictAmongCandidatesCountsAllVariables(t *testing.T) {
	problem := withStrongest(t, precision.Problem{Covariance: groupsOf(t, 1, 30, 3, 40),
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 64},
		Constraints: precision.Constraints{Require: [][2]int{{0, 1}, {3, 4}}}}, 2)
	_, err := precision.Select(t.Context(), problem, precision.Tuning{Edges: []int{0, 1}}, precision.Settings{})
	const want = "no graph on 30 variables meets these constraints together: the budget of 1 edges, require. " +
		"Loosen one of them"
	if !errors.Is(err, precision.ErrData) || err.Error() != want {
		t.Errorf("the error is %v", err)
	}
}

func TestABudgetWithoutAFreeEdgeIsProvenAmongCandidates(t *testing.T) {
	problem := precision.Problem{Covariance: groupsOf(t, 1, 300, 150, 80),
		Regularizer: precision.Regularizer{Kind: precision.Ridge, Value: 64}}
	problem.Candidates, _ = problem.Covariance.SignificantPairs(t.Context(), nil, 0, 1)
	for _, required := range [][][2]int{nil, {{0, 1}, {1, 2}}} {
		problem.Edges, problem.Constraints.Require = len(required), required
		result, err := precision.Solve(t.Context(), problem, precision.Settings{})
		if err != nil || result.Status != precision.Optimal || result.Verify(t.Context()) != nil {
			t.Errorf("with the required edges %v the result is %+v, and the error %v", required, result.Reason, err)
		}
	}
}

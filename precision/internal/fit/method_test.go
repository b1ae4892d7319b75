package fit_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/simulate"
)

func simulated(t testing.TB, p, n, k int, condition float64, penalty model.Penalty) (*model.Problem, []matrix.Pair) {
	m, err := simulate.NewModel(uint64(p), "random", p, k, condition)
	if err != nil {
		t.Fatal(err)
	}
	return &model.Problem{S: denseOf(m.Correlation(n)), Penalty: penalty}, constraints.Pairs(m.Precision().Graph())
}

func TestEveryMethodClosesTheDualityGap(t *testing.T) {
	const gap = 1e-6
	penalties := []model.Penalty{{}, {Gamma: 0.5}, {Gamma: 20, FreeDiagonal: true}, {M: 0.3}, {M: 1.5}, {M: 0.3, FreeDiagonal: true}}
	for name, method := range fit.Methods {
		for _, penalty := range penalties {
			t.Run(fmt.Sprint(name, penalty), func(t *testing.T) {
				for _, p := range []int{2, 5, 15, 17, 34} {
					problem, graph := simulated(t, p, 3*p, min(2*p, matrix.CountPairs(p)), 10, penalty)
					got, err := fit.Graph(t.Context(), problem, method, problem.Unfitted(graph), gap)
					if err != nil {
						t.Fatal(err)
					}
					want, _ := fit.Graph(t.Context(), problem, fit.Methods["newton"], problem.Unfitted(graph), Exact)
					if left := fit.DualityGap(problem, got.Theta); !(left <= 2*gap) || math.Abs(got.Objective-want.Objective) > 2*gap {
						t.Errorf("p = %d: the gap is %g, and the objective %.9f, want %.9f", p, left, got.Objective, want.Objective)
					}
				}
			})
		}
	}
}

func TestATreeHasItsClosedForm(t *testing.T) {
	problem, _ := simulated(t, 30, 8, 40, 10, model.Penalty{})
	tree, want := matrix.HeaviestTree(30, problem.S.At), 30.0
	for _, e := range tree {
		want += math.Log1p(-e.Value * e.Value)
	}
	got, err := fit.Graph(t.Context(), problem, fitAuto, problem.Unfitted(matrix.SortPairs(matrix.PairsOf(tree))), Exact)
	if err != nil || math.Abs(got.Objective-want) > 1e-10 {
		t.Errorf("the objective is %.12f (%v), want %.12f", got.Objective, err, want)
	}
}

// A hub's row cannot be met until W among its neighbours has adjusted, which once looked like divergence.
func TestHubsWithFewSamplesHaveAnEstimate(t *testing.T) {
	m, _ := simulate.NewModel(100, "hub", 200, 260, 0)
	problem := &model.Problem{S: denseOf(m.Correlation(60))}
	got, err := fit.Graph(t.Context(), problem, fit.Methods["rows"], problem.Unfitted(constraints.Pairs(m.Precision().Graph())), 1e-6)
	if err != nil || !(fit.DualityGap(problem, got.Theta) < 1e-5) {
		t.Errorf("the error is %v and the gap %g", err, fit.DualityGap(problem, got.Theta))
	}
}

func TestThreadsGiveTheSameBits(t *testing.T) {
	problem, graph := simulated(t, 801, 300, 1500, 50, model.Penalty{Gamma: 8})
	var results []string
	for _, threads := range []int{1, 2} {
		r := fit.NewRows(problem, threads)
		r.SetGraph(problem.Unfitted(graph))
		if _, err := r.Refit(t.Context(), 1e-3, 5); err != nil || r.Threads() != threads {
			t.Fatal(err, r.Threads())
		}
		results = append(results, fmt.Sprint(r.Theta(), r.Work))
	}
	if results[0] != results[1] {
		t.Error("two threads give another Θ than one")
	}
}

func denseOf(s *mat.SymDense) matrix.Dense {
	return matrix.Dense{N: s.SymmetricDim(), Data: s.RawSymmetric().Data}
}

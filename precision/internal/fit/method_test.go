package fit_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/simulate"
)

func simulated(t testing.TB, p, n, k int, condition float64,
	penalty problem.Penalty) (*problem.Problem, []matrix.Pair) {
	m, err := simulate.NewModel(uint64(p), "random", p, k, condition)
	if err != nil {
		t.Fatal(err)
	}
	return &problem.Problem{S: denseOf(m.Correlation(n)), Penalty: penalty}, constraints.Pairs(m.Precision().Graph())
}

func TestEveryMethodClosesTheDualityGap(t *testing.T) {
	const gap = 1e-6
	penalties := []problem.Penalty{{}, {Gamma: 0.5}, {Gamma: 20, FreeDiagonal: true}, {M: 0.3}, {M: 1.5},
		{M: 0.3, FreeDiagonal: true}}
	for name, method := range fit.Methods {
		for _, penalty := range penalties {
			t.Run(fmt.Sprint(name, penalty), func(t *testing.T) {
				for _, p := range []int{2, 5, 15, 17, 34} {
					given, graph := simulated(t, p, 3*p, min(2*p, matrix.CountPairs(p)), 10, penalty)
					got, err := fit.Graph(t.Context(), given, method, given.Unfitted(graph), gap)
					if err != nil {
						t.Fatal(err)
					}
					want, _ := fit.Graph(t.Context(), given, fit.Methods["newton"], given.Unfitted(graph), fit.Exact)
					if left := fit.DualityGap(given, got.Theta); !(left <= 2*gap) ||
						math.Abs(got.Objective-want.Objective) > 2*gap {
						t.Errorf("p = %d: the gap is %g, and the objective %.9f, want %.9f",
							p, left, got.Objective, want.Objective)
					}
				}
			})
		}
	}
}

func TestATreeHasItsClosedForm(t *testing.T) {
	given, _ := simulated(t, 30, 8, 40, 10, problem.Penalty{})
	tree, want := matrix.HeaviestTree(30, given.S.At), 30.0
	for _, e := range tree {
		want += math.Log1p(-e.Value * e.Value)
	}
	got, err := fit.Graph(t.Context(), given, fit.Auto, given.Unfitted(matrix.SortPairs(matrix.PairsOf(tree))),
		fit.Exact)
	if err != nil || math.Abs(got.Objective-want) > 1e-10 {
		t.Errorf("the objective is %.12f (%v), want %.12f", got.Objective, err, want)
	}
}

// A hub's row cannot be met until W among its neighbours has adjusted, which once looked like divergence.
func TestHubsWithFewSamplesHaveAnEstimate(t *testing.T) {
	m, _ := simulate.NewModel(100, "hub", 200, 260, 0)
	given := &problem.Problem{S: denseOf(m.Correlation(60))}
	got, err := fit.Graph(t.Context(), given, fit.Methods["rows"],
		given.Unfitted(constraints.Pairs(m.Precision().Graph())), 1e-6)
	if err != nil || !(fit.DualityGap(given, got.Theta) < 1e-5) {
		t.Errorf("the error is %v and the gap %g", err, fit.DualityGap(given, got.Theta))
	}
}

func TestThreadsGiveTheSameBits(t *testing.T) {
	given, graph := simulated(t, 801, 300, 1500, 50, problem.Penalty{Gamma: 8})
	var results []string
	for _, threads := range []int{1, 2} {
		r := fit.NewRowSolver(given, threads)
		r.SetGraph(given.Unfitted(graph))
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

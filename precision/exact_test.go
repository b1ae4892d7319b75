package precision_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
)

// exactCase is a small problem whose every allowed graph was solved by other software.
type exactCase struct {
	Name         string
	P, N, K      int
	Regularizer  precision.Kind
	Value        float64
	FreeDiagonal bool `json:"free_diagonal"`
	Constraints  struct {
		Require, Forbid [][2]int
		MaxDegree       *int        `json:"max_degree"`
		MinDegree       *int        `json:"min_degree"`
		MeanDegree      *[2]float64 `json:"mean_degree"`
		MeanSquare      *float64    `json:"max_mean_square_degree"`
		Hubs            *precision.Hubs
		Tree            bool
	}
	Objective             float64
	RunnerUp              float64 `json:"runner_up"`
	Edges                 [][2]int
	Covariance, Precision [][]float64
}

func exactCases(t *testing.T) []exactCase {
	file, err := os.Open("testdata/exact.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var cases []exactCase
	for decoder := json.NewDecoder(file); decoder.More(); {
		var c exactCase
		if err := decoder.Decode(&c); err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
	if len(cases) != 55 {
		t.Fatalf("read %d cases, want 55", len(cases))
	}
	return cases
}

func (c exactCase) problem(t *testing.T) precision.Problem {
	covariance, err := precision.NewCovariance(mat.NewSymDense(c.P, slices.Concat(c.Covariance...)), c.N)
	if err != nil {
		t.Fatal(err)
	}
	each := func(bound *int) []int {
		if bound == nil {
			return nil
		}
		return slices.Repeat([]int{*bound}, c.P)
	}
	r := c.Constraints
	problem := precision.Problem{Covariance: covariance, Edges: c.K,
		Regularizer: precision.Regularizer{Kind: c.Regularizer, Value: c.Value, FreeDiagonal: c.FreeDiagonal},
		Constraints: precision.Constraints{Require: r.Require, Forbid: r.Forbid, MinDegree: each(r.MinDegree),
			MaxDegree: each(r.MaxDegree), MeanDegree: r.MeanDegree, MaxMeanSquareDegree: r.MeanSquare, Hubs: r.Hubs,
			Tree: r.Tree}}
	if r.MinDegree != nil || r.MaxDegree != nil || r.MeanDegree != nil || r.MeanSquare != nil || r.Hubs != nil ||
		r.Tree {
		needHiGHS(t)
	}
	return problem
}

func needHiGHS(t *testing.T) {
	if !highs.Available {
		t.Skip("this build has no HiGHS")
	}
}

func (c exactCase) check(t *testing.T, problem precision.Problem, settings precision.Settings) {
	settings.Gap = 1e-8
	result, err := precision.Solve(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d nodes, %d cuts, %s", result.Nodes, result.Cuts, result.BoundKind)
	if result.Status != precision.Optimal || math.Abs(result.Objective-c.Objective) > 1e-8 ||
		result.LowerBound > c.Objective+1e-9 {
		t.Errorf("%s (%s) at %.10f with bound %.10f, want optimal at %.10f",
			result.Status, result.Reason, result.Objective, result.LowerBound, c.Objective)
	}
	if err := result.Verify(t.Context()); err != nil {
		t.Error(err)
	}
	if want := mat.NewSymDense(c.P, slices.Concat(c.Precision...)); c.RunnerUp > c.Objective+1e-6 &&
		!mat.EqualApprox(result.Dense(), want, 1e-6) {
		t.Errorf("Θ is\n%.8f\nwant\n%.8f", mat.Formatted(result.Dense()), mat.Formatted(want))
	}
}

func TestBranchProvesExactCases(t *testing.T) {
	for _, c := range exactCases(t) {
		t.Run(c.Name, func(t *testing.T) { c.check(t, c.problem(t), precision.Settings{}) })
	}
}

func TestCuttingPlanesProveExactCases(t *testing.T) {
	testcov.Slow(t)
	needHiGHS(t)
	for _, c := range exactCases(t) {
		if c.Regularizer != precision.None {
			t.Run(c.Name, func(t *testing.T) {
				t.Parallel()
				c.check(t, c.problem(t), precision.Settings{Method: precision.CuttingPlane})
			})
		}
	}
}

func TestAutomaticBoundsKeepTheUnregularizedOptimum(t *testing.T) {
	for _, c := range exactCases(t) {
		if c.Regularizer == precision.None {
			t.Run(c.Name, func(t *testing.T) {
				problem := c.problem(t)
				problem.Regularizer = precision.Regularizer{Kind: precision.BigM, Auto: true}
				c.check(t, problem, precision.Settings{})
			})
		}
	}
}

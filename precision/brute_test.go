package precision_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
)

func awkwardCovariance(t testing.TB, rng *rand.Rand, p int, kind string) *precision.Covariance {
	c, err := precision.CovarianceOf(testcov.Samples(rng, p, kind), 1)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func randomRegularizer(rng *rand.Rand, p int) precision.Regularizer {
	r := precision.Regularizer{Kind: []precision.Kind{precision.Ridge, precision.BigM, precision.None}[rng.IntN(3)],
		FreeDiagonal: rng.IntN(2) == 0}
	if r.Kind != precision.None {
		r.Value = math.Pow(10, 3*rng.Float64()-1)
	}
	if r.Kind == precision.BigM && rng.IntN(3) == 0 {
		bounds := mat.NewSymDense(p, nil)
		for i := range p {
			for j := range i + 1 {
				bounds.SetSym(i, j, r.Value*(0.1+2*rng.Float64()))
			}
		}
		r.Value, r.Bounds = 0, bounds
	}
	return r
}

func randomConstraints(rng *rand.Rand, p int) (c precision.Constraints) {
	sometimes := func() bool { return rng.IntN(5) == 0 }
	pair := func() [2]int { return [2]int(rng.Perm(p)) }
	degrees := func(from, span int) (list []int) {
		for range p {
			list = append(list, from+rng.IntN(span))
		}
		return list
	}
	if sometimes() {
		c.Require = [][2]int{pair()}
	}
	if sometimes() {
		c.Forbid = [][2]int{pair(), pair()}
	}
	if !highs.Available {
		return c
	}
	if sometimes() {
		c.MaxDegree = degrees(1, 3)
	}
	if sometimes() {
		c.MinDegree = degrees(0, 2)
	}
	if sometimes() {
		c.MeanDegree = &[2]float64{0.5 + rng.Float64(), 0.3}
	}
	if sometimes() {
		c.MaxMeanSquareDegree = new(1 + 3*rng.Float64())
	}
	if sometimes() {
		c.Hubs = &precision.Hubs{Count: rng.IntN(3), Low: 1, High: 2 + rng.IntN(2)}
	}
	c.Tree = sometimes()
	return c
}

// obeys restates the constraints as the manual gives them.
func obeys(c precision.Constraints, p int, graph [][2]int) bool {
	has := func(e [2]int) bool { return slices.Contains(graph, [2]int{min(e[0], e[1]), max(e[0], e[1])}) }
	degree, reached := make([]int, p), []int{0}
	for _, e := range graph {
		degree[e[0]]++
		degree[e[1]]++
	}
	squares, hubs := 0, 0
	for i, d := range degree {
		squares += d * d
		if c.MinDegree != nil && d < c.MinDegree[i] || c.MaxDegree != nil && d > c.MaxDegree[i] || c.Hubs != nil &&
			d > c.Hubs.High {
			return false
		}
		if c.Hubs != nil && d > c.Hubs.Low {
			hubs++
		}
	}
	for at := 0; at < len(reached); at++ {
		for j := range p {
			if has([2]int{reached[at], j}) && !slices.Contains(reached, j) {
				reached = append(reached, j)
			}
		}
	}
	return !slices.ContainsFunc(c.Require, func(e [2]int) bool { return !has(e) }) &&
		!slices.ContainsFunc(c.Forbid, has) &&
		(c.Hubs == nil || hubs <= c.Hubs.Count) && (!c.Tree || len(graph) == p-1 && len(reached) == p) &&
		(c.MeanDegree == nil || math.Abs(2*float64(len(graph))/float64(p)-c.MeanDegree[0]) <= c.MeanDegree[1]) &&
		(c.MaxMeanSquareDegree == nil || float64(squares)/float64(p) <= *c.MaxMeanSquareDegree)
}

// isOnCandidates restates their rule: an edge is required, or has a correlation of at least the stated size.
func isOnCandidates(problem precision.Problem, graph [][2]int) bool {
	s, required := problem.Covariance.Entry, problem.Constraints.Require
	return problem.Candidates == nil || !slices.ContainsFunc(graph, func(e [2]int) bool {
		r := s(e[0], e[1]) / math.Sqrt(s(e[0], e[0])*s(e[1], e[1]))
		return math.Abs(r) < problem.Candidates.LeastCorrelation-1e-13 &&
			!slices.Contains(required, e) && !slices.Contains(required, [2]int{e[1], e[0]})
	})
}

// objectiveOf evaluates an estimate with gonum alone.
func objectiveOf(problem precision.Problem, e precision.Estimate) float64 {
	theta, r := e.Dense(), problem.Regularizer
	var cholesky mat.Cholesky
	if !cholesky.Factorize(theta) {
		return math.Inf(1)
	}
	value := -cholesky.LogDet()
	for i := range e.Diagonal {
		for j := range e.Diagonal {
			v, bound := theta.At(i, j), r.Value
			value += v * problem.Covariance.At(i, j)
			if i == j && r.FreeDiagonal {
				continue
			}
			if r.Bounds != nil {
				bound = r.Bounds.At(i, j)
			}
			if r.Kind == precision.Ridge {
				value += v * v / (2 * r.Value)
			} else if r.Kind == precision.BigM && math.Abs(v) > bound {
				return math.Inf(1)
			}
		}
	}
	return value
}

// stationarity is the largest gradient that the graph's entries are free to follow, on the scale of a partial
// correlation. It uses gonum alone. The problem is convex, so a small one shows that a fit is the optimum, whoever made
// it.
func stationarity(problem precision.Problem, e precision.Estimate) float64 {
	theta, r := e.Dense(), problem.Regularizer
	var cholesky mat.Cholesky
	var w mat.SymDense
	if !cholesky.Factorize(theta) {
		return math.Inf(1)
	}
	_ = cholesky.InverseTo(&w) // an error only warns of the condition number
	entries := e.Graph()
	for i := range e.Diagonal {
		entries = append(entries, [2]int{i, i})
	}
	largest := 0.0
	for _, entry := range entries {
		i, j := entry[0], entry[1]
		v, gradient, bound := theta.At(i, j), problem.Covariance.At(i, j)-w.At(i, j), r.Value
		if r.Bounds != nil {
			bound = r.Bounds.At(i, j)
		}
		curvature := w.At(i, i) * w.At(j, j)
		switch {
		case i == j && r.FreeDiagonal:
		case r.Kind == precision.Ridge:
			gradient += v / r.Value
			curvature += 1 / r.Value
		case r.Kind == precision.BigM && math.Abs(v) > bound*(1-1e-8) && v*gradient < 0:
			gradient = 0
		}
		largest = max(largest, math.Abs(gradient)/math.Sqrt(curvature))
	}
	return largest
}

// fitEveryGraph gives the objective of each allowed graph, which is -Inf if it has no estimate.
func fitEveryGraph(t *testing.T, problem precision.Problem, each func(graph [][2]int, objective float64)) {
	p := problem.Covariance.Variables()
	var extend func(graph [][2]int, from int)
	extend = func(graph [][2]int, from int) {
		if obeys(problem.Constraints, p, graph) && isOnCandidates(problem, graph) {
			single := precision.Problem{Covariance: problem.Covariance, Regularizer: problem.Regularizer, Graph: graph}
			if result, err := precision.Solve(t.Context(), single,
				precision.Settings{NoCertificate: true}); errors.Is(err, precision.ErrData) {
				each(graph, math.Inf(-1))
			} else if err != nil {
				t.Fatal(err)
			} else if left := stationarity(single, result.Estimate); !(left < 1e-5) {
				t.Fatalf("the fit of %v is no optimum: a gradient of %g is left", graph, left)
			} else {
				each(graph, objectiveOf(problem, result.Estimate))
			}
		}
		for cell := from; cell < p*p && len(graph) < problem.Edges; cell++ {
			if i, j := cell/p, cell%p; i < j {
				extend(append(slices.Clone(graph), [2]int{i, j}), cell+1)
			}
		}
	}
	extend([][2]int{}, 0)
}

// bruteForce returns the optimum, +Inf if no graph is allowed, and -Inf if one has no estimate.
func bruteForce(t *testing.T, problem precision.Problem) float64 {
	best := math.Inf(1)
	fitEveryGraph(t, problem, func(_ [][2]int, objective float64) { best = min(best, objective) })
	return best
}

func checkAgainstOptimum(t *testing.T, problem precision.Problem, settings precision.Settings,
	optimum float64) *precision.Result {
	result, err := precision.Solve(t.Context(), problem, settings)
	if math.IsInf(optimum, 0) && errors.Is(err, precision.ErrData) {
		return nil
	}
	if err != nil || math.IsInf(optimum, 1) {
		t.Fatalf("%+v: the optimum is %g, and the error is %v", settings, optimum, err)
	}
	noise := 1e-11 * (10 + math.Abs(optimum) + slices.Max(result.Diagonal)*1e-3)
	if value := objectiveOf(problem, result.Estimate); !(math.Abs(value-result.Objective) < 1e-6) ||
		!obeys(problem.Constraints, len(result.Diagonal), result.Graph()) || !isOnCandidates(problem, result.Graph()) {
		t.Errorf("%+v: the objective is given as %.12g and is %.12g, on %v",
			settings, result.Objective, value, result.Graph())
	}
	if math.IsInf(optimum, -1) && result.Status != precision.Uncertified {
		const noiseOfScaling = 1e-6
		optimum, noise = optimumByScaling(t, problem), noiseOfScaling
	}
	if result.LowerBound > optimum+noise {
		t.Errorf("%+v: the bound %.12g (%s) exceeds the optimum %.12g",
			settings, result.LowerBound, result.BoundKind, optimum)
	}
	if err := result.Verify(t.Context()); err != nil {
		t.Errorf("%+v: %v", settings, err)
	}
	return result
}

// checkRandomProblem reports whether branch and bound closed the gap.
func checkRandomProblem(t *testing.T, seed uint64) (isClosed bool) {
	rng := rand.New(rand.NewPCG(seed, 7))
	p, kind := 4+rng.IntN(3), testcov.Kinds[seed%uint64(len(testcov.Kinds))]
	problem := precision.Problem{Covariance: awkwardCovariance(t, rng, p, kind), Edges: 1 + rng.IntN(11-p),
		Regularizer: randomRegularizer(rng, p)}
	if rng.IntN(2) == 0 {
		problem.Constraints = randomConstraints(rng, p)
	}
	optimum := bruteForce(t, problem)
	methods := []precision.Method{precision.Branch}
	if highs.Available && rng.IntN(3) == 0 {
		methods = append(methods, precision.CuttingPlane)
	}
	for _, method := range methods {
		// A poor start makes the proof find the optimum by itself.
		poor := precision.Settings{Method: method, Gap: 1e-7, Threads: 1, NoSearch: obeys(problem.Constraints, p, nil)}
		result := checkAgainstOptimum(t, problem, poor, optimum)
		if method == precision.Branch {
			isClosed = result == nil || math.IsInf(optimum, 0) || result.Gap < 1e-4
		}
		poor.NodeLimit, poor.Gap = 1+rng.IntN(12), math.Pow(10, -1-6*rng.Float64())
		checkAgainstOptimum(t, problem, poor, optimum)
		checkAgainstOptimum(t, problem, precision.Settings{Method: method, TimeLimit: 1 << rng.IntN(21)}, optimum)
	}
	return isClosed
}

// Rounding or the limit on work leaves about one gap in 50,000 open.
func TestBoundsNeverExceedBruteForce(t *testing.T) {
	const usual, problemsPerOpenGap = 240, 10_000
	var open atomic.Uint64
	eachSeed(t, usual, func(t *testing.T, seed uint64) {
		if !checkRandomProblem(t, seed) {
			t.Log("the gap is still open")
			if open.Add(1) > testcov.Count(usual)/problemsPerOpenGap {
				t.Fail()
			}
		}
	})
}

func TestRareProblemsAgainstBruteForce(t *testing.T) {
	for name, seed := range map[string]uint64{
		"HiGHS wrongly finds the master infeasible":    44733,
		"HiGHS takes nearly whole values for a graph":  24187,
		"the best graph is too nearly singular to fit": 87812,
		"so is a triangle among three samples":         32215,
	} {
		t.Run(name, func(t *testing.T) { checkRandomProblem(t, seed) })
	}
}

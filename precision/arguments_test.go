package precision_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/blockenum"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/blocks"
	"github.com/thetacut/thetacut/precision/internal/bound/dense"
	"github.com/thetacut/thetacut/precision/internal/bound/forest"
)

// These tests take each argument alone, since in Solve the tree closes any problem that brute force can.

// eachTrial runs the trials side by side. Each of the wanted events must be seen in a tenth of them.
func eachTrial(t *testing.T, usual int, wanted []string, run func(t *testing.T, rng *rand.Rand, kind string,
	saw func(string))) {
	var lock sync.Mutex
	seen, started := map[string]int{}, 0
	t.Cleanup(func() {
		t.Log(seen)
		for _, event := range wanted {
			if seen[event] < started/10 {
				t.Errorf("only %d of %d trials saw %q", seen[event], started, event)
			}
		}
	})
	eachSeed(t, usual, func(t *testing.T, seed uint64) {
		lock.Lock()
		started++
		lock.Unlock()
		run(t, rand.New(rand.NewPCG(seed, 8)), testcov.Kinds[int(seed)%len(testcov.Kinds)], func(event string) {
			lock.Lock()
			defer lock.Unlock()
			seen[event]++
		})
	})
}

// eachSeed runs the seeds side by side, in batches. Too many waiting tests would slow each garbage collection.
func eachSeed(t *testing.T, usual int, run func(t *testing.T, seed uint64)) {
	const batch = 1000
	count := testcov.Count(usual)
	for first := uint64(0); first < count; first += batch {
		t.Run(fmt.Sprint("from ", first), func(t *testing.T) {
			for seed := first; seed < min(count, first+batch); seed++ {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					t.Parallel()
					run(t, seed)
				})
			}
		})
	}
}

func TestEachArgumentAloneAgainstBruteForce(t *testing.T) {
	wanted := []string{"repaired matrix", "cycle count", "repair tree", "forests", "blocks", "dense"}
	eachTrial(t, 150, wanted, func(t *testing.T, rng *rand.Rand, kind string, saw func(string)) {
		p := 4 + rng.IntN(3)
		problem := precision.Problem{Covariance: awkwardCovariance(t, rng, p, kind), Edges: 2 + rng.IntN(15-2*p),
			Regularizer: randomRegularizer(rng, p)}
		ruled := rng.IntN(2) == 0
		if ruled {
			problem.Constraints = randomConstraints(rng, p)
		}
		optimum := bruteForce(t, problem)
		if math.IsInf(optimum, 1) {
			return
		}
		// Half the proofs start from the empty graph, and must find the optimum by themselves.
		settings := precision.Settings{Gap: 1e-9, Threads: 1, Effort: 0.1, NoSearch: rng.IntN(2) == 0 &&
			obeys(problem.Constraints, p, nil)}
		highest := optimum + 1e-10*(1+math.Abs(optimum))
		if math.IsInf(optimum, -1) {
			highest = optimum
		}
		// Three samples can leave a triangle so nearly singular that its fit is refused, although it has an optimum.
		if math.IsInf(optimum, -1) && kind == "singular" {
			highest = float64(p) + math.Log(1e-7)
		}
		for argument, b := range map[string]bound.Bound{"forests": forest.Bound{}, "blocks": blocks.Bound{},
			"dense": dense.Bound{}} {
			result, err := precision.ProveBy(t.Context(), b, problem, settings, 1.5e8)
			if errors.Is(err, precision.ErrData) && math.IsInf(optimum, -1) {
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			checked, _ := result.Proven(t.Context())
			if err := result.Verify(t.Context()); err != nil || result.LowerBound > highest || checked > highest {
				t.Errorf("%s, %s: the solver makes it %.12g, the verifier %.12g (%v), and the optimum is %.12g",
					kind, argument, result.LowerBound, checked, err, optimum)
			}
			if result.Status != precision.Uncertified {
				saw(argument)
			}
			if argument == "blocks" && kind == "plain" && !ruled && problem.Regularizer.Kind == precision.None &&
				!(result.Gap < 1e-6) {
				t.Errorf("the block search leaves a gap of %g", result.Gap)
			}
		}
		claims, c, err := precision.BaseMatrixClaims(t.Context(), problem, settings, 2e7)
		if err != nil {
			t.Fatal(err)
		}
		for _, claim := range claims {
			c.Evidence = claim.Evidence
			checked, err := certificate.Proven(t.Context(), c)
			reckoned := !math.IsInf(claim.LowerBound, 1)
			if checked > highest || reckoned && claim.LowerBound > highest+1e-6 { // the solver ignores rounding
				t.Errorf("%s, %s: the solver makes it %.12g and the verifier %.12g, above the optimum %.12g",
					kind, claim.Kind, claim.LowerBound, checked, optimum)
			}
			if err != nil || reckoned && checked < min(claim.LowerBound, optimum)-1e-3-1e-9*math.Abs(checked) {
				t.Errorf("%s, %s: the solver makes it %.12g, and the verifier only %.12g (%v)",
					kind, claim.Kind, claim.LowerBound, checked, err)
			}
			saw(string(claim.Kind))
		}
	})
}

func correlationOf(c *precision.Covariance) matrix.Dense {
	r := matrix.NewDense(c.Variables())
	for cell := range r.Data {
		i, j := cell/r.N, cell%r.N
		r.Data[cell] = c.At(i, j) / math.Sqrt(c.At(i, i)*c.At(j, j))
	}
	return r
}

// listBothWays returns the gains that the solver's search and the verifier's give to the graphs above a threshold.
// A list is nil if its search gave up.
func listBothWays(t *testing.T, c *precision.Covariance, k int, threshold,
	price float64) map[string]map[string]float64 {
	solver, verifier := map[string]float64{}, map[string]float64{}
	if _, ok := blocks.Search(t.Context(), blocks.Problem{Covariance: correlationOf(c), Edges: k, Threshold: threshold,
		Lambda: price}, 5e7, func(graph []matrix.Pair, gain float64) float64 {
		solver[fmt.Sprint(constraints.Listed(graph))] = gain
		return threshold
	}); !ok {
		solver = nil
	}
	record := func(graph []matrix.Pair, gain float64) error {
		verifier[fmt.Sprint(constraints.Listed(graph))] = gain
		return nil
	}
	query := blockenum.Query{Covariance: correlationOf(c), Edges: k, Threshold: threshold, Lambda: price, Work: 3e8,
		Found: record}
	if blockenum.Run(t.Context(), query) != nil {
		verifier = nil
	}
	return map[string]map[string]float64{"solver": solver, "verifier": verifier}
}

func TestBothBlockSearchesListWhatBruteForceDoes(t *testing.T) {
	eachTrial(t, 36, []string{"solver", "verifier"}, func(t *testing.T, rng *rand.Rand, kind string, saw func(string)) {
		size := [][2]int{{4, 6}, {5, 6}, {5, 9}, {6, 4}, {6, 6}, {7, 4}, {9, 3}}[rng.IntN(7)]
		problem := precision.Problem{Covariance: awkwardCovariance(t, rng, size[0], kind), Edges: size[1]}
		empty := solve(t, precision.Problem{Covariance: problem.Covariance}, bare).Objective
		gains, sorted := map[string]float64{}, []float64{}
		fitEveryGraph(t, problem, func(graph [][2]int, objective float64) {
			gains[fmt.Sprint(graph)], sorted = empty-objective, append(sorted, empty-objective)
		})
		slices.Sort(sorted)
		for range 12 {
			threshold := min(50, sorted[len(sorted)-int(math.Pow(float64(len(sorted))/3, rng.Float64()))]-1e-6)
			for who, listed := range listBothWays(t, problem.Covariance, problem.Edges, threshold,
				float64(rng.IntN(2))*rng.Float64()) {
				if listed == nil {
					continue
				}
				saw(who)
				for graph, gain := range gains {
					if got, ok := listed[graph]; gain > threshold+1e-7 && !(ok && got > gain-1e-7) {
						t.Fatalf("%s: the %s gives %s the gain %g, not %g", kind, who, graph, got, gain)
					}
				}
			}
		}
	})
}

// Brute force cannot reach the sizes at which most of the pruning works, but each search checks the other there.
func TestBothBlockSearchesAgreeOnLargerProblems(t *testing.T) {
	eachTrial(t, 60, []string{"compared"}, func(t *testing.T, rng *rand.Rand, kind string, saw func(string)) {
		p, k := 9+rng.IntN(14), 5+rng.IntN(3)
		c := awkwardCovariance(t, rng, p, kind)
		if slices.Contains([]string{"singular", "duplicate", "scaled"}, kind) {
			c, _ = design(t, rng.Uint64(), "random", p, 40+rng.IntN(200), 2*p)
		}
		found, err := precision.Solve(t.Context(), precision.Problem{Covariance: c, Edges: k}, bare)
		if err != nil {
			t.Fatal(err)
		}
		best := solve(t, precision.Problem{Covariance: c}, bare).Objective - found.Objective
		threshold := best - 0.15*rng.Float64()*min(1, best/float64(k))
		lists := listBothWays(t, c, k, threshold, 0)
		if lists["solver"] == nil || lists["verifier"] == nil {
			return
		}
		saw("compared")
		for who, other := range map[string]string{"solver": "verifier", "verifier": "solver"} {
			for graph, gain := range lists[who] {
				if gain > threshold+1e-4 && math.Abs(lists[other][graph]-gain) > 1e-4 {
					t.Fatalf("%s: the %s gives %s the gain %g, and the %s %g",
						kind, who, graph, gain, other, lists[other][graph])
				}
			}
		}
	})
}

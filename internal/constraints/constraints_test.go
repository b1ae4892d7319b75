package constraints

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/testcov"
)

const p = 5

func randomSpec(rng *rand.Rand) (s Spec) {
	sometimes := func() bool { return rng.IntN(5) == 0 }
	pairs := func(count int) (list [][2]int) {
		for range count {
			list = append(list, [2]int(rng.Perm(p)))
		}
		return list
	}
	degrees := func(from, span int) (list []int) {
		for range p {
			list = append(list, from+rng.IntN(span))
		}
		return list
	}
	for _, set := range []func(){
		func() { s.Require = pairs(2) },
		func() { s.Forbid = pairs(2) },
		func() { s.Only = new(pairs(9)) },
		func() { s.MinDegree = degrees(0, 3) },
		func() { s.MaxDegree = degrees(1, 4) },
		func() { s.MeanDegree = &[2]float64{float64(rng.IntN(30)) / 10, float64(rng.IntN(8)) / 10} },
		func() { s.MaxMeanSquareDegree = new(float64(rng.IntN(60)) / 10) },
		func() { s.Hubs = &Hubs{Count: rng.IntN(3), Low: 1, High: 2 + rng.IntN(3)} },
		func() { s.Tree = true },
	} {
		if sometimes() {
			set()
		}
	}
	return s
}

// obeys restates the manual, with decimals as whole tenths.
func obeys(s Spec, k int, graph []matrix.Pair) bool {
	has := func(e [2]int) bool { return slices.Contains(graph, matrix.NewPair(e[0], e[1])) }
	tenths := func(v float64) int { return int(math.Round(10 * v)) }
	degree, reached := [p]int{}, []int{0}
	ok := len(graph) <= k && !slices.ContainsFunc(s.Forbid, has) &&
		!slices.ContainsFunc(s.Require, func(e [2]int) bool { return !has(e) })
	for _, e := range graph {
		degree[e.I]++
		degree[e.J]++
		ok = ok && (s.Only == nil || slices.Contains(*s.Only, [2]int{e.I, e.J}) ||
			slices.Contains(*s.Only, [2]int{e.J, e.I}))
	}
	squares, hubs := 0, 0
	for i, d := range degree {
		squares += d * d
		ok = ok && (s.MinDegree == nil || d >= s.MinDegree[i]) && (s.MaxDegree == nil || d <= s.MaxDegree[i]) &&
			(s.Hubs == nil || d <= s.Hubs.High)
		if s.Hubs != nil && d > s.Hubs.Low {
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
	if s.MeanDegree != nil {
		off := 20*len(graph) - p*tenths(s.MeanDegree[0])
		ok = ok && max(off, -off) <= p*tenths(s.MeanDegree[1])
	}
	return ok && (s.Hubs == nil || hubs <= s.Hubs.Count) && (!s.Tree || len(graph) == p-1 && len(reached) == p) &&
		(s.MaxMeanSquareDegree == nil || 10*squares <= p*tenths(*s.MaxMeanSquareDegree))
}

func everyGraph() [][]matrix.Pair {
	graphs := [][]matrix.Pair{nil}
	for e := range matrix.AllPairs(p).All() {
		for _, graph := range graphs {
			graphs = append(graphs, append(slices.Clip(graph), e))
		}
	}
	return graphs
}

// eachSet draws constraints and a budget, and lists the graphs that obey them.
func eachSet(t *testing.T, trials int, check func(rng *rand.Rand, set *Set, allowed [][]matrix.Pair)) {
	for seed := range testcov.Count(trials) {
		rng := rand.New(rand.NewPCG(seed, 1))
		spec, k := randomSpec(rng), rng.IntN(9)
		if err := spec.Validate(p); err != nil {
			t.Fatal(err)
		}
		check(rng, spec.Resolve(p, k), slices.DeleteFunc(everyGraph(), func(graph []matrix.Pair) bool {
			return !obeys(spec, k, graph)
		}))
	}
}

func TestASetAdmitsWhatTheManualSays(t *testing.T) {
	eachSet(t, 400, func(_ *rand.Rand, set *Set, allowed [][]matrix.Pair) {
		admitted := slices.DeleteFunc(everyGraph(), func(graph []matrix.Pair) bool { return !set.Admits(graph) })
		if !slices.EqualFunc(admitted, allowed, slices.Equal) {
			t.Fatalf("%+v admits %d graphs, and the manual %d", set.Spec, len(admitted), len(allowed))
		}
		free := set.Free()
		set.Narrow(set.Required, free)
		for _, e := range slices.Concat(allowed...) {
			if !free.Has(e) && !set.IsRequired(e) {
				t.Fatalf("%+v: narrowing drops %v, which an allowed graph has", set.Spec, e)
			}
		}
	})
}

func randomWeights(rng *rand.Rand) (weigh func(matrix.Pair) matrix.Entry, total func([]matrix.Pair) float64) {
	weights := matrix.NewDense(p)
	for at := range weights.Data {
		weights.Data[at] = rng.ExpFloat64()
	}
	weigh = func(e matrix.Pair) matrix.Entry { return matrix.Entry{Pair: e, Value: weights.At(e.I, e.J)} }
	return weigh, func(graph []matrix.Pair) (sum float64) {
		for _, e := range graph {
			sum += weigh(e).Value
		}
		return sum
	}
}

func TestNoAllowedGraphExceedsMaxWeight(t *testing.T) {
	exact := 0
	eachSet(t, 1500, func(rng *rand.Rand, set *Set, allowed [][]matrix.Pair) {
		weigh, total := randomWeights(rng)
		var multipliers Multipliers
		priced := rng.IntN(2) == 0
		if priced {
			multipliers = Multipliers{Square: rng.Float64() / 5, Hub: rng.Float64(), Edge: rng.Float64()}
			for range p {
				multipliers.Degree = append(multipliers.Degree, rng.NormFloat64())
			}
		}
		var in []matrix.Entry
		for _, e := range set.Required {
			in = append(in, weigh(e))
		}
		bound, heaviest := set.MaxWeight(in, set.Free().Weighed(weigh), multipliers), math.Inf(-1)
		for _, graph := range allowed {
			heaviest = max(heaviest, total(graph))
			for e := range set.Free().All() {
				limit := bound.Without(weigh(e))
				if slices.Contains(graph, e) {
					limit = bound.With(weigh(e))
				}
				if total(graph) > min(bound.Weight, limit)+1e-12 {
					t.Fatalf("%+v: %v weighs %g, and the bounds are %g and, by %v, %g",
						set.Spec, graph, total(graph), bound.Weight, e, limit)
				}
			}
		}
		if !priced && !set.Structural() && len(allowed) > 0 {
			exact++
			if bound.Weight < heaviest || bound.Weight > heaviest+1e-12 {
				t.Fatalf("%+v: under the budget alone the bound is %.17g, and the heaviest graph %.17g",
					set.Spec, bound.Weight, heaviest)
			}
		}
	})
	if exact == 0 {
		t.Error("no trial had the budget alone")
	}
}

func TestTheIntegerProgramFindsTheHeaviestAllowedGraph(t *testing.T) {
	if !highs.Available {
		t.Skip("this needs HiGHS")
	}
	eachSet(t, 200, func(rng *rand.Rand, set *Set, allowed [][]matrix.Pair) {
		weigh, total := randomWeights(rng)
		pairs := slices.Collect(set.Free().All())
		// Callers rule these out before they build a program.
		if len(allowed) == 0 || len(pairs) == 0 {
			return
		}
		program := set.Program(set.Required, pairs, true)
		for c, e := range pairs {
			program.Columns[c].Cost = -weigh(e).Value
		}
		solution, err := highs.Solve(t.Context(), &program.Model, highs.Options{Lean: true, AbsoluteGap: 1e-9})
		if err != nil || solution.Values == nil {
			t.Fatalf("%+v: no solution: %v", set.Spec, err)
		}
		want := slices.MaxFunc(allowed, func(a, b []matrix.Pair) int {
			return int(math.Copysign(1, total(a)-total(b)))
		})
		if got := program.Graph(solution.Values); !set.Admits(got) || total(got) < total(want)-1e-6 {
			t.Errorf("%+v: HiGHS finds %v, want %v", set.Spec, got, want)
		}
	})
}

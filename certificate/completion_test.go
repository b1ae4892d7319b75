package certificate_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
)

// randomGraph draws a clique, a star or nothing on the first vertices, and a few more edges anywhere.
func randomGraph(rng *rand.Rand, p int) (graph [][2]int) {
	size, clique, density := rng.IntN(p+1), rng.IntN(2) == 0, 0.7*rng.Float64()*rng.Float64()
	for j := range p {
		for i := range j {
			if j < size && (clique || i == 0) || j == 1 || rng.Float64() < density {
				graph = append(graph, [2]int{i, j})
			}
		}
	}
	return graph
}

// coreExcess strips the leaves, and returns the edges less the vertices of what is left, or -1 if nothing is.
func coreExcess(graph [][2]int) int {
	degree := map[int]int{}
	for _, e := range graph {
		degree[e[0]]++
		degree[e[1]]++
	}
	core := slices.DeleteFunc(slices.Clone(graph), func(e [2]int) bool {
		return degree[e[0]] == 1 || degree[e[1]] == 1
	})
	switch len(core) {
	case 0:
		return -1
	case len(graph):
		return len(graph) - len(degree)
	}
	return coreExcess(core)
}

// randomBaseMatrix draws W between an awkward covariance and its diagonal, with a floor that nearly touches it.
func randomBaseMatrix(rng *rand.Rand, p int, kind string) proof.BaseMatrix {
	var s, scaled mat.SymDense
	x := testcov.Samples(rng, p, kind)
	s.SymOuterK(1/float64(x.RawMatrix().Cols), x)
	base := proof.BaseMatrix{W: matrix.NewDense(p), Order: rng.Perm(p)}
	kept, tilt := []float64{0, rng.Float64(), 1 - math.Pow(10, -4*rng.Float64())}[rng.IntN(3)], float64(rng.IntN(2))
	scaled.ReuseAsSym(p)
	for i := range p {
		base.DiagLower = append(base.DiagLower, s.At(i, i)*math.Exp(tilt*rng.NormFloat64()))
		for j := range i + 1 {
			base.W.Set(i, j, s.At(i, j))
			if j < i {
				base.W.Set(i, j, kept*s.At(i, j))
			}
			scaled.SetSym(i, j, base.W.At(i, j)/math.Sqrt(base.DiagLower[i]*base.DiagLower[j]))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(&scaled, false)
	for i := range p {
		base.DiagLower[i] *= 0.9999 * eigen.Values(nil)[0]
	}
	return base
}

// Against all graphs at once a bound has room to hide a mistake.
// Here one graph is allowed, and S is as far from W on it as the floor permits, with the signs that cost most, so that
// each term is nearly tight in some trials.
func TestABaseMatrixBoundsTheOneGraphAllowed(t *testing.T) {
	tight := map[string]int{}
	for seed := range 50 * testcov.Count(400) {
		rng := rand.New(rand.NewPCG(seed, 9))
		p := 3 + rng.IntN(6)
		base, graph := randomBaseMatrix(rng, p, testcov.Kinds[int(seed)%len(testcov.Kinds)]), randomGraph(rng, p)
		c := &proof.Certificate{P: p, K: len(graph), S: base.W.Clone(),
			Regularizer: proof.Regularizer{Kind: proof.None}}
		c.Constraints.Only = &graph
		size, negative, uneven := rng.Float64()/math.Pow(float64(len(graph)), 0.6*rng.Float64()),
			[]float64{0, 0.5, 1, 1}[rng.IntN(4)], float64(rng.IntN(2))
		degrees := make([]int, p)
		for _, e := range graph {
			gap := size * math.Copysign(1-uneven*rng.Float64(), rng.Float64()-negative) *
				math.Sqrt(base.DiagLower[e[0]]*base.DiagLower[e[1]])
			c.S.Set(e[0], e[1], c.S.At(e[0], e[1])+gap)
			degrees[e[0]]++
			degrees[e[1]]++
		}
		if first := graph[0]; rng.IntN(3) == 0 { // an edge that is fixed in is not corrected
			c.S.Set(first[0], first[1], base.W.At(first[0], first[1]))
		}
		if rng.IntN(2) == 0 {
			c.Constraints.MaxDegree = degrees
		}
		regularizer := precision.Regularizer{Kind: []precision.Kind{precision.None, precision.None, precision.Ridge,
			precision.BigM}[rng.IntN(4)]}
		if regularizer.Kind != precision.None {
			regularizer.Value, regularizer.FreeDiagonal = math.Pow(10, 3*rng.Float64()-1), rng.IntN(2) == 0
			c.Regularizer = proof.Regularizer{Kind: string(regularizer.Kind), Value: &regularizer.Value,
				FreeDiagonal: regularizer.FreeDiagonal}
			base.MaxCorrection, base.Kappa = float64(rng.IntN(2))*size*rng.Float64(),
				float64(rng.IntN(2))*(0.5+rng.Float64())
			for i := 0; i < p && !regularizer.FreeDiagonal; i++ {
				c.S.Set(i, i, c.S.At(i, i)-0.3*rng.Float64()*base.DiagLower[i])
			}
		}
		forests, cores, err := certificate.Cases(c, base)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		bounds := map[string]float64{"cycles": append([]float64{forests}, cores...)[1+coreExcess(graph)]}
		base.Order = nil
		c.BaseMatrices = []proof.BaseMatrix{base}
		bounds["alone"], err = certificate.Proven(t.Context(), c)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		c.BaseMatrices, c.Tree, c.Constraints.Require = nil, []proof.Node{{BaseMatrix: &base}}, graph[:1]
		bounds["with an edge fixed"], err = certificate.Proven(t.Context(), c)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		covariance, err := precision.NewCovariance(mat.NewSymDense(p, c.S.Data), 100)
		// the move away from W may leave S indefinite, which the solver does not take
		if errors.Is(err, precision.ErrData) {
			continue
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		fitted, err := precision.Solve(t.Context(), precision.Problem{Covariance: covariance, Graph: graph,
			Regularizer: regularizer}, precision.Settings{NoCertificate: true})
		if errors.Is(err, precision.ErrData) { // no estimate exists, so nothing may be proven
			fitted = &precision.Result{Objective: math.Inf(-1)}
		} else if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for name, bound := range bounds {
			if bound > fitted.Objective+1e-10*(1+math.Abs(bound)) {
				t.Errorf("seed %d, %s: the bound %.12g exceeds the objective %.12g",
					seed, name, bound, fitted.Objective)
			} else if bound > fitted.Objective-0.01 {
				tight[name]++
			}
		}
	}
	t.Log(tight)
	if min(tight["cycles"], tight["alone"], tight["with an edge fixed"]) < int(testcov.Count(400)) {
		t.Errorf("too few bounds were nearly tight: %v", tight)
	}
}

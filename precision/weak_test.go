package precision_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/blocks"
	"github.com/thetacut/thetacut/internal/certificate"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/rules"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/precision/internal/repair"
)

func denseOf(c *precision.Covariance) matrix.Dense {
	s := matrix.NewDense(c.Variables())
	for at := range s.Data {
		s.Data[at] = c.At(at/s.N, at%s.N)
	}
	return s
}

// Solve stops at the first argument that closes the gap, so each of these is held against brute force by itself.
func TestWeakBoundsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(trials(90)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 11))
			p, kind := 4+rng.IntN(3), covarianceKinds[seed%5]
			problem := precision.Problem{Covariance: awkwardCovariance(t, rng, p, kind), Edges: 3 + rng.IntN(min(5, 15-2*p))}
			s := denseOf(problem.Covariance)
			statement := &certificate.Certificate{P: p, K: problem.Edges, S: s, Regularizer: certificate.Regularizer{Kind: certificate.None}}
			optimum := bruteForce(t, problem)
			if answer, ok := blocks.Search(t.Context(), s, problem.Edges, 0, math.MaxInt/4); ok {
				if bound := statement.BoundFromGain(answer.Gain); bound > optimum+1e-10 || bound < optimum-1e-6 {
					t.Errorf("%s: the block search gives %.12g, and brute force %.12g", kind, bound, optimum)
				}
			} else if kind == "plain" || kind == "scaled" {
				t.Errorf("%s: the block search gave up", kind)
			}

			solver := &model.Problem{S: s}
			switch rng.IntN(3) {
			case 1:
				problem.Regularizer = precision.Regularizer{Kind: precision.Ridge, Value: math.Pow(10, 2*rng.Float64()), FreeDiagonal: rng.IntN(2) == 0}
				solver.Penalty = model.Penalty{Gamma: problem.Regularizer.Value, FreeDiagonal: problem.Regularizer.FreeDiagonal}
				statement.Regularizer = certificate.Regularizer{Kind: certificate.Ridge, Value: &solver.Gamma, FreeDiagonal: solver.FreeDiagonal}
				optimum = bruteForce(t, problem)
			case 2:
				for range p {
					problem.Constraints.MaxDegree = append(problem.Constraints.MaxDegree, 1+rng.IntN(2))
				}
				statement.Rules = rules.Rules{MaxDegree: problem.Constraints.MaxDegree}
				optimum = bruteForce(t, problem)
			}
			solver.Limits = statement.Rules.Limits(p, problem.Edges)
			bound, _, _ := repair.Bound(t.Context(), solver, statement, solver.Unfitted(nil), math.Inf(1), 4e7, 1)
			if bound > optimum+1e-10 || kind == "plain" && math.IsInf(bound, -1) {
				t.Errorf("%s, %+v: the repairs give %.12g, and brute force %.12g", kind, problem.Regularizer, bound, optimum)
			}
		})
	}
}

func simone(t testing.TB) *precision.Covariance {
	const path = "../../shared/data/hess-simone26/expression.csv.gz"
	if _, err := os.Stat(path); err != nil {
		t.Skip("the shared data set hess-simone26 is not here")
	}
	loaded, err := input.ReadTable(path, input.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var s mat.SymDense
	stat.CorrelationMatrix(&s, mat.NewDense(26, 133, loaded.Table.Values).T(), nil)
	c, err := precision.NewCovariance(&s, 133)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSearchAloneReachesTheProvenOptimumOnRealData(t *testing.T) {
	for k := 4; k <= 10; k += 2 {
		problem := precision.Problem{Covariance: simone(t), Edges: k}
		proven, err := precision.Solve(t.Context(), problem, precision.Settings{Gap: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		found, _ := precision.Solve(t.Context(), problem, precision.Settings{NoCertificate: true})
		if proven.Status != precision.Optimal || found.Objective > proven.Objective+1e-9 || k == 10 && math.Abs(26-proven.Objective-4.79945) > 1e-5 {
			t.Errorf("k = %d: the search finds %.9f, and the proof %.9f (%s)", k, found.Objective, proven.Objective, proven.Status)
		}
	}
}

func BenchmarkBlockSearch(b *testing.B) {
	s := denseOf(simone(b))
	for b.Loop() {
		blocks.Search(b.Context(), s, 10, 4.79, math.MaxInt/4)
	}
}

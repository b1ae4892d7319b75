package precision_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/precision"
)

// optimumByScaling is bruteForce with a second fit for the graphs that the solver refuses as too nearly singular.
// It is never below the optimum, and it is -Inf if a clique is singular.
func optimumByScaling(t *testing.T, problem precision.Problem) float64 {
	best := math.Inf(1)
	fitEveryGraph(t, problem, func(graph [][2]int, objective float64) {
		if math.IsInf(objective, -1) {
			objective = fitByScaling(problem.Covariance, graph)
		}
		best = min(best, objective)
	})
	return best
}

// fitByScaling gives the unregularized objective by iterative proportional scaling, with gonum alone.
func fitByScaling(s *precision.Covariance, graph [][2]int) float64 {
	const sweeps, singular = 200, 1e13
	p := s.Variables()
	theta := mat.NewDense(p, p, nil)
	for i := range p {
		theta.Set(i, i, 1/s.At(i, i))
	}
	for range sweeps {
		for _, clique := range cliquesOf(p, graph) {
			var w, wanted, present mat.Dense
			_ = w.Inverse(theta) // an error only warns of the condition number
			observed := blockOf(clique, s.At)
			if mat.Cond(observed, 2) > singular {
				return math.Inf(-1)
			}
			_, _ = wanted.Inverse(observed), present.Inverse(blockOf(clique, w.At))
			for a, i := range clique {
				for b, j := range clique {
					theta.Set(i, j, theta.At(i, j)+wanted.At(a, b)-present.At(a, b))
				}
			}
		}
	}
	logDet, _ := mat.LogDet(theta)
	return float64(p) - logDet // at the optimum, ⟨S,Θ⟩ is p
}

func blockOf(vertices []int, at func(i, j int) float64) *mat.Dense {
	block := mat.NewDense(len(vertices), len(vertices), nil)
	block.Apply(func(a, b int, _ float64) float64 { return at(vertices[a], vertices[b]) }, block)
	return block
}

// cliquesOf lists all cliques of a small graph.
func cliquesOf(p int, graph [][2]int) [][]int {
	cliques := [][]int{{}}
	for j := range p {
		for _, clique := range cliques {
			if !slices.ContainsFunc(clique, func(i int) bool { return !slices.Contains(graph, [2]int{i, j}) }) {
				cliques = append(cliques, append(slices.Clone(clique), j))
			}
		}
	}
	return cliques[1:]
}

package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision"
)

// denseDesign draws the paper's test for covariance selection: n = p samples from Θ = I + eeᵀ, and a random graph.
func denseDesign(p int, sparsity float64) (matrix.Dense, precision.Problem) {
	rng := rand.New(rand.NewPCG(1, uint64(p)))
	x := mat.NewDense(p, p, nil)
	x.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, x)
	// Θ^(-1/2) shrinks only the mean of a sample.
	shrink := (1 - 1/math.Sqrt(float64(p+1))) / float64(p)
	for s := range p {
		sum := mat.Sum(x.ColView(s))
		for i := range p {
			x.Set(i, s, x.At(i, s)-shrink*sum)
		}
	}
	problem := precision.Problem{Covariance: must(precision.CovarianceOf(x, 1))}
	s := matrix.NewDense(p)
	for _, cell := range rng.Perm(p * p) {
		i, j := cell/p, cell%p
		s.Data[cell] = problem.Covariance.At(i, j)
		if i < j && len(problem.Graph) < edgesAt(p, sparsity) {
			problem.Graph = append(problem.Graph, [2]int{i, j})
		}
	}
	return s, problem
}

func fitMethods() {
	const limit = 3 * time.Second
	methods := precision.FitMethods()
	r := newReport("fit-methods", fmt.Sprintf("Milliseconds to fit a given graph, at M₀ and γ₀; a dash is over %v.",
		limit), append([]string{"regularizer", "p", "sparsity"}, methods...)...)
	var panels [][]*panel
	for kind, name := range []string{"big-M", "ridge"} {
		byP := &panel{title: name + ", sparsity 1%", x: "p", y: "seconds", logX: true, logY: true}
		bySparsity := &panel{title: name + ", p = 200", x: "sparsity", y: "seconds", logX: true, logY: true}
		measure := func(into *panel, x float64, p int, sparsity float64, slow map[string]bool) {
			s, problem := denseDesign(p, sparsity)
			problem.Regularizer = scales(s)[kind]
			cells := ""
			for _, method := range methods {
				took := math.NaN()
				// One Newton step on so many entries cannot be interrupted within the limit.
				if !slow[method] && (method != "newton" || p+len(problem.Graph) < 3000) {
					ctx, stop := context.WithTimeout(context.Background(), limit)
					start := time.Now()
					if _, err := precision.Solve(ctx, problem,
						precision.Settings{FitMethod: method, NoCertificate: true, Threads: 1}); err == nil {
						took = time.Since(start).Seconds()
					}
					stop()
				}
				into.add(method, x, took)
				if math.IsNaN(took) {
					slow[method] = true
					cells += " | –"
				} else {
					cells += fmt.Sprintf(" | %.1f", 1000*took)
				}
			}
			r.row("%s | %d | %g%s", name, p, sparsity, cells)
		}
		slowByP := map[string]bool{}
		slowBySparsity := map[string]bool{}
		for _, p := range []int{100, 200, 500, 1000} {
			measure(byP, float64(p), p, 0.01, slowByP)
		}
		for _, sparsity := range []float64{0.005, 0.02, 0.1} {
			measure(bySparsity, sparsity, 200, sparsity, slowBySparsity)
		}
		panels = append(panels, []*panel{byP, bySparsity})
	}
	savePanels("fit-methods", panels)
}

func regularization() {
	const limit = 3 * time.Second
	r := newReport("regularization", fmt.Sprintf("One instance with p = 200, n = 200, k = 199, "+
		"each solve capped at %v.", limit),
		"regularizer", "value / scale", "method", "seconds", "cuts", "nodes", "relative gap")
	in := draw(0, 200, 200, 199)
	var panels [][]*panel
	for kind, scale := range scales(in.s) {
		x := []string{"M / M0", "gamma / gamma0"}[kind]
		row := []*panel{{x: x, y: "seconds", logX: true}, {x: x, y: "cuts", logX: true},
			{x: x, y: "relative gap", logX: true, logY: true}}
		for _, ratio := range []float64{0.0625, 0.25, 1, 4, 16, 64} {
			for _, method := range []precision.Method{precision.Branch, precision.CuttingPlane} {
				result, took := in.solve(199, precision.Regularizer{Kind: scale.Kind, Value: ratio * scale.Value},
					precision.Settings{Method: method, TimeLimit: limit})
				r.row("%s | %g | %s | %.2f | %d | %d | %.2g",
					scale.Kind, ratio, method, took, result.Cuts, result.Nodes, result.RelativeGap)
				for at, y := range []float64{took, float64(result.Cuts), result.RelativeGap} {
					row[at].add(string(method), ratio, y)
				}
			}
		}
		panels = append(panels, row)
	}
	savePanels("regularization", panels)
}

package precision

import (
	"math"

	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/sketch"
)

// What the search holds, in p×p matrices.
const (
	// baseMatrices is S, W and a few sets of pairs.
	baseMatrices = 2.05
	// foldMatrices is a fold's two covariances and its W.
	foldMatrices = 3
	// boundMatrices is the bounds M and, while they are derived, S⁻¹.
	boundMatrices = 2
	// methodMatrices is the most that one of the paper's ways to fit a graph keeps.
	methodMatrices = 4
	// bytesPerVariable covers the graph, the neighbourhoods and the sparse factor.
	bytesPerVariable = 4096
)

// Memory estimates the bytes that a solve takes at its peak, the covariance included.
// It adds up the search and the arguments that the proof will try.
func (o Outline) Memory() float64 {
	if path, _ := o.Path(); path == MatrixFree {
		return o.matrixFreeMemory()
	}
	return o.denseMemory()
}

// matrixFreeMemory is mostly the sketch and the dense core of Θ's factor. Only tuning holds both at once.
func (o Outline) matrixFreeMemory() float64 {
	// The annealer and the sparse part of the factor keep so many bytes for each variable and each edge.
	const bytesPerSearched, bytesPerEdge = 1500, 700
	p := float64(o.Variables)
	graph := p * (bytesPerSearched + bytesPerEdge*o.edgesPerVariable())
	sketched := 4 * p * float64(sketch.Length+o.Samples)
	core := bound.Shape{Variables: int(p * coreShare(o.edgesPerVariable()))}.Matrices(1)
	held := max(sketched, core)
	if len(o.Edges) != 1 || o.Regularizer.lacksValue() {
		held = sketched + core
	}
	if !o.Settings.NoCertificate {
		shape := bound.Shape{Variables: o.Variables, Samples: o.Samples, Ridge: true, MatrixFree: true,
			Candidates: o.Candidates}
		held = max(held, schedule.Memory(shape, o.Settings.limits()))
	}
	return graph + held
}

// coreShare is the share of the variables that end up joined to each other in Θ's factor. It is fitted to real tables,
// where it is 0.11 at 1.35 edges a variable, 0.23 at two and 0.36 at three.
func coreShare(edgesPerVariable float64) float64 {
	const slope, least = 0.33, 0.02
	return min(1, least+slope*math.Log(max(1, edgesPerVariable)))
}

func (o Outline) denseMemory() float64 {
	p, r, s := o.Variables, o.Regularizer, o.Settings
	// The budget may not be known yet. About one edge for each variable is what tuning finds.
	shape := bound.Shape{Variables: p, Edges: p, Unregularized: r.Kind == None || r.Kind == "", Ridge: r.Kind == Ridge}
	matrices := baseMatrices + foldMatrices*float64(o.Folds)
	if r.Auto || r.Bounds != nil {
		matrices += boundMatrices
	}
	if s.FitMethod != "" && s.FitMethod != fit.AutoName {
		matrices += methodMatrices
	}
	// One component of Θ is factored beside them, until it is so large that this is done in place.
	component := bound.Shape{Variables: min(p, factor.InPlaceFrom)}
	bytes := shape.Matrices(matrices) + component.Matrices(1) + bytesPerVariable*float64(p)
	if !s.NoCertificate {
		bytes += schedule.Memory(shape, s.limits())
	}
	return bytes
}

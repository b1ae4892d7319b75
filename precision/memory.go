package precision

import (
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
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

// MemoryNeeded estimates the bytes that fitting p variables takes at its peak, the covariance included.
// folds is the number of tuning folds. It adds up the search and the arguments that the proof will try.
func MemoryNeeded(p, folds int, r Regularizer, s Settings) float64 {
	// The budget may not be known yet. About one edge for each variable is what tuning finds.
	shape := bound.Shape{Variables: p, Edges: p, Unregularized: r.Kind == None || r.Kind == "", Ridge: r.Kind == Ridge}
	matrices := baseMatrices + foldMatrices*float64(folds)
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

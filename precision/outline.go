package precision

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// Matrices says whether a solve holds S and Θ⁻¹ as p×p matrices.
type Matrices string

// The choices.
const (
	// AutoMatrices takes the path that is faster for the problem's size.
	AutoMatrices Matrices = "auto"
	// Dense holds them. It serves every problem, and has the tighter bounds.
	Dense Matrices = "dense"
	// MatrixFree works from the samples. It serves the ridge, with required edges, forbidden edges and candidates.
	MatrixFree Matrices = "free"
)

// Outline is what can be known of a solve before its data are read. It decides the path, and the memory.
type Outline struct {
	// Samples is 0 if only their covariance is given.
	Variables, Samples int
	// Edges lists the budgets, and is empty if their number is tuned. Folds counts the folds that tuning scores on.
	Edges []int
	Folds int

	Regularizer Regularizer
	// Structural says that there are constraints besides required and forbidden edges.
	// GivenGraph says that the graph is not searched for.
	Structural, GivenGraph bool
	// Candidates says that only a list of pairs may be edges.
	Candidates bool
	Settings   Settings
}

// denseOnly names what rules out the matrix-free path, if anything does.
func (o Outline) denseOnly() string {
	s := o.Settings
	switch {
	case o.Samples == 0:
		return "a covariance without its samples"
	case o.Regularizer.Kind != Ridge:
		return "a regularizer other than the ridge"
	case o.Regularizer.FreeDiagonal:
		return "a free diagonal"
	case o.Structural:
		return "a structural constraint"
	case o.GivenGraph || s.NoSearch:
		return "a given graph"
	case o.Folds > 0:
		return "tuning on held-out samples"
	case s.Method == CuttingPlane || s.NodeLimit > 0 && !o.Candidates:
		return "a proof by a tree or by cutting planes"
	case cmp.Or(s.FitMethod, fit.AutoName) != fit.AutoName:
		return "a choice of the fitting method"
	}
	return ""
}

// Path returns Dense or MatrixFree.
// An error says why the path that the settings ask for cannot serve, and matches ErrUsage.
func (o Outline) Path() (Matrices, error) {
	obstacle := o.denseOnly()
	switch wanted := o.Settings.Matrices; {
	case wanted == MatrixFree && obstacle != "":
		return Dense, errs.Usage("%s needs dense matrices, so the matrix-free path cannot be chosen", obstacle)
	case wanted == MatrixFree || wanted != Dense && obstacle == "" && (o.Candidates || o.isFasterMatrixFree()):
		return MatrixFree, nil
	}
	return Dense, nil
}

// isFasterMatrixFree is the crossover that docs/benchmarks.md measures.
func (o Outline) isFasterMatrixFree() bool {
	edges := o.edgesPerVariable()
	return o.Variables > mostAffordable || o.Variables > mostDense && edges >= fewestFreeEdges && edges <= mostFreeEdges
}

// edgesPerVariable is k/p for the largest graph that is likely to be fitted.
func (o Outline) edgesPerVariable() float64 {
	if len(o.Edges) > 0 {
		return math.Min(float64(slices.Max(o.Edges))/float64(o.Variables), float64(o.Variables)/2)
	}
	if o.Candidates {
		return 0.5 // real tables keep about 0.4
	}
	if o.Settings.FewEdges {
		return 2 // tuning tries up to twice as many as it keeps
	}
	// On real tables tuning tries up to two edges a gene at 100 samples, and that grows about as √n.
	return 2 * math.Sqrt(math.Max(1, float64(o.Samples)/100))
}

// onPath chooses between the dense path and the matrix-free one,
// and returns the problem and the settings for that choice.
func (p Problem) onPath(edges []int, folds int, s Settings) (Problem, Settings, error) {
	if err := p.Covariance.check(); err != nil {
		return p, s, err
	}
	if err := s.Validate(); err != nil {
		return p, s, err
	}
	samples, _ := p.Covariance.checked.Samples()
	path, err := Outline{Variables: p.Covariance.Variables(), Samples: samples.N, Edges: edges, Folds: folds,
		Regularizer: p.Regularizer, Structural: p.constraintSpec().Structural(), GivenGraph: p.Graph != nil,
		Candidates: p.Candidates != nil, Settings: s}.Path()
	s.Matrices = path
	if path == MatrixFree {
		p.Covariance = wrapCovariance(p.Covariance.checked.MatrixFree())
	}
	return p, s, err
}

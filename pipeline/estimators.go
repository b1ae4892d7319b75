package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/precision"
)

// L0 is the name of thetacut's own estimator.
const L0 = "l0"

// Estimators lists the names of the built-in estimators.
func Estimators() []string { return append([]string{L0}, precision.Baselines()...) }

// registry returns every estimator that a job may name, configured.
func (o Options) registry() map[string]estimation.Estimator {
	registry := map[string]estimation.Estimator{L0: o.l0()}
	if o.Factors != 0 {
		registry[L0] = estimation.Factors{L0: o.l0(), Count: o.Factors}
	}
	if o.Paper {
		registry[PaperRidge] = o.paperForm(PaperRidge, precision.Ridge)
		registry[PaperBigM] = o.paperForm(PaperBigM, precision.BigM)
	}
	for _, name := range precision.Baselines() {
		registry[name] = o.baseline(name)
	}
	// Backwards, so that the first of a name wins.
	for _, custom := range slices.Backward(o.Custom) {
		registry[custom.Name()] = estimation.Custom{External: custom}
	}
	return registry
}

func (o Options) l0() estimation.L0 {
	return estimation.L0{Regularizer: o.Regularizer, Values: o.Values, GridTop: o.GridTop, Edges: o.Edges,
		Constraints: o.Constraints, Graph: o.Graph, StartGraph: o.StartGraph, StartFrom: o.StartFrom, Solver: o.Solver,
		Significant: o.Candidates == SignificantPairs, Coarse: o.coarse}
}

func (o Options) baseline(name string) estimation.Baseline {
	return estimation.Baseline{Name: name, Edges: o.Edges, Penalties: o.Penalties}
}

func (o Options) estimators() []estimation.Estimator {
	registry := o.registry()
	return lists.Map(o.Estimators, func(name string) estimation.Estimator { return registry[name] })
}

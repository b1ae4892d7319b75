package certificate

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/proof"
)

// argument is one part of the evidence.
type argument struct {
	present bool
	bound   func(context.Context) (float64, error)
	// kinds are the names that bound_kind may give it.
	kinds []proof.Kind
}

// lowerBound returns the best bound among the evidence of one kind, or among all of it if the kind is empty.
// Without any it is -Inf.
func (c *verifier) lowerBound(ctx context.Context, kind proof.Kind) (float64, error) {
	arguments := slices.DeleteFunc([]argument{
		{len(c.Tree) > 0, c.boundByTree, c.kindsOfTree()},
		{c.Forests, c.boundByForests, []proof.Kind{proof.BestForest}},
		{c.Blocks != nil, c.boundByBlocks, []proof.Kind{proof.BlockSearch}},
		{len(c.BaseMatrices) > 0, c.boundByCompletion, c.kindsOfBaseMatrices()},
		{c.PricedBlocks != nil, c.boundByPricedBlocks, []proof.Kind{proof.CandidateBlocks}},
		{c.LowRank != nil, c.boundByLowRank, []proof.Kind{proof.LowRankPoint}},
	}, func(a argument) bool { return !a.present || kind != "" && !slices.Contains(a.kinds, kind) })
	if len(arguments) == 0 && kind != "" {
		return 0, errs.Unverified("bound_kind is %q, and the certificate holds no such proof", kind)
	}
	best := math.Inf(-1)
	for _, a := range arguments {
		bound, err := a.bound(ctx)
		if err != nil {
			return 0, err
		}
		best = max(best, bound)
	}
	return best, nil
}

// kindsOfTree goes by the nodes. Several methods can end with a tree of dual points alone.
func (c *verifier) kindsOfTree() []proof.Kind {
	switch {
	case c.Constraints.Only != nil:
		return []proof.Kind{proof.GivenGraph}
	case slices.ContainsFunc(c.Tree, func(n proof.Node) bool { return n.Master != nil }):
		return []proof.Kind{proof.CuttingPlanes}
	case slices.ContainsFunc(c.Tree, func(n proof.Node) bool { return n.BaseMatrix != nil }):
		return []proof.Kind{proof.CompletionTree}
	case len(c.Tree) == 1 && c.Tree[0].Point != nil && c.Tree[0].Point.Zero:
		return []proof.Kind{proof.BranchAndBound, proof.CuttingPlanes, proof.FullModel}
	}
	return []proof.Kind{proof.BranchAndBound, proof.CuttingPlanes, proof.CompletionTree}
}

func (c *verifier) kindsOfBaseMatrices() (kinds []proof.Kind) {
	if slices.ContainsFunc(c.BaseMatrices, func(m proof.BaseMatrix) bool { return m.Order != nil }) {
		kinds = append(kinds, proof.CycleCount)
	}
	if len(c.BaseMatrices) != 1 {
		return kinds
	}
	// A shrunk covariance corrects next to nothing.
	const noCorrection = 1e-12
	if reach := c.BaseMatrices[0].MaxCorrection; reach > 0 && reach <= noCorrection {
		kinds = append(kinds, proof.ShrunkCovariance)
	}
	return append(kinds, proof.SingleCompletion)
}

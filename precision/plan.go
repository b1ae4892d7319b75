package precision

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// step tries one argument, and keeps its bound if that is the best so far.
type step func(*progress) error

// plan lists the arguments to try, the one most likely to close the gap first.
func (j *job) plan(best matrix.Sparse) []step {
	p, variance := j.problem, j.covariance.meanVariance()
	switch {
	case j.settings.NoCertificate:
		return nil
	case len(p.Limits.Required) == p.Limits.MaxEdges, !p.None() && j.settings.Method == CuttingPlane:
		return []step{j.runMethod}
	case j.strong():
		return j.planStrong(best)
	case p.None() && j.settings.Method == CuttingPlane && p.S.N <= 40:
		return []step{j.runMethod, j.boundByForests, j.boundByRepairs}
	case p.None() && p.S.N > 40 && j.covariance.n < 2*p.S.N: // the block search prunes poorly with so few samples
		return []step{j.boundByForests, j.boundByFullModel, j.boundByRepairs, j.boundByBlocks}
	case p.None() && p.S.N > 40:
		return []step{j.boundByForests, j.boundByFullModel, j.boundByBlocks, j.boundByRepairs}
	case p.Gamma*variance*variance*float64(p.S.N) >= 60_000 && p.S.N > 100 && j.goal.Work > 0:
		// So weak a ridge makes the relaxation slow, and its bound the poorer one.
		return []step{j.boundByForests, j.boundByBlocks, j.boundByRepairs, j.runMethodAsLastResort}
	case j.settings.TimeLimit > 0 && p.S.N > 12: // the tree would use up all the time
		return []step{j.boundByForests, j.boundByBlocks, j.boundByRepairs, j.runMethod}
	case p.None():
		return []step{j.boundByForests, j.boundByBlocks, j.runMethod, j.boundByRepairs}
	}
	return []step{j.runMethod, j.boundByForests, j.boundByBlocks, j.boundByRepairs}
}

// strong reports whether the regularizer is so strong that branch and bound has the best chance.
func (j *job) strong() bool {
	p, variance := j.problem, j.covariance.meanVariance()
	return !p.None() && p.Gamma*variance*variance < 16 && p.M*variance < 4 && p.Bounds.Data == nil
}

func (j *job) planStrong(best matrix.Sparse) []step {
	if j.settings.NodeLimit > 0 || j.problem.S.N > mostRepaired {
		return []step{j.runMethod}
	}
	first, last := j.runMethod, []step{j.boundByRepairs}
	if j.settings.TimeLimit > 0 {
		first, last = j.runMethodBriefly, append(last, j.runMethod)
	}
	if j.bindsDiagonal(best) {
		return slices.Concat([]step{j.boundByForests, j.boundByBlocks, first}, last)
	}
	return slices.Concat([]step{first, j.boundByForests, j.boundByBlocks}, last)
}

// bindsDiagonal reports whether M holds back a diagonal entry, which leaves the relaxation loose.
func (j *job) bindsDiagonal(theta matrix.Sparse) bool {
	for i, t := range theta.Diagonal {
		if t >= proof.Inside*j.problem.Bound(i, i) {
			return true
		}
	}
	return false
}

// sideWork is what an argument other than the tree may spend: a multiple of the default limit, or a part of the time limit.
// It is less if the tree is the likelier way.
func (j *job) sideWork(multiple float64, treeFirst bool) int {
	usual, timed := defaultWork*cmp.Or(j.settings.Effort, 1), float64(j.settings.TimeLimit.Nanoseconds())
	switch {
	case treeFirst && timed > 0:
		return int(0.1 * timed)
	case treeFirst:
		return int(usual)
	case timed > 0:
		return int(0.4 * timed)
	}
	return int(multiple * usual)
}

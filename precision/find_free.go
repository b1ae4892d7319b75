package precision

import (
	"runtime/debug"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/sketch"
)

// findMatrixFree is find on the matrix-free path.
func (f *finder) findMatrixFree() problem.Estimate {
	var theta matrix.Sparse
	if f.searched != nil {
		theta = f.searched.sparse()
	} else {
		theta = f.searchSketch()
	}
	// The sketch is as large as the factor that takes its place.
	debug.FreeOSMemory()
	// The mean of the sweeps has about 99.9% of the gain. This work, a few seconds' worth, leaves a tenth of the rest
	// up to 25,000 variables. Far beyond, it allows no step at all.
	const work = 3e9
	found, _ := f.fitSelected(theta, work)
	return found
}

// searchSketch returns a graph within the budget, nearly fitted. A search fails only by being cut short.
func (f *finder) searchSketch() matrix.Sparse {
	const averagedSweeps = 12
	allowed := f.problem.Constraints
	s := sketch.New(f.timed, f.problem, f.threads)
	var err error
	if f.start != nil {
		err = s.Begin(f.start)
	} else {
		err = s.Seed(allowed.MaxEdges)
	}
	if err == nil {
		_ = s.Annealer().Search(anneal.Budget(allowed.MaxEdges), f.annealing)
	}
	return f.withinBudget(s.Theta(averagedSweeps))
}

package fit

import (
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
)

// What each step of the row-wise method costs, in the units of work of docs/architecture.md.
// The terms follow the step's operations, and the coefficients are rounded from timings.

// isolatedRowWork is for a row without neighbours.
const isolatedRowWork = 20

// factorWork is one factorization and solve among d neighbours.
func factorWork(d int) int { return 80 + d*d*(d+20)/6 }

// passWork is one pass of coordinate descent among d neighbours.
func passWork(d int) int { return 60 + d*(d+16)/2 }

// writeWork combines d rows of W into a new one.
func writeWork(p, d int) int { return p * (d + 5) / 8 }

// restartWork fills W.
func restartWork(p int) int { return p * p / 4 }

// newtonWork is about what Newton's method needs to finish, at five iterations.
func newtonWork(entries int) int { return 5 * (2000 + entries*entries*(entries+250)/80) }

// mostSweepWork is some thousands of sweeps, after which a fit that Newton's method cannot take over has stalled.
func mostSweepWork(p, edges int) int { return 3000 * (p + 2*edges) * (100 + p/4) }

// SelectedWork is one step of BySelectedInverse: a third to factor, and two thirds to invert.
func SelectedWork(factor *sparse.Factor, theta matrix.Sparse) float64 {
	core := float64(factor.CoreSize())
	return core*core*(core+500)/60 + 600*float64(len(theta.Diagonal)+len(theta.Edges))
}

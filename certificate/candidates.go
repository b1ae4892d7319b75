package certificate

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// checkCandidates works the candidates out again from their rule, and requires that the certificate lists those.
func (c *verifier) checkCandidates(ctx context.Context) error {
	// Another processor may put a pair this near to the limit on its other side.
	const borderline = 1e-10
	stated := c.Constraints.Candidates
	if stated == nil {
		return nil
	}
	listed := constraints.Pairs(stated.Pairs)
	if !(stated.LeastCorrelation >= 0 && stated.LeastCorrelation <= 1) || len(listed) != len(stated.Pairs) ||
		c.Constraints.Only != nil {
		return errs.Unverified("the rule for the candidates is not valid")
	}
	scanner := covariance.NewScanner(c.entries)
	for _, e := range listed {
		if r := scanner.Correlation(e); !(math.Abs(r) >= stated.LeastCorrelation-borderline) {
			return errs.Unverified("the candidate (%d, %d) has the correlation %.6g, which is too weak", e.I, e.J, r)
		}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	floor := func() float64 { return stated.LeastCorrelation + borderline }
	_ = scanner.Scan(ctx, runtime.GOMAXPROCS(0), floor, func(found []matrix.Entry) { // the cause below has any error
		for _, e := range found {
			if _, isListed := slices.BinarySearchFunc(listed, e.Pair, matrix.Pair.Compare); !isListed {
				stop(errs.Unverified("the pair (%d, %d) has the correlation %.6g, and is not among the candidates",
					e.I, e.J, e.Value))
			}
		}
	})
	return context.Cause(ctx)
}

//go:build nohighs

package highs

import (
	"cmp"
	"context"
)

// Available says whether this build has HiGHS.
const Available = false

// Version returns the library's version.
func Version() string { return "not in this build" }

// Solve returns ErrMissing.
func Solve(_ context.Context, m *Model, _ Options) (Solution, error) {
	return Solution{}, cmp.Or(m.check(), ErrMissing)
}

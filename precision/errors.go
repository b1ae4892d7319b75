package precision

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

var (
	// ErrData is matched by errors in the data, and by constraints that no graph meets.
	ErrData = errs.ErrData
	// ErrUsage is matched by errors in the settings.
	ErrUsage = errs.ErrUsage
)

// VariableError is a fault in the data that lies with certain variables. It matches ErrData.
type VariableError struct {
	Variables []int
	// Problem completes a sentence about them.
	Problem string
}

func (e *VariableError) Error() string { return "variable " + e.Describe(strconv.Itoa) }

// Unwrap returns ErrData.
func (e *VariableError) Unwrap() error { return ErrData }

// Describe states the fault with the caller's names for the variables.
func (e *VariableError) Describe(name func(variable int) string) string {
	const shown = 12
	var names []string
	for _, i := range e.Variables[:min(shown, len(e.Variables))] {
		names = append(names, name(i))
	}
	if more := len(e.Variables) - shown; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ") + " " + e.Problem
}

// explain turns the solver's errors into the caller's.
func explain(err error) error {
	var dependent *problem.NoEstimate
	if errors.As(err, &dependent) {
		return &VariableError{dependent.Variables, "determine each other (duplicates, or too few samples for so many " +
			"edges), so no estimate exists without a regularizer: use one, or fewer edges, or drop one of them"}
	}
	return err
}

// Package errs sorts errors by whose they are to cure, which decides the exit code.
// An error of neither kind is the machine's, and a retry may help.
package errs

import (
	"errors"
	"fmt"

	"github.com/thetacut/thetacut/option"
)

var (
	// ErrData marks bad or missing data, and constraints that no graph meets.
	ErrData = errors.New("bad data")
	// ErrUsage marks wrong flags or settings.
	ErrUsage = errors.New("wrong settings")
	// ErrUnverified marks a result that does not stand up.
	ErrUnverified = errors.New("the result does not verify")
)

type marked struct {
	error
	kind error
}

func (m marked) Unwrap() []error { return []error{m.error, m.kind} }

// Data formats an error that matches ErrData.
func Data(format string, args ...any) error {
	return marked{option.Errorf(format, args...), ErrData}
}

// Unverified formats an error that matches ErrUnverified.
func Unverified(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnverified, fmt.Sprintf(format, args...))
}

// Usage formats an error that matches ErrUsage.
func Usage(format string, args ...any) error {
	return marked{option.Errorf(format, args...), ErrUsage}
}

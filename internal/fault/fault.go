// Package fault sorts errors by whose they are to cure, which decides the exit code.
// An error of neither kind is the machine's, and a retry may help.
package fault

import (
	"errors"
	"fmt"
)

var (
	// ErrData marks bad or missing data, and rules that no graph meets.
	ErrData = errors.New("bad data")
	// ErrUsage marks wrong flags or settings.
	ErrUsage = errors.New("wrong settings")
)

type marked struct {
	error
	kind error
}

func (m marked) Unwrap() []error { return []error{m.error, m.kind} }

// Data formats an error that matches ErrData.
func Data(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...), ErrData}
}

// Usage formats an error that matches ErrUsage.
func Usage(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...), ErrUsage}
}

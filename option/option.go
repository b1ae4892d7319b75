// Package option names the options that errors, notes and warnings speak of.
//
// A Go program sets an option as a field, and the command line as a flag. Messages therefore hold a Name, which is
// spelled as the field unless the program has called SetSpelling.
package option

import (
	"errors"
	"fmt"
	"sync/atomic"
)

// Name identifies an option. Its value is the Go field, such as "Options.Folds".
type Name string

var spelling atomic.Pointer[func(Name) string]

// SetSpelling has every later message of this process spell options by the given function.
// It is for a program with an interface of its own, which calls it once at its start.
func SetSpelling(spell func(Name) string) { spelling.Store(&spell) }

// String returns the option as this program's users know it.
func (n Name) String() string {
	if spell := spelling.Load(); spell != nil {
		return (*spell)(n)
	}
	return string(n)
}

// namedError is an error whose message names some options.
type namedError struct {
	error
	names []Name
}

func (e namedError) Unwrap() error { return e.error }

// Errorf is fmt.Errorf for an error that carries each Name among its arguments. In returns them.
func Errorf(format string, args ...any) error {
	e := namedError{error: fmt.Errorf(format, args...)}
	for _, arg := range args {
		switch arg := arg.(type) {
		case Name:
			e.names = append(e.names, arg)
		case error:
			e.names = append(e.names, In(arg)...)
		}
	}
	return e
}

// In returns the options that an error's message names, in its order. They caused the error, or would cure it.
func In(err error) []Name {
	named, _ := errors.AsType[namedError](err)
	return named.names
}

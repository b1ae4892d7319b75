//go:build !linux

package results

import "errors"

func exchange(_, _ string) error { return errors.ErrUnsupported }

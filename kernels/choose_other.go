//go:build !amd64

package kernels

func vectorChoices() []choice { return nil }

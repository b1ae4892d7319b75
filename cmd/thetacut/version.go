package main

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/kernels"
)

// version is set by the Makefile.
var version string

func versionText() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version, "unknown")
	}
	return cmp.Or(version, "unknown")
}

func libraries() map[string]string {
	name, _ := kernels.Name()
	return map[string]string{"kernels": name, "openblas": lapack.Version(), "highs": highs.Version(),
		"go": fmt.Sprintf("%s %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)}
}

func (a *app) versionCommand() *cobra.Command {
	var verbose bool
	command := &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  thetacut version --verbose",
		Args:    cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			text := "thetacut " + versionText() + "\n"
			for _, name := range slices.Sorted(maps.Keys(a.record.Libraries)) {
				if verbose {
					text += fmt.Sprintf("%s: %s\n", name, a.record.Libraries[name])
				}
			}
			a.summarize(text)
		},
	}
	command.Flags().BoolVar(&verbose, "verbose", false, "also name the kernels and libraries in use")
	return command
}

package main

import (
	"cmp"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/store"
)

// version is set by the Makefile.
var version string

func versionText() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version, "unknown")
	}
	return cmp.Or(version, "unknown")
}

func (a *app) versionCommand() *cobra.Command {
	var verbose bool
	command := &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  thetacut version --verbose",
		Args:    cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			say("thetacut " + versionText() + "\n")
			if !verbose {
				return
			}
			libraries, _ := store.Libraries() // start has reported any error
			for _, name := range slices.Sorted(maps.Keys(libraries)) {
				say(fmt.Sprintf("%s: %s\n", name, libraries[name]))
			}
		},
	}
	a.flagsOf(command).boolean(&verbose, "verbose", "also name the kernels and libraries in use")
	return command
}

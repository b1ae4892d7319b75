package main

import (
	"github.com/spf13/cobra"
)

func (a *app) mergeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "merge DIR... -o DIR",
		Short:   "Join the results of --shard runs into the result of one run",
		Example: "  thetacut merge shard-1 shard-2 -o out",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(c *cobra.Command, dirs []string) error {
			output, err := a.claim(c.Context(), dirs...)
			if err != nil {
				return err
			}
			defer output.Close()
			return output.Merge(dirs...)
		},
	}
	a.declareOutput(a.flagsOf(command))
	return command
}

package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/store"
)

func (a *app) copyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "copy DIR -o DIR",
		Short:   "Copy a result, also to or from object storage",
		Example: "  thetacut copy model -o s3://lab/model",
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if a.changed("format") {
				return usagef("copy keeps the format of the tables; leave out --format")
			}
			output, err := a.claim(c.Context(), args[0])
			if err != nil {
				return err
			}
			defer output.Close()
			return output.Copy(args[0])
		},
	}
	a.declareOutput(a.flagsOf(command))
	return command
}

func (a *app) exportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "export DIR",
		Short:   "Print a result's figures and tables as JSON",
		Example: "  thetacut export network",
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return store.Export(os.Stdout, args[0]) },
	}
}

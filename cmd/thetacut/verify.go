package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/store"
)

func (a *app) verifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "verify DIR",
		Short:   "Recheck a result of fit or train from its files, without the solver",
		Example: "  thetacut verify network",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			paceCollector()
			watched, stop := a.log.watch(command.Context())
			report, err := store.Verify(watched, args[0])
			stop()
			if err != nil {
				return err
			}
			say(fmt.Sprintf("Verified %s: status %s.\n%sresult.json, edges and nodes agree with the certificate.\n", args[0], report.Status, report))
			return nil
		},
	}
}

package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// confirmation is what verify --json prints.
type confirmation struct {
	Status      string          `json:"status"`
	Edges       int             `json:"edges"`
	Objective   pipeline.Number `json:"objective"`
	LowerBound  pipeline.Number `json:"lower_bound"`
	RelativeGap pipeline.Number `json:"relative_gap"`
	ProvenShare pipeline.Number `json:"proven_share"`
	Tolerance   pipeline.Number `json:"gap_tolerance"`
	LeastShare  pipeline.Number `json:"least_share"`
	Checked     string          `json:"checked"`
}

func (a *app) verifyCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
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
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(confirmation{
					Status:      report.Status,
					Edges:       report.Edges,
					Objective:   pipeline.Number(report.Objective),
					LowerBound:  pipeline.Number(report.LowerBound),
					RelativeGap: pipeline.Number(report.RelativeGap),
					ProvenShare: pipeline.Number(report.ProvenShare),
					Tolerance:   pipeline.Number(report.Tolerance),
					LeastShare:  pipeline.Number(report.LeastShare),
					Checked:     report.String(),
				})
			}
			say(fmt.Sprintf("Verified %s: status %s.\n%sresult.json and the tables of the network agree with the "+
				"certificate.\n",
				table.Printable(args[0]), report.Status, report))
			return nil
		},
	}
	a.flagsOf(command).boolean(&asJSON, "json", "print what was confirmed as JSON")
	return command
}

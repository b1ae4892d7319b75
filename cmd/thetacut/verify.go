package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/results"
)

func (a *app) verifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "verify DIR",
		Short:   "Recheck a result of fit or train from its files, without the solver",
		Example: "  thetacut verify network",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			paceCollector(2e9)
			c, report, err := results.Verify(command.Context(), args[0], a.threads)
			if err != nil {
				return err
			}
			text := fmt.Sprintf("Verified %s: status %s.\nThe %d edges obey the budget and the rules, and give the objective %.10g.\n",
				args[0], c.Status, len(c.Edges), report.Objective)
			if c.LowerBound == nil {
				text += "The result is uncertified, so there is no lower bound to check.\n"
			} else {
				text += fmt.Sprintf("The lower bound %.10g holds for %s. The relative gap is %.2g, and %g counts as optimal.\n",
					*c.LowerBound, scope(c), certificate.FiguresOf(c).RelativeGap, c.Tolerance)
			}
			if report.Points > 0 {
				text += fmt.Sprintf("Dual points recomputed: %d.\n", report.Points)
			}
			if report.Repairs > 0 {
				text += fmt.Sprintf("Repair matrices rechecked: %d.\n", report.Repairs)
			}
			if report.Leaves > 0 {
				text += fmt.Sprintf("Leaves, which cover every graph: %d.\n", report.Leaves)
			}
			if c.Forests {
				text += "No allowed graph has a cycle, so the gains of single edges add up. They were recomputed.\n"
			}
			if report.Searched {
				text += "The verifier's own search over 2-connected blocks listed every graph that could be better.\n"
			}
			if report.Masters > 0 {
				text += "Part of it rests on HiGHS: the cuts were recomputed from their dual points, and HiGHS solved their master problem again.\n"
			}
			a.summarize(text + "result.json, edges and nodes agree with the certificate.\n")
			return nil
		},
	}
}

func scope(c *proof.Certificate) string {
	switch {
	case c.Rules.Only != nil:
		return "the given graph"
	case c.Rules.Constrain():
		return fmt.Sprintf("every graph of at most %d edges that obeys the certificate's rules", c.K)
	}
	return fmt.Sprintf("every graph of at most %d edges", c.K)
}

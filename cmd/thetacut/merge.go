package main

import (
	"cmp"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
)

func (a *app) mergeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "merge DIR... -o DIR",
		Short:   "Join the results of --shard runs into the result of one run",
		Example: "  thetacut merge shard-1 shard-2 -o out",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(c *cobra.Command, dirs []string) error {
			if err := a.claim(c.Context(), dirs...); err != nil {
				return err
			}
			defer a.target.Close()
			whole, err := results.Merge(dirs)
			if err != nil {
				return err
			}
			for _, dir := range dirs {
				a.recordInput("shard", filepath.Clean(dir), "")
			}
			if a.page, a.page.Shard = whole.Run, ""; !a.changed("format") {
				a.format = cmp.Or(whole.Format, a.format)
			}
			if whole.Evaluation != nil {
				return a.publishEvaluation(whole.Evaluation, nil, pipeline.Work{})
			}
			return a.publishNetwork(whole.Network, nil, nil, func(folder *results.Folder) { folder.Network(whole.Network, whole.Dir) })
		},
	}
	a.addOutputFlag(command)
	return command
}

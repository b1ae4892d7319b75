package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
)

func (a *app) trainCommand() *cobra.Command {
	var f modelFlags
	command := &cobra.Command{
		Use:     "train TABLE -o MODEL",
		Short:   "Train a classifier on all samples, and save it",
		Example: "  thetacut train expression.parquet --samples samples.csv --label class -o model",
		Args:    cobra.ExactArgs(1),
		RunE:    func(c *cobra.Command, args []string) error { return a.train(c.Context(), args[0], &f) },
	}
	f.add(a, command)
	f.addNodesFlag(command)
	return command
}

func (a *app) train(ctx context.Context, path string, f *modelFlags) error {
	if err := f.check(a); err != nil {
		return err
	}
	if err := a.claim(ctx, path); err != nil {
		return err
	}
	defer a.target.Close()
	data, _, err := f.readData(a, path)
	if err != nil {
		return err
	}
	if err := a.target.ClearPartial(); err != nil {
		return err
	}
	trained, err := pipeline.Train(ctx, *data, f.Options)
	if err = f.naming(err, path); trained == nil {
		return err
	}
	return cmp.Or(a.publishNetwork(trained.Network, trained.Model, err, func(folder *results.Folder) { folder.Trained(trained) }),
		f.checkOptimal(trained.Network))
}

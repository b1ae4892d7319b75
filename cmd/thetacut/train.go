package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/pipeline"
)

func (a *app) trainCommand() *cobra.Command {
	var f classifierFlags
	command := &cobra.Command{
		Use:     "train TABLE -o MODEL",
		Short:   "Train a classifier on all samples, and save it",
		Example: "  thetacut train expression.parquet --samples samples.csv --label class -o model",
		Args:    cobra.ExactArgs(1),
		RunE:    func(c *cobra.Command, args []string) error { return a.train(c.Context(), args[0], &f) },
	}
	s := a.flagsOf(command)
	a.declareOutput(s)
	f.declare(s)
	f.declareNodes(s)
	return command
}

func (a *app) train(ctx context.Context, path string, f *classifierFlags) error {
	if err := f.parseClassifier(); err != nil {
		return err
	}
	output, err := f.begin(ctx, a, path)
	if err != nil {
		return err
	}
	defer output.Close()
	data, err := f.readTables(a, path)
	if err != nil {
		return err
	}
	watched, stop := a.log.watch(ctx)
	trained, jobErr := pipeline.Train(watched, data, f.Options)
	stop()
	if err := output.SaveModel(trained, jobErr); err != nil {
		return err
	}
	return f.checkOptimal(trained.Network.Fitted, "")
}

package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/pipeline"
)

func (a *app) convertCommand() *cobra.Command {
	var f tableFlags
	command := &cobra.Command{
		Use:   "convert TABLE OUT",
		Short: "Write any readable table as Parquet, Arrow, TSV, CSV or a workbook",
		Long: "OUT's suffix chooses the format, and - is an Arrow stream. Samples are in rows, " +
			"under a first column named sample.\n" +
			"With --missing drop-genes or impute, missing values pass through: only a training set may fill them in.",
		Example: "  thetacut convert expression.csv.gz expression.parquet",
		Args:    cobra.ExactArgs(2),
		RunE:    func(c *cobra.Command, args []string) error { return a.convert(c.Context(), args[0], args[1], &f) },
	}
	f.declareLayout(a.flagsOf(command))
	return command
}

func (a *app) convert(ctx context.Context, from, to string, f *tableFlags) error {
	if _, err := f.parse(); err != nil {
		return err
	}
	job := pipeline.Options{Label: f.label, Missing: f.missing}
	if err := job.Validate(); err != nil {
		return err
	}
	if err := a.flags().readFiles(a.run); err != nil {
		return err
	}
	return a.run.Convert(ctx, from, to, f.label, f.readOptions(job))
}

package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/output"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

func (a *app) convertCommand() *cobra.Command {
	var f tableFlags
	command := &cobra.Command{
		Use:   "convert TABLE OUT",
		Short: "Write any readable table as Parquet, Arrow or TSV",
		Long: "OUT's suffix chooses the format, and - is an Arrow stream. Samples are in rows, under a first column named sample.\n" +
			"With --missing drop-genes or impute, missing values pass through: only a training set may fill them in.",
		Example: "  thetacut convert expression.csv.gz expression.parquet",
		Args:    cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := cmp.Or(output.CheckPath(args[1]), pipeline.Options{Missing: pipeline.Missing(f.missing)}.Validate()); err != nil {
				return err
			}
			if from, err := os.Stat(args[0]); err == nil {
				if to, err := os.Stat(args[1]); err == nil && os.SameFile(from, to) {
					return errs.Usage("%s would replace its own input: choose another name", args[1])
				}
			}
			read, err := a.readOptions(&f)
			if err != nil {
				return err
			}
			data, err := a.readTable("table", args[0], read)
			if err != nil {
				return err
			}
			// Only the label is kept beside the genes, so that other programs read a plain matrix.
			var labels *table.Sheet
			if f.label != "" {
				cells, err := data.Column(f.label)
				if err != nil {
					return naming(err, args[0], f.samples)
				}
				labels = &table.Sheet{IDs: data.Table.Samples, Columns: []table.Column{{Name: f.label, Cells: cells}}}
			}
			return output.WriteTable(args[1], data.Table, labels)
		},
	}
	f.addLayout(command)
	return command
}

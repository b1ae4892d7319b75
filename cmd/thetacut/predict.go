package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store"
)

type predictFlags struct {
	tableFlags
	store.PredictOptions
	operating   operatingFlags
	against     string
	failOnDrift bool
}

func (a *app) predictCommand() *cobra.Command {
	var f predictFlags
	command := &cobra.Command{
		Use:   "predict MODEL TABLE -o DIR",
		Short: "Classify new samples with a saved model",
		Long:  "Genes are matched by name, in any order. With labels, the metrics are reported too.",
		Example: `  thetacut predict model new.parquet -o scores
  thetacut predict model second-cohort.csv --samples second-sheet.csv --recenter -o validation`,
		Args: cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) error { return a.predict(c.Context(), args[0], args[1], &f) },
	}
	s := a.flagsOf(command)
	a.declareOutput(s)
	f.declare(s)
	for _, name := range []string{"missing", "positive"} {
		flag := s.flags.Lookup(name)
		help, _, _ := strings.Cut(flag.Usage, "(default: ")
		flag.Usage = help + "(default: the model's)"
	}
	f.operating.declare(s, "call the positive class from the probability `P` (default: the model's)")
	declareCompare(s, &f.Compare)
	s.text(&f.against, "against", "judge a second `MODEL` on the same samples, with paired differences").
		sets(option.Against)
	s.boolean(&f.Recenter, "recenter", "standardize each batch that training did not see, or the whole table, "+
		"on itself").sets(option.Recenter)
	s.boolean(&f.Incremental, "incremental", "score only the new or changed parts of a partitioned folder").
		sets(option.Incremental)
	s.boolean(&f.AllowEmpty, "allow-empty", "let an empty input folder remove all incremental scores").
		sets(option.AllowEmpty)
	s.number(&f.MaxMissing, "max-missing", 0, "share `F` of the classifier's weight whose genes may be absent").
		sets(option.MaxMissing)
	s.boolean(&f.failOnDrift, "fail-on-drift", "exit 3, with the result written, when a newly scored batch has drifted")
	return command
}

func (a *app) predict(ctx context.Context, modelPath, path string, f *predictFlags) (err error) {
	f.Where, err = f.parse()
	if err != nil {
		return err
	}
	f.Threshold, f.Priors, err = f.operating.parse()
	if err != nil {
		return err
	}
	output, err := a.claim(ctx, modelPath, path, f.against)
	if err != nil {
		return err
	}
	defer output.Close()
	model, err := a.run.LoadModel(modelPath)
	if err != nil {
		return err
	}
	if f.against != "" {
		f.Against, err = a.run.LoadModel(f.against)
		if err != nil {
			return err
		}
	}
	if err := a.flags().readFiles(a.run); err != nil {
		return err
	}
	f.Label = f.label
	f.Positive = f.positive
	f.Missing = f.missing
	f.GeneMap = f.geneMap
	f.Sheet = f.sheet
	f.GenesIn = orientations[f.genesIn]
	f.Worksheet = f.worksheet
	f.ValueColumn = f.valueColumn
	f.SampleColumns = f.sampleColumns
	f.Encoding = f.sheetOptions.Encoding
	f.Decimal = f.decimal
	verdict, err := output.Predict(ctx, model, path, f.PredictOptions)
	if err == nil && f.failOnDrift && verdict.NewlyDrifted() != nil {
		return fmt.Errorf("%w: %s", errDrifted, strings.Join(verdict.NewlyDrifted(), "; "))
	}
	return err
}

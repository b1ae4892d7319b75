package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
)

const ownProtocol, paperProtocol = "default", "paper"

type evaluateFlags struct {
	classifierFlags
	work     workFlags
	protocol string
}

func (a *app) evaluateCommand() *cobra.Command {
	var f evaluateFlags
	command := &cobra.Command{
		Use:   "evaluate TABLE -o DIR",
		Short: "Measure specificity, sensitivity and MCC over repeated splits",
		Long: "For each stratified split: screen genes, standardize, " +
			"estimate the precision matrix and classify by LDA.\n" +
			"Diagonal LDA is always shown beside it.",
		Example: "  thetacut evaluate expression.parquet --samples samples.csv --label class -o out",
		Args:    cobra.ExactArgs(1),
		RunE:    func(c *cobra.Command, args []string) error { return a.evaluate(c.Context(), args[0], &f) },
	}
	s := a.flagsOf(command)
	a.declareOutput(s)
	f.declare(s)
	s.count(&f.Splits, "splits", pipeline.DefaultSplits, "number of splits").sets(option.Splits).aboveZero()
	s.number(&f.TestFraction, "test-fraction", pipeline.DefaultTestFraction, "share of each class to hold out").
		sets(option.TestFraction).aboveZero()
	s.text(&f.SplitColumn, "split-column", "`column` that fixes one split: train against all other values").
		sets(option.SplitColumn)
	s.count(&f.Permutations, "permutations", 0, "run all splits again with `B` shuffles of the labels, for a p-value").
		sets(option.Permutations).aboveZero()
	choice(s, &f.protocol, "protocol", ownProtocol, "CHOICES, which is section 5.2 of the paper: its estimators, "+
		"its tuning and its rule", ownProtocol, paperProtocol).sets(option.Paper)
	declareCompare(s, &f.Compare)
	f.work.declare(a, s, "splits")
	return command
}

func (a *app) evaluate(ctx context.Context, path string, f *evaluateFlags) error {
	if err := f.work.parse(&f.Work); err != nil {
		return err
	}
	if f.protocol != ownProtocol && f.protocol != paperProtocol {
		return usagef("--protocol is %q; choose %s or %s", f.protocol, ownProtocol, paperProtocol)
	}
	f.Paper = f.protocol == paperProtocol
	if f.Paper && !a.changed("estimator") {
		f.Estimators = nil
	}
	if err := f.parseClassifier(); err != nil {
		return err
	}
	if f.Permutations > 0 {
		f.work.units = "splits and permutations"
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
	if err := f.work.divide(a, output, data, &f.Options); err != nil {
		return err
	}
	evaluation, jobErr := pipeline.Evaluate(ctx, data, f.Options)
	if err := output.SaveEvaluation(evaluation, jobErr); err != nil || !f.Solver.Thorough {
		return err
	}
	l0 := slices.Index(evaluation.Estimators, pipeline.L0)
	for _, unit := range evaluation.Units {
		if err := f.checkOptimal(unit.Split.Outcomes[l0].Fitted, fmt.Sprintf(" in split %d", unit.Number)); err != nil {
			return err
		}
	}
	return nil
}

package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/report"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

func (a *app) evaluateCommand() *cobra.Command {
	var f modelFlags
	var w workFlags
	command := &cobra.Command{
		Use:   "evaluate TABLE -o DIR",
		Short: "Measure specificity, sensitivity and MCC over repeated splits",
		Long: "For each stratified split: screen genes, standardize, estimate the precision matrix and classify by LDA.\n" +
			"Diagonal LDA is always shown beside it.",
		Example: "  thetacut evaluate expression.parquet --samples samples.csv --label class -o out",
		Args:    cobra.ExactArgs(1),
		RunE:    func(c *cobra.Command, args []string) error { return a.evaluate(c.Context(), args[0], &f, &w) },
	}
	f.add(a, command)
	command.Flags().IntVar(&f.Splits, "splits", 100, "number of splits")
	command.Flags().Float64Var(&f.TestFraction, "test-fraction", 0.16, "share of each class to hold out")
	command.Flags().StringVar(&f.SplitColumn, "split-column", "", "`column` that fixes one split: train against all other values")
	w.add(command, "splits")
	return command
}

func (a *app) evaluate(ctx context.Context, path string, f *modelFlags, w *workFlags) error {
	if err := cmp.Or(w.check(a, &f.Work), f.check(a)); err != nil {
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
	journal, err := w.journal(a, &f.Work, "splits")
	if err != nil {
		return err
	}
	defer journal.Close()
	evaluation, err := pipeline.Evaluate(ctx, *data, f.Options)
	if evaluation == nil || err != nil && len(evaluation.Units) == 0 {
		return f.naming(err, path)
	}
	if err := a.publishEvaluation(evaluation, f.naming(err, path), f.Work); err != nil || !f.requireOptimal {
		return err
	}
	for _, unit := range evaluation.Units {
		if fitted := unit.Split.Outcomes[slices.Index(evaluation.Estimators, pipeline.L0)].Fitted; fitted.Status != precision.Optimal {
			return fmt.Errorf("%w in split %d: %s", errNotOptimal, unit.Number, fitted.Reason)
		}
	}
	return nil
}

func (a *app) publishEvaluation(e *pipeline.Evaluation, jobErr error, work pipeline.Work) error {
	summary := e.Summarize()
	err := a.publish(jobErr, func(folder *results.Folder) {
		a.log.all(summary.Notes, summary.Warnings)
		folder.Evaluation(e, summary)
		if a.writeShard(folder, work, results.Shard{Evaluation: e}); work.Shards == 0 && !a.page.Interrupted {
			folder.Files([]report.File{report.MultiQC(filepath.Base(a.target.Dir), e, summary)}, nil)
		}
		if !a.noReport {
			folder.Files(report.Evaluation(a.page, e, summary))
		}
	})
	if err == nil {
		a.summarize(report.EvaluationText(a.page, e, summary))
	}
	return err
}

package main

import (
	"cmp"
	"context"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/internal/report"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// prediction is one run of predict.
type prediction struct {
	*app
	tableFlags
	incremental bool
	model       *pipeline.Model
	options     pipeline.PredictOptions
	read        input.Options
}

func (a *app) predictCommand() *cobra.Command {
	p := &prediction{app: a}
	command := &cobra.Command{
		Use:   "predict MODEL TABLE -o DIR",
		Short: "Classify new samples with a saved model",
		Long:  "Genes are matched by name, in any order. With labels, the metrics are reported too.",
		Example: `  thetacut predict model new.parquet -o scores
  thetacut predict model second-cohort.csv --samples second-sheet.csv --recenter -o validation`,
		Args: cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) error { return p.run(c.Context(), args[0], args[1]) },
	}
	a.addOutputFlag(command)
	p.add(command)
	command.Flags().BoolVar(&p.options.Recenter, "recenter", false, "standardize each batch that training did not see, or the whole table, on itself")
	command.Flags().BoolVar(&p.incremental, "incremental", false, "score only the new or changed parts of a partitioned folder")
	return command
}

func (p *prediction) run(ctx context.Context, modelPath, path string) error {
	if err := p.claim(ctx, modelPath, path); err != nil {
		return err
	}
	defer p.target.Close()
	if err := cmp.Or(p.prepare(modelPath), p.target.ClearPartial()); err != nil {
		return err
	}
	if p.incremental {
		return p.runIncrementally(ctx, path)
	}
	return p.publishVerdict(func(folder *results.Folder) *pipeline.Verdict { return p.score(ctx, folder, "predictions", path, nil) })
}

func (p *prediction) prepare(modelPath string) (err error) {
	o := &p.options
	o.Label, o.Positive, o.Missing, o.OnLog = p.label, p.positive, pipeline.Missing(p.missing), p.log.message
	var columns []string
	if o.Where, columns, err = p.conditions(); err != nil {
		return err
	}
	if p.model, err = load(p.app, "model", results.ModelPath(modelPath), results.ReadModel); err != nil {
		return err
	}
	if o.GeneMap, err = load(p.app, "gene-map", p.geneMap, input.ReadGeneMap); err != nil {
		return err
	}
	for _, adjustment := range p.model.Recipe.Adjustments {
		columns = append(columns, adjustment.Name)
	}
	p.missing = cmp.Or(p.missing, string(p.model.Missing))
	p.read, err = p.readOptions(&p.tableFlags, append(columns, p.model.Label)...)
	return err
}

func (p *prediction) publishVerdict(score func(*results.Folder) *pipeline.Verdict) error {
	var verdict *pipeline.Verdict
	err := p.publish(nil, func(folder *results.Folder) {
		if verdict = score(folder); folder.Err() != nil {
			return
		}
		if folder.Verdict(p.model, verdict); !p.noReport {
			folder.Files(report.Prediction(p.page, p.model, verdict))
		}
	})
	if err == nil {
		p.summarize(report.PredictionText(p.model, verdict))
	}
	return err
}

// score streams one table through the model into the named output. The partition's columns describe all its samples.
func (p *prediction) score(ctx context.Context, folder *results.Folder, name, path string, partition []pipeline.Condition) (verdict *pipeline.Verdict) {
	folder.Stream(name, func(add func(frame.Frame) error) error {
		predictor, err := pipeline.NewPredictor(p.model, p.options)
		if err != nil {
			return err
		}
		written := false
		classify := func(data pipeline.Data) error {
			predictions, err := predictor.Predict(data)
			if err != nil || len(predictions.Samples) == 0 {
				return err
			}
			written = true
			return add(results.PredictionFrame(p.model.Classes, predictions))
		}
		passes := []func(pipeline.Data) error{classify}
		if p.options.Recenter {
			passes = []func(pipeline.Data) error{predictor.Observe, classify}
		}
		if err := p.scan(ctx, path, predictor.Genes(), partition, passes); err != nil {
			return err
		}
		if verdict, err = predictor.Finish(); err != nil || written {
			return naming(err, path, p.samples)
		} else if !p.incremental {
			return errs.Data("%s: no sample meets the conditions of --where", path)
		}
		return add(results.PredictionFrame(p.model.Classes, &pipeline.Predictions{}))
	})
	return verdict
}

// scan reads the table once for each pass. A pipe is read once, and held for the later passes.
func (p *prediction) scan(ctx context.Context, path string, genes []string, partition []pipeline.Condition, passes []func(pipeline.Data) error) error {
	info, err := os.Stat(path)
	isPipe := path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular()
	var held []*input.Loaded
	var first *input.Loaded
	samples, checksum := 0, ""
	for at, pass := range passes {
		visit := func(piece *input.Loaded) error {
			if at == 0 {
				first, samples, checksum = cmp.Or(first, piece), samples+len(piece.Table.Samples), piece.SHA256
			}
			if isPipe && at == 0 && len(passes) > 1 {
				held = append(held, piece)
			}
			data := pipeline.Data{Table: piece.Table, Sheet: p.sheet, Annotations: annotate(piece, partition), Repeated: piece.Repeated}
			return cmp.Or(ctx.Err(), naming(pass(data), path, p.samples))
		}
		if held == nil {
			err = input.Scan(path, p.read, genes, visit)
		}
		for piece := 0; at > 0 && piece < len(held) && err == nil; piece++ {
			err = visit(held[piece])
		}
		if err != nil {
			return err
		}
	}
	if p.incremental || first == nil {
		return nil
	}
	if p.sayRead(path, first, samples); !isPipe {
		checksum, err = input.Checksum(path)
	}
	p.recordInput("table", path, checksum)
	return err
}

// annotate adds a partition's columns to a piece's own.
func annotate(piece *input.Loaded, partition []pipeline.Condition) *table.Sheet {
	if partition == nil {
		return piece.Sheet
	}
	sheet := &table.Sheet{IDs: piece.Table.Samples}
	if piece.Sheet != nil {
		sheet.Columns = slices.Clone(piece.Sheet.Columns)
	}
	for _, c := range partition {
		if _, err := sheet.Column(c.Column); err != nil {
			sheet.Columns = append(sheet.Columns, table.Column{Name: c.Column, Cells: slices.Repeat([]string{c.Value}, len(sheet.IDs))})
		}
	}
	return sheet
}

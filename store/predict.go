package store

import (
	"context"
	"os"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/report"
	"github.com/thetacut/thetacut/table"
)

// PredictionResult is the result.json of predict.
type PredictionResult struct {
	FormatVersion int      `json:"format_version"`
	Samples       int      `json:"samples"`
	Classes       []string `json:"classes"`
	Predicted     []int    `json:"predicted"`
	Positive      string   `json:"positive"`
	Labelled      int      `json:"labelled"`
	*pipeline.Metrics
	// These are as in pipeline.Verdict.
	Threshold  pipeline.Number              `json:"threshold"`
	Intervals  map[string]pipeline.Interval `json:"intervals,omitempty"`
	Comparison *pipeline.Comparison         `json:"comparison,omitempty"`
}

// PredictOptions configure Output.Predict. The zero value will do.
type PredictOptions struct {
	pipeline.PredictOptions
	// Sheet describes the samples. It may be nil.
	Sheet     *table.Sheet
	GenesIn   table.Orientation
	Worksheet string
	// These are as in table.ReadOptions.
	ValueColumn, Encoding string
	Decimal               table.Decimal
	// Incremental takes a folder of parts, and scores only those that are new or changed since the last result here.
	Incremental bool
}

// prediction is one call of Output.Predict.
type prediction struct {
	*Output
	model   *pipeline.Model
	request PredictOptions
}

// Predict streams the table at a path through a model and saves the scores, in memory that does not grow with the samples.
func (o *Output) Predict(ctx context.Context, model *pipeline.Model, path string, options PredictOptions) (*pipeline.Verdict, error) {
	if err := o.target.CheckApart(path); err != nil {
		return nil, err
	}
	onLog := options.OnLog
	options.OnLog = func(message string, warning bool) {
		o.run.Log(message, warning)
		if onLog != nil {
			onLog(message, warning)
		}
	}
	if _, err := pipeline.NewPredictor(model, options.PredictOptions); err != nil {
		return nil, err
	}
	p := &prediction{o, model, options}
	if options.Incremental && options.Compare != "" {
		return nil, errs.Usage("Options.Compare needs the scores of all samples, which Options.Incremental does not keep: leave one out")
	}
	if options.Incremental {
		return p.scoreParts(ctx, path)
	}
	return p.save(func(f *folder.Folder) *pipeline.Verdict { return p.score(ctx, f, "predictions", path, nil) })
}

// save has score write the predictions, and adds their summary.
func (p *prediction) save(score func(*folder.Folder) *pipeline.Verdict) (*pipeline.Verdict, error) {
	var verdict *pipeline.Verdict
	var shown pipeline.Verdict
	err := p.publish(jobPredict, nil, func(f *folder.Folder) {
		verdict = score(f)
		if f.Err() != nil {
			return
		}
		folder.WriteJSON(f, resultFile, PredictionResult{FormatVersion: FormatVersion, Samples: verdict.Samples, Classes: p.model.Classes,
			Predicted: verdict.Predicted, Positive: verdict.Positive, Labelled: verdict.Labelled, Metrics: verdict.Metrics,
			Threshold: verdict.Threshold, Intervals: verdict.Intervals, Comparison: verdict.Comparison})
		shown = *verdict
		shown.Log = p.run.rewordLog(verdict.Log)
		p.addReport(f, func() ([]report.File, error) { return report.Prediction(p.runInfo(false), p.model, &shown) })
	})
	if err != nil {
		return nil, err
	}
	p.summarize(report.PredictionText(p.model, &shown))
	return verdict, nil
}

// score streams one table through the model into the named output. The partition's columns describe all its samples.
func (p *prediction) score(ctx context.Context, f *folder.Folder, name, path string, partition []pipeline.Condition) (verdict *pipeline.Verdict) {
	f.Stream(name, func(add func(table.Frame) error) error {
		predictor, err := pipeline.NewPredictor(p.model, p.request.PredictOptions)
		if err != nil {
			return err
		}
		classify := func(data pipeline.Data) error {
			predictions, err := predictor.Predict(data)
			if err != nil || len(predictions.Samples) == 0 {
				return err
			}
			return add(predictions.Frame(p.model))
		}
		passes := []pass{classify}
		if p.request.Recenter {
			passes = []pass{predictor.Observe, classify}
		}
		if err := p.scan(ctx, path, predictor.Genes(), partition, passes); err != nil {
			return err
		}
		verdict, err = predictor.Finish()
		switch {
		case err != nil:
			return p.run.Blame(err)
		case verdict.Samples > 0:
			return nil
		case !p.request.Incremental:
			return errs.Data("%s: no sample meets the conditions of Options.Where", path)
		}
		return add(new(pipeline.Predictions).Frame(p.model))
	})
	return verdict
}

// pass takes one batch of samples.
type pass func(pipeline.Data) error

// scan reads the table once for each pass. A pipe is read once, and held for the later passes.
func (p *prediction) scan(ctx context.Context, path string, genes []string, partition []pipeline.Condition, passes []pass) error {
	options := p.request.ReadOptions(p.model, p.request.Sheet)
	options.GenesIn = p.request.GenesIn
	options.Worksheet = p.request.Worksheet
	options.ValueColumn = p.request.ValueColumn
	options.Encoding = p.request.Encoding
	options.Decimal = p.request.Decimal
	apply := func(step pass, batch *table.Loaded) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		data := pipeline.Data{Table: batch.Table, Sheet: p.request.Sheet, Annotations: annotate(batch, partition), GeneNames: batch.GeneNames}
		return p.run.blame(step(data), []string{path})
	}

	piped := isPipe(path)
	var first *table.Loaded
	var held []*table.Loaded
	samples := 0
	err := input.Scan(path, options, genes, func(batch *table.Loaded) error {
		if first == nil {
			first = batch
		}
		if piped && len(passes) > 1 {
			held = append(held, batch)
		}
		samples += len(batch.Table.Samples)
		return apply(passes[0], batch)
	})
	if err != nil {
		return err
	}
	for _, step := range passes[1:] {
		for _, batch := range held {
			if err := apply(step, batch); err != nil {
				return err
			}
		}
		if piped {
			continue
		}
		if err := input.Scan(path, options, genes, func(batch *table.Loaded) error { return apply(step, batch) }); err != nil {
			return err
		}
	}
	if p.request.Incremental || first == nil {
		return nil
	}
	p.run.describeTable(path, first, samples)
	checksum := first.SHA256
	if !piped {
		checksum, err = input.Checksum(path)
	}
	p.run.addInput(RoleTable, path, checksum)
	return err
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// annotate adds a partition's columns to a batch's own.
func annotate(batch *table.Loaded, partition []pipeline.Condition) *table.Sheet {
	if partition == nil {
		return batch.Annotations
	}
	sheet := &table.Sheet{IDs: batch.Table.Samples}
	if batch.Annotations != nil {
		sheet.Columns = slices.Clone(batch.Annotations.Columns)
	}
	for _, c := range partition {
		if _, err := sheet.Column(c.Column); err != nil {
			sheet.Columns = append(sheet.Columns, table.Column{Name: c.Column, Cells: slices.Repeat([]string{c.Value}, len(sheet.IDs))})
		}
	}
	return sheet
}

package store

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/report"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/layout"
)

// PredictionResult is the result.json of predict.
type PredictionResult struct {
	FormatVersion int      `json:"format_version"`
	Samples       int      `json:"samples"`
	Classes       []string `json:"classes"`
	Predicted     []int    `json:"predicted"`
	Positive      string   `json:"positive"`
	Labelled      int      `json:"labelled"`
	InTraining    int      `json:"in_training"`
	*pipeline.Metrics
	// These are as in pipeline.Verdict.
	Threshold  pipeline.Number              `json:"threshold"`
	Intervals  map[string]pipeline.Interval `json:"intervals,omitempty"`
	Comparison *pipeline.Comparison         `json:"comparison,omitempty"`
	Drift      []pipeline.Drift             `json:"drift,omitempty"`
	WeightLost pipeline.Number              `json:"weight_lost"`
	// Drifted says that some batch has drifted, and Outliers counts the outliers of all batches.
	Drifted  bool   `json:"drifted"`
	Outliers int    `json:"outliers"`
	ModelID  string `json:"model_id,omitempty"`
	// FailedParts lists the parts that an incremental run could not score.
	FailedParts []string `json:"failed_parts,omitempty"`
}

// PredictOptions configure Output.Predict. The zero value will do.
type PredictOptions struct {
	pipeline.PredictOptions
	// Sheet describes the samples. It may be nil.
	Sheet     *table.Sheet
	GenesIn   table.Orientation
	Worksheet string
	// These are as in table.ReadOptions.
	ValueColumn, SampleColumns, Encoding string
	Decimal                              table.Decimal
	// Incremental takes a folder of parts, and scores only those that are new or changed since the last result here.
	Incremental bool
	// AllowEmpty lets a folder without parts remove all earlier scores.
	AllowEmpty bool
}

// prediction is one call of Output.Predict.
type prediction struct {
	*Output
	model       *pipeline.Model
	request     PredictOptions
	failedParts []string
	// listed has the samples that the report shows.
	listed report.Listed
	// addChecks writes the table of samples. It is nil in an incremental run.
	addChecks func(table.Frame) error
}

// Predict streams the table at a path through a model and saves the scores, in memory that does not grow with the
// samples. If some parts of a folder hold bad data, an incremental run saves the others, and returns their verdict with
// the error.
func (o *Output) Predict(ctx context.Context, model *pipeline.Model, path string,
	options PredictOptions) (*pipeline.Verdict, error) {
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
	p := &prediction{Output: o, model: model, request: options}
	if options.Incremental && options.Compare != "" {
		return nil, errs.Usage("%s needs the scores of all samples, which %s does not keep: leave one out",
			option.Compare, option.Incremental)
	}
	if options.Incremental {
		return p.scoreParts(ctx, path)
	}
	return p.save(func(f *folder.Folder) (verdict *pipeline.Verdict) {
		f.Stream(samplesTable, func(add func(table.Frame) error) error {
			p.addChecks = add
			verdict = p.score(ctx, f, predictionsTable, path, "")
			return f.Err()
		})
		return verdict
	})
}

// save calls score to write the predictions, and then adds result.json and the report.
func (p *prediction) save(score func(*folder.Folder) *pipeline.Verdict) (*pipeline.Verdict, error) {
	var verdict *pipeline.Verdict
	err := p.publish(jobPredict, nil, func(f *folder.Folder) {
		verdict = score(f)
		if f.Err() != nil {
			return
		}
		folder.WriteJSON(f, resultFile, PredictionResult{
			FormatVersion: folder.FormatVersion,
			Samples:       verdict.Samples,
			Classes:       p.model.Classes,
			Predicted:     verdict.Predicted,
			Positive:      verdict.Positive,
			Labelled:      verdict.Labelled,
			InTraining:    verdict.InTraining,
			Metrics:       verdict.Metrics,
			Threshold:     verdict.Threshold,
			Intervals:     verdict.Intervals,
			Comparison:    verdict.Comparison,
			Drift:         verdict.Drift,
			WeightLost:    verdict.WeightLost,
			Drifted:       verdict.Drifted() != nil,
			Outliers:      verdict.Outliers(),
			ModelID:       p.model.ID(),
			FailedParts:   p.failedParts,
		})
		scoring := report.Scoring{Model: p.model, Options: p.request.PredictOptions, Verdict: verdict, Listed: p.listed,
			FailedParts: p.failedParts}
		p.addReport(f, func() ([]report.File, error) { return report.Prediction(p.runInfo(false), scoring) })
	})
	if err != nil {
		return nil, err
	}
	p.summarize(report.PredictionText(p.model, verdict))
	return verdict, nil
}

// score streams one table through the model into the named output. The part's name is empty for a whole table.
func (p *prediction) score(ctx context.Context, f *folder.Folder, name, path, partName string) *pipeline.Verdict {
	var verdict *pipeline.Verdict
	f.Stream(name, func(add func(table.Frame) error) error {
		options := p.request.PredictOptions
		if p.request.Incremental {
			options.Name = "the part " + partName
			options.AllowNoLabels = true
		}
		predictor, err := pipeline.NewPredictor(p.model, options)
		if err != nil {
			return err
		}
		classify := func(data pipeline.Data) error {
			predictions, err := predictor.Predict(data)
			if err != nil || len(predictions.Samples) == 0 {
				return err
			}
			p.listed.Add(predictions)
			if p.addChecks != nil {
				if err := p.addChecks(predictions.SampleFrame()); err != nil {
					return err
				}
			}
			return add(predictions.Frame(p.model))
		}
		passes := []pass{classify}
		if p.request.Recenter {
			passes = []pass{predictor.Observe, classify}
		}
		err = p.scan(ctx, path, predictor.Genes(), partitionOf(partName), passes)
		if p.request.Incremental && errors.Is(err, layout.ErrNoRows) {
			p.run.Log(options.Name+" has no rows", false)
		} else if err != nil {
			return err
		}
		verdict, err = predictor.Finish()
		switch {
		case err != nil:
			return p.run.blame(err)
		case verdict.Samples > 0:
			return nil
		case !p.request.Incremental:
			return errs.Data("%s: no sample meets the conditions of %s", path, option.Where)
		}
		return add(predictor.NoPredictions().Frame(p.model))
	})
	return verdict
}

// pass is one sweep over a table. It is called with each batch of samples.
type pass func(pipeline.Data) error

// scan reads the table once for each pass. A pipe is read once, and held for the later passes.
func (p *prediction) scan(ctx context.Context, path string, genes []string, partition []pipeline.Condition,
	passes []pass) error {
	options := p.request.ReadOptions(p.model, p.request.Sheet)
	options.GenesIn = p.request.GenesIn
	options.Worksheet = p.request.Worksheet
	options.ValueColumn = p.request.ValueColumn
	options.SampleColumns = p.request.SampleColumns
	options.Encoding = p.request.Encoding
	options.Decimal = p.request.Decimal
	apply := func(step pass, batch *table.Loaded) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		data := pipeline.Data{Table: batch.Table, Sheet: p.request.Sheet, Annotations: annotate(batch, partition),
			GeneNames: batch.GeneNames}
		return p.run.blame(step(data), path)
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
		err := input.Scan(path, options, genes, func(batch *table.Loaded) error { return apply(step, batch) })
		if err != nil {
			return err
		}
	}
	if p.request.Incremental || first == nil {
		return nil
	}
	if genes == nil {
		p.run.describeTable(path, first, samples, "genes")
	} else {
		p.run.describeTable(path, first, samples, "genes of the model's (any others were passed over)")
	}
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
			sheet.Columns = append(sheet.Columns,
				table.Column{Name: c.Column, Cells: slices.Repeat([]string{c.Value}, len(sheet.IDs))})
		}
	}
	return sheet
}

package store

import (
	"context"
	"errors"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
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
	InTraining    int      `json:"in_training"`
	Repeated      int      `json:"repeated,omitempty"`
	*pipeline.Metrics
	// These are as in pipeline.Verdict.
	Threshold  pipeline.Number              `json:"threshold"`
	Intervals  map[string]pipeline.Interval `json:"intervals,omitempty"`
	Comparison *pipeline.Comparison         `json:"comparison,omitempty"`
	Against    *pipeline.Agreement          `json:"against,omitempty"`
	Drift      []pipeline.Drift             `json:"drift,omitempty"`
	WeightLost pipeline.Number              `json:"weight_lost"`
	// Drifted says that some batch has drifted, and Outliers counts the outliers of all batches.
	Drifted  bool   `json:"drifted"`
	Outliers int    `json:"outliers"`
	ModelID  string `json:"model_id,omitempty"`
	// FailedParts lists the parts that an incremental run could not score.
	FailedParts []string `json:"failed_parts,omitempty"`
	// Parts has the figures of each part that an incremental result holds, by its relative path.
	Parts map[string]PartResult `json:"parts,omitempty"`
}

// PartResult has the figures of one part by itself.
type PartResult struct {
	Samples  int  `json:"samples"`
	Labelled int  `json:"labelled"`
	Drifted  bool `json:"drifted"`
	Outliers int  `json:"outliers"`
	*pipeline.Metrics
	Comparison *pipeline.Comparison `json:"comparison,omitempty"`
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
	model   *pipeline.Model
	request PredictOptions
	// genes are those to read, or nil for all.
	genes []string
	// readerSheet helps the reader to tell the samples. sheet is the same once it has been joined to all of them.
	readerSheet, sheet *table.Sheet
	// listed has the samples that the report shows.
	listed report.Listed
	// These are for an incremental run.
	parts       []report.Part
	failedParts []string
}

// Predict streams the table at a path through a model and saves the scores, and keeps little of each sample in
// memory. If some parts of a folder hold bad data, an incremental run saves the others, and returns their verdict with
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
	predictor, err := pipeline.NewPredictor(model, options.PredictOptions)
	if err != nil {
		return nil, err
	}
	p := &prediction{Output: o, model: model, request: options, genes: predictor.Genes(),
		readerSheet: options.Sheet.Indexed()}
	if options.Incremental {
		return p.scoreParts(ctx, path)
	}
	return p.save(func(f *folder.Folder) (verdict *pipeline.Verdict) {
		f.Stream(samplesTable, func(addChecks func(table.Frame) error) error {
			f.Stream(predictionsTable, func(add func(table.Frame) error) (err error) {
				verdict, err = p.scoreTable(ctx, predictor, path, func(piece *pipeline.Predictions) error {
					p.listed.Add(piece)
					return errors.Join(addChecks(piece.SampleFrame()), add(piece.Frame(model)))
				})
				return err
			})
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
		parts := map[string]PartResult{}
		for _, part := range p.parts {
			v := part.Verdict
			parts[part.Name] = PartResult{v.Samples, v.Labelled, v.Drifted() != nil, v.Outliers(), v.Metrics,
				v.Comparison}
		}
		folder.WriteJSON(f, resultFile, PredictionResult{
			FormatVersion: folder.FormatVersion,
			Samples:       verdict.Samples,
			Classes:       p.model.Classes,
			Predicted:     verdict.Predicted,
			Positive:      verdict.Positive,
			Labelled:      verdict.Labelled,
			InTraining:    verdict.InTraining,
			Repeated:      verdict.Repeated,
			Against:       verdict.Against,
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
			Parts:         parts,
		})
		scoring := report.Scoring{Model: p.model, Options: p.request.PredictOptions, Verdict: verdict, Listed: p.listed,
			Parts: p.parts, FailedParts: p.failedParts}
		p.addReport(f, func() ([]report.File, error) { return report.Prediction(p.runInfo(false), scoring) })
	})
	if err != nil {
		return nil, err
	}
	p.summarize(report.PredictionText(p.model, verdict))
	return verdict, nil
}

// scoreTable streams a whole table through the predictor. With a sheet, it first reads the IDs of all samples.
func (p *prediction) scoreTable(ctx context.Context, predictor *pipeline.Predictor, path string,
	keep func(*pipeline.Predictions) error) (*pipeline.Verdict, error) {
	source := p.scanner(path)
	if p.request.Sheet != nil {
		samples, err := source.names(ctx, true)
		if err != nil {
			return nil, err
		}
		p.sheet, err = p.request.Sheet.Settle(samples)
		if err != nil {
			return nil, p.run.blame(err, path)
		}
	}
	if err := p.classify(ctx, predictor, source, nil, keep); err != nil {
		return nil, err
	}
	genes := "genes of the model's (any others were passed over)"
	if p.genes == nil {
		genes = "genes"
	}
	if source.first != nil {
		p.run.describeTable(path, source.first, source.samples, genes)
	}
	p.run.addInput(RoleTable, path, source.checksum)
	verdict, err := predictor.Finish()
	if err != nil {
		return nil, p.run.blame(err)
	}
	if verdict.Samples == 0 {
		return nil, errs.Data("%s: no sample meets the conditions of %s", path, option.Where)
	}
	return verdict, nil
}

// classify passes on the predictions of each batch that has any. The partition gives the table further columns.
func (p *prediction) classify(ctx context.Context, predictor *pipeline.Predictor, source *scanner,
	partition []pipeline.Condition, keep func(*pipeline.Predictions) error) error {
	dataOf := func(batch *table.Loaded) pipeline.Data {
		return pipeline.Data{Table: batch.Table, Sheet: p.sheet, Annotations: annotate(batch, partition),
			GeneNames: batch.GeneNames}
	}
	if p.request.Recenter {
		err := source.pass(ctx, true, func(batch *table.Loaded) error {
			return p.run.blame(predictor.Observe(dataOf(batch)), source.path)
		})
		if err != nil {
			return err
		}
	}
	return source.pass(ctx, false, func(batch *table.Loaded) error {
		predictions, err := predictor.Predict(dataOf(batch))
		if err == nil && len(predictions.Samples) > 0 {
			err = keep(predictions)
		}
		return p.run.blame(err, source.path)
	})
}

func (p *prediction) scanner(path string) *scanner {
	options := p.request.ReadOptions(p.model, p.readerSheet)
	options.GenesIn = p.request.GenesIn
	options.Worksheet = p.request.Worksheet
	options.ValueColumn = p.request.ValueColumn
	options.SampleColumns = p.request.SampleColumns
	options.Encoding = p.request.Encoding
	options.Decimal = p.request.Decimal
	return &scanner{path: path, options: options, genes: p.genes}
}

package pipeline

import (
	"context"

	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/pipeline/internal/scoring"
)

// Predict classifies the samples of a table, matching genes by name.
func Predict(ctx context.Context, model *Model, data Data, options PredictOptions) (*Predictions, *Verdict, error) {
	p, err := NewPredictor(model, options)
	if err != nil {
		return nil, nil, err
	}
	if options.Recenter {
		if err := p.Observe(data); err != nil {
			return nil, nil, err
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	predictions, err := p.Predict(data)
	if err != nil {
		return nil, nil, err
	}
	p.WarnIfNoneChosen()
	verdict, err := p.Finish()
	if err != nil {
		return nil, nil, err
	}
	return predictions, verdict, nil
}

// NewPredictor is for a table that arrives in pieces. It checks the model and the options.
func NewPredictor(model *Model, options PredictOptions) (*Predictor, error) {
	return scoring.NewPredictor(model, options)
}

// PredictRecords is Predict as a stage between two streams. With a sample in each row and a column named sample,
// it scores each record before it asks for the next.
// Columns beside the genes give the labels and the covariates. The caller still owns the input.
func PredictRecords(ctx context.Context, model *Model, records parquet.RecordReader,
	options PredictOptions) (*PredictionStream, error) {
	return scoring.NewStream(ctx, model, records, options)
}

// Combine judges a model's predictions on separate tables as those of one. A sample that several hold counts only in
// the first.
func Combine(model *Model, options PredictOptions, parts []ScoredPart) (Combined, error) {
	return scoring.Combine(model, options, parts)
}

package scoring

import (
	"context"
	"errors"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table"
)

// PredictionStream is a reader of Arrow records with the columns of Predictions.Frame. It serves one goroutine.
// Check Err once Next has returned false, and call Release.
type PredictionStream struct {
	parquet.RecordReader
	verdict *Verdict
}

// Verdict returns the counts, the warnings and any metrics of all samples.
// It is nil until the stream has ended without an error.
func (s *PredictionStream) Verdict() *Verdict { return s.verdict }

// NewStream scores records as they are asked for. The caller still owns the input.
func NewStream(ctx context.Context, model *Model, records parquet.RecordReader,
	options Settings) (*PredictionStream, error) {
	if records == nil {
		return nil, errs.Usage("the reader of Arrow records is nil")
	}
	if options.Recenter {
		return nil, errs.Usage("%s needs all samples before it can score one: use parquet.ReadRecords and Predict",
			option.Recenter)
	}
	predictor, err := NewPredictor(model, options)
	if err != nil {
		return nil, err
	}
	stream := &PredictionStream{}
	frames := func(yield func(table.Frame, error) bool) {
		verdict, err := predictor.predictEach(interruptible{records, ctx}, func(p *Predictions) bool {
			return yield(p.Frame(model), nil)
		})
		if err != nil && !errors.Is(err, errUnwanted) {
			yield(nil, err)
		}
		stream.verdict = verdict
	}
	stream.RecordReader = parquet.ToRecords(frames, predictor.NoPredictions().Frame(model))
	return stream, nil
}

var errUnwanted = errors.New("the stream was released before its end")

// predictEach passes on the predictions of each batch for as long as they are wanted.
func (p *Predictor) predictEach(records parquet.RecordReader, pass func(*Predictions) (wanted bool)) (*Verdict, error) {
	for batch, err := range parquet.ScanRecords(records, p.options.ReadOptions(p.model, nil), p.Genes()) {
		if err != nil {
			return nil, err
		}
		p.log.AddAll(notes.Log{Notes: batch.Notes, Warnings: batch.Warnings})
		predictions, err := p.Predict(cohort.NewData(batch, nil))
		if err != nil {
			return nil, err
		}
		if len(predictions.Samples) > 0 && !pass(predictions) {
			return nil, errUnwanted
		}
	}
	p.WarnIfNoneChosen()
	return p.Finish()
}

// interruptible ends a reader with a context, even while its records are only being collected.
type interruptible struct {
	parquet.RecordReader
	ctx context.Context
}

func (r interruptible) Next() bool { return r.ctx.Err() == nil && r.RecordReader.Next() }

func (r interruptible) Err() error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	return r.RecordReader.Err()
}

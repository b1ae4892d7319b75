package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// PredictOptions configure Predict. The zero value will do.
type PredictOptions struct {
	// Label is the column with the true classes. It defaults to the model's, if the data has it.
	Label string
	// Positive and Missing default to the model's.
	Positive string
	Missing  Missing
	Where    []Condition
	// GeneMap names the table's probes, for a model that knows its genes by symbol.
	GeneMap map[string]string
	// Recenter standardizes each batch that training did not see on itself or, for a model without batches, the whole table.
	// That assumes the same mix of classes as in training.
	Recenter bool
	// Threshold, which can only be a probability, and Priors take the place of the model's.
	Threshold Threshold
	Priors    Priors
	// MaxMissing is the share of the classifier's weight whose genes the table may lack. They get their training means.
	MaxMissing float64
	// Name is what messages and Drift call the table. It may be empty.
	Name string
	// AllowNoLabels scores a table of which no sample is in the sheet, unless the model needs the sheet's columns.
	AllowNoLabels bool
	// Compare is a column with another classifier's score or call, to be judged on the same labelled samples.
	Compare string
	// OnLog, if set, receives each note and warning as it arises.
	OnLog func(message string, warning bool)
}

// Predictions are the discriminant scores of some samples, one for each of the model's classes.
// lda.Probabilities interprets them.
type Predictions struct {
	Samples []string
	Scores  [][]float64
	// Classes are the true ones, with -1 where a sample has none. It is nil without labels.
	Classes []int
	// Called are the model's calls. With a threshold other than one half, a call need not be the likeliest class.
	Called []int
	// LogOdds are those of the positive class.
	LogOdds []float64

	// ModelID, and the fields after it, are set for new samples only.
	ModelID string
	// Distances are from the nearest mix of the classes' means, in training standard deviations. Outliers marks those beyond
	// the model's limit.
	Distances []float64
	Outliers  []bool
	// Missing is the share of the model's genes that each sample has no value for.
	Missing []float64
}

func (p *Predictions) decide(model *Model) {
	p.Called = model.Rule.Decision.CallAll(p.Scores)
	p.LogOdds = cellsOf(p.Scores, func(scores []float64) float64 { return lda.LogOdds(scores, model.Positive) })
}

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
	p.warnIfNoneChosen()
	verdict, err := p.Finish()
	return predictions, verdict, err
}

// Predictor classifies a table that arrives in pieces. It keeps nothing of a sample but the scores of a labelled one.
// It serves one goroutine.
type Predictor struct {
	// model has the options' positive class, threshold and priors.
	model     *Model
	geneCount int
	options   PredictOptions
	log       *logger
	verdict   Verdict

	modelID string
	space   classSpace
	scatter Scatter

	// observed and scored go by the model's batches. scoredByColumn has those of the sheet, and nil for a column
	// with too many.
	observed       map[string]*spread
	scored         batchTallies
	scoredByColumn map[string]batchTallies
	labelled       Predictions
	// rivalCells holds each labelled sample's cell of the column to compare.
	rivalCells []string
	joinError  error
	joined     bool
	// offered counts the samples before the conditions.
	offered int
}

// NewPredictor checks the model and the options.
func NewPredictor(model *Model, options PredictOptions) (*Predictor, error) {
	if err := model.Validate(); err != nil {
		return nil, err
	}
	if err := errors.Join(options.Missing.validate(), options.Threshold.validate(), options.Priors.validate()); err != nil {
		return nil, err
	}
	if !(options.MaxMissing >= 0 && options.MaxMissing <= 1) {
		return nil, errs.Usage("Options.MaxMissing is a share between 0 and 1, not %g", options.MaxMissing)
	}
	modelID := model.ID()
	options.Missing = cmp.Or(options.Missing, model.Missing, MissingError)
	options.Positive = spelledAs(model.Classes, []string{cmp.Or(options.Positive, model.Classes[model.Positive])})[0]
	if !slices.Contains(model.Classes, options.Positive) {
		return nil, errs.Data("Options.Positive is %q, but the model's classes are %s", options.Positive, some(model.Classes))
	}
	model, err := model.operatedAt(slices.Index(model.Classes, options.Positive), options.Priors, options.Threshold)
	if err != nil {
		return nil, err
	}
	return &Predictor{model: model, geneCount: model.geneCount(), options: options, log: newLogger(options.OnLog),
		observed: map[string]*spread{}, scored: batchTallies{}, scoredByColumn: map[string]batchTallies{},
		modelID: modelID, space: newClassSpace(model), scatter: model.scatter(),
		verdict: Verdict{Predicted: make([]int, len(model.Classes)), Positive: options.Positive, Threshold: model.Threshold()}}, nil
}

// Genes lists the names that the predictor may look for in a table, or nil if it needs every gene.
func (p *Predictor) Genes() []string {
	if p.model.Transform.NeedsAllGenes() || p.options.GeneMap != nil {
		return nil
	}
	return distinct(slices.Concat(p.model.Sources[:p.geneCount], p.model.Genes[:p.geneCount]))
}

// piece is some samples, cleaned but not yet standardized.
type piece struct {
	Predictions
	x       *mat.Dense
	batches []batchOf
	// batchColumns are the sheet's other columns of batches.
	batchColumns []table.Column
	// rivalCells is nil unless there is a column to compare.
	rivalCells []string
}

func (p *Predictor) read(d Data) (*piece, error) {
	if d.Table != nil && len(d.Table.Genes) == 0 {
		return nil, p.lacks(upTo(p.geneCount))
	}
	j, err := join(d, p.log)
	needsSheet := len(p.model.Recipe.Adjustments)+len(p.model.Covariates)+len(p.options.Where) > 0
	switch {
	case err == nil:
		p.joined = true
	case j == nil || needsSheet:
		return nil, err
	default: // labels may cover only a later piece
		p.joinError = err
		j.rows = slices.Repeat([]int{-1}, len(d.Table.Samples))
	}
	samples, err := j.where(p.options.Where)
	if err != nil || len(samples) == 0 {
		return &piece{}, err
	}
	if err := j.checkCommas(p.model, samples); err != nil {
		return nil, err
	}
	t, err := p.modelGenes(withoutNamed(subset(d.Table, samples), p.model.Copies), d.geneMap(p.options.GeneMap, nil), d.repeatedGenes())
	if err != nil {
		return nil, err
	}
	missing := cellsOf(countMissing(t), func(count int) float64 { return float64(count) / float64(max(1, p.geneCount)) })
	beside, err := j.predictorTable(p.model.Covariates, samples, p.options.Missing)
	if err != nil {
		return nil, fmt.Errorf("the model has covariates: %w", err)
	}
	t, err = withPredictors(t, beside)
	if err != nil {
		return nil, err
	}
	recipe := p.model.Recipe.InOrder()
	var covariates []screen.Covariate
	for _, a := range recipe.Adjustments {
		covariate, err := j.covariate(a.Name, a.Levels != nil, samples)
		if err != nil {
			return nil, fmt.Errorf("the model adjusts for %q: %w", a.Name, err)
		}
		covariate.Levels = spelledAs(a.Levels, covariate.Levels)
		covariates = append(covariates, covariate)
	}
	out := &piece{Predictions: Predictions{Samples: t.Samples, ModelID: p.modelID, Missing: missing}, x: recipe.Clean(t, covariates, upTo(len(samples)))}
	out.batches, err = p.batchesOf(covariates, t.Samples)
	if err != nil {
		return nil, err
	}
	out.batchColumns = p.batchColumns(j, samples)
	if p.options.Compare != "" {
		cells, err := j.column(p.options.Compare)
		if err != nil {
			return nil, err
		}
		out.rivalCells = pick(cells, samples)
	}
	labels, err := j.column(cmp.Or(p.options.Label, p.model.Label))
	switch {
	case err == nil:
		out.Classes, err = numberClasses(pick(labels, samples), p.model.Classes, t)
		return out, err
	case p.options.Label != "":
		return nil, err
	}
	return out, nil
}

// Observe takes note of a piece for Recenter. All pieces must be observed before any is predicted.
func (p *Predictor) Observe(d Data) error {
	piece, err := p.read(d)
	if err != nil {
		return err
	}
	for sample, batch := range piece.batches {
		if p.observed[batch.name] == nil {
			p.observed[batch.name] = &spread{}
		}
		p.observed[batch.name].add(piece.x, sample)
	}
	return nil
}

// Predict classifies a piece.
func (p *Predictor) Predict(d Data) (*Predictions, error) {
	piece, err := p.read(d)
	if err != nil {
		return nil, err
	}
	p.offered += len(d.Table.Samples)
	if piece.x == nil {
		return p.NoPredictions(), nil
	}
	// Drift is measured on the values as they arrived, since recentring would hide it.
	arrived := piece.x
	if p.options.Recenter {
		arrived = mat.DenseCopyOf(piece.x)
		p.model.Recipe.Standardize(arrived)
	}
	if err := p.recenter(piece); err != nil {
		return nil, err
	}
	p.model.Recipe.Standardize(piece.x)
	p.measureDistances(piece)
	p.tally(piece, arrived)
	piece.Scores = scoreAll(&p.model.Rule, piece.x)
	piece.decide(p.model)
	for s, called := range piece.Called {
		p.verdict.Samples++
		p.verdict.Predicted[called]++
		if piece.Classes == nil || piece.Classes[s] < 0 {
			continue
		}
		p.labelled.Classes = append(p.labelled.Classes, piece.Classes[s])
		p.labelled.Scores = append(p.labelled.Scores, piece.Scores[s])
		p.labelled.Called = append(p.labelled.Called, called)
		if piece.rivalCells != nil {
			p.labelled.Samples = append(p.labelled.Samples, piece.Samples[s])
			p.rivalCells = append(p.rivalCells, piece.rivalCells[s])
		}
	}
	return &piece.Predictions, checkScores(piece.Scores, piece.Samples)
}

// NoPredictions has the columns of this predictor's predictions, and no sample.
func (p *Predictor) NoPredictions() *Predictions { return &Predictions{ModelID: p.modelID} }

func (p *Predictor) measureDistances(c *piece) {
	// A sample that is mostly filled in with means lies near the classes, but tells nothing.
	const mostMissing = 0.5
	c.Distances = p.space.distances(c.x)
	for sample, distance := range c.Distances {
		c.Outliers = append(c.Outliers, distance > p.scatter.Limit || c.Missing[sample] > mostMissing)
	}
}

// warnIfNoneChosen is for a whole table. One part of a folder may well have no sample that meets the conditions.
func (p *Predictor) warnIfNoneChosen() {
	if p.verdict.Samples == 0 && len(p.options.Where) > 0 {
		p.log.warn("no sample meets the conditions of Options.Where")
	}
}

// Finish warns about batches that are far from the training scale, and measures the labelled samples.
func (p *Predictor) Finish() (*Verdict, error) {
	switch {
	case p.joined || p.joinError == nil:
	case p.options.AllowNoLabels:
		p.log.warn("%s was scored without labels: %v", p.tableName(), p.joinError)
	default:
		return nil, p.joinError
	}
	v := p.verdict
	if len(p.options.Where) > 0 {
		p.log.note("Options.Where kept %d of %d samples", v.Samples, p.offered)
	}
	v.Drift = p.drifts()
	v.Labelled = len(p.labelled.Classes)
	ours := judged{len(p.model.Classes), p.model.Positive, p.labelled.Classes, p.labelled.Called, p.labelled.Scores}
	if v.Labelled > 0 {
		v.Metrics = new(ours.metrics())
		v.Intervals = ours.intervals(*v.Metrics, 1).byKey()
	}
	if p.options.Compare != "" {
		var err error
		v.Comparison, err = p.compare(ours)
		if err != nil {
			return nil, err
		}
	}
	if v.Labelled > 0 && v.Labelled < v.Samples {
		p.log.note("%d of %d samples have no label and are not in the metrics", v.Samples-v.Labelled, v.Samples)
	}
	v.Log = p.log.Log
	return &v, nil
}

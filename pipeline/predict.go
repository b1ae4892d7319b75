package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/ids"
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

	observed, scored map[string]*spread // by batch
	labelled         Predictions
	// rivalCells holds each labelled sample's cell of the column to compare.
	rivalCells []string
	joinError  error
	joined     bool
}

// NewPredictor checks the model and the options.
func NewPredictor(model *Model, options PredictOptions) (*Predictor, error) {
	if err := model.Validate(); err != nil {
		return nil, err
	}
	if err := errors.Join(options.Missing.validate(), options.Threshold.validate(), options.Priors.validate()); err != nil {
		return nil, err
	}
	options.Missing = cmp.Or(options.Missing, model.Missing, MissingError)
	options.Positive = cmp.Or(options.Positive, model.Classes[model.Positive])
	if !slices.Contains(model.Classes, options.Positive) {
		return nil, errs.Data("Options.Positive is %q, but the model's classes are %s", options.Positive, some(model.Classes))
	}
	model, err := model.operatedAt(slices.Index(model.Classes, options.Positive), options.Priors, options.Threshold)
	if err != nil {
		return nil, err
	}
	return &Predictor{model: model, geneCount: model.geneCount(), options: options, log: newLogger(options.OnLog),
		observed: map[string]*spread{}, scored: map[string]*spread{},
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
	// rivalCells is nil unless there is a column to compare.
	rivalCells []string
}

func (p *Predictor) read(d Data) (*piece, error) {
	if d.Table != nil && len(d.Table.Genes) == 0 {
		return nil, p.lacks(p.model.Sources[:p.geneCount])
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
	t, err := p.modelGenes(subset(d.Table, samples), d.geneMap(p.options.GeneMap, nil), d.repeatedGenes())
	if err != nil {
		return nil, err
	}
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
		covariates = append(covariates, covariate)
	}
	out := &piece{Predictions: Predictions{Samples: t.Samples}, x: recipe.Clean(t, covariates, upTo(len(samples)))}
	out.batches, err = p.batchesOf(covariates, t.Samples)
	if err != nil {
		return nil, err
	}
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

// modelGenes returns the model's genes, in its order and transformed.
func (p *Predictor) modelGenes(t *table.Table, symbols map[string]string, repeated []string) (*table.Table, error) {
	m := p.model
	names := newGeneNames(t.Genes, symbols, p.log)
	var err error
	if m.Transform.NeedsAllGenes() {
		if len(t.Genes) != m.TableGenes {
			p.log.warn("the table has %d genes and the training table had %d; %s totals them all, so the scales may differ", len(t.Genes), m.TableGenes, m.Transform)
		}
		t, err = m.Transform.Apply(t)
		if err != nil {
			return nil, err
		}
	}
	var absent []string
	var columns []int
	for at, source := range m.Sources[:p.geneCount] {
		g, ok := names.index[source]
		if !ok {
			g, ok = names.index[m.Genes[at]]
		}
		if !ok {
			absent = append(absent, source)
			continue
		}
		columns = append(columns, g)
	}
	if absent != nil {
		return nil, p.lacks(absent)
	}
	if err := p.checkRepeats(pick(t.Genes, columns), repeated, slices.IsSorted(columns)); err != nil {
		return nil, err
	}
	chosen := withGenes(t, columns)
	if r := m.Reference; r != nil {
		if shared := ids.Shared(r.Genes, slices.Concat(t.Genes, names.names)); 2*shared < len(r.Genes) {
			return nil, errs.Data("the table has only %d of the %d genes against which tmm scales a sample: give all genes, named as in training", shared, len(r.Genes))
		}
		chosen = r.Apply(t, r.Sizes(t, placeIn(names.index)), columns)
	}
	chosen.Genes = m.Genes[:p.geneCount]
	if p.options.Missing == MissingError {
		err = checkMissing(chosen, MissingError, p.log)
	} else if slices.ContainsFunc(chosen.Values, math.IsNaN) {
		p.log.warn("missing values got their gene's mean in the training samples")
		warnIfMostlyMissing(chosen, p.log)
	}
	if err != nil || m.Transform.NeedsAllGenes() {
		return chosen, err
	}
	return m.Transform.Apply(chosen)
}

// checkRepeats lets genes that share a name through only if the table is laid out as the training table was.
func (p *Predictor) checkRepeats(matched, repeated []string, inTrainingOrder bool) error {
	for at, name := range matched {
		now := slices.Contains(repeated, name)
		before := slices.Contains(p.model.Repeated, p.model.Sources[at])
		if now != before || now && !inTrainingOrder {
			return errs.Data("several genes share the name of %q, here or in the training table, and nothing tells which is the model's: "+
				"give them distinct names, or keep the training table's genes and their order", name)
		}
		if now {
			p.log.warn("genes that share a name were matched by their order in the table")
		}
	}
	return nil
}

func (p *Predictor) lacks(absent []string) error {
	return errs.Data("the table lacks %d of the model's %d genes: %s. Add them, name its probes with Options.GeneMap, or check Options.GenesIn",
		len(absent), p.geneCount, some(absent))
}

// Observe takes note of a piece for Recenter. All pieces must be observed before any is predicted.
func (p *Predictor) Observe(d Data) error {
	piece, err := p.read(d)
	if err == nil && piece.x != nil {
		piece.addTo(p.observed)
	}
	return err
}

// Predict classifies a piece.
func (p *Predictor) Predict(d Data) (*Predictions, error) {
	piece, err := p.read(d)
	if err != nil {
		return nil, err
	}
	if piece.x == nil {
		return &Predictions{}, nil
	}
	if err := p.recenter(piece); err != nil {
		return nil, err
	}
	piece.addTo(p.scored)
	p.model.Recipe.Standardize(piece.x)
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

// warnIfNoneChosen is for a whole table. One part of a folder may well have no sample that meets the conditions.
func (p *Predictor) warnIfNoneChosen() {
	if p.verdict.Samples == 0 && len(p.options.Where) > 0 {
		p.log.warn("no sample meets the conditions of Options.Where")
	}
}

// Finish warns about batches that are far from the training scale, and measures the labelled samples.
func (p *Predictor) Finish() (*Verdict, error) {
	if !p.joined && p.joinError != nil {
		return nil, p.joinError
	}
	p.checkScale()
	v := p.verdict
	v.Labelled = len(p.labelled.Classes)
	ours := judged{len(p.model.Classes), p.model.Positive, p.labelled.Classes, p.labelled.Called, p.labelled.Scores}
	if v.Labelled > 0 {
		v.Metrics = new(ours.metrics())
		v.Intervals = ours.intervals().byKey()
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

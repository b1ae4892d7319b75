package scoring

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// Settings configure Predict. The zero value will do.
type Settings struct {
	// Label is the column with the true classes. It defaults to the model's, if the data has it.
	Label string
	// Positive and Missing default to the model's.
	Positive string
	Missing  cohort.Missing
	Where    []cohort.Condition
	// GeneMap names the table's probes, for a model that knows its genes by symbol.
	GeneMap map[string]string
	// Recenter standardizes each batch that training did not see on itself or, for a model without batches, the whole
	// table. Finish refuses a batch with another mix of classes than training had.
	Recenter bool
	// Threshold, which can only be a probability, and Priors take the place of the model's.
	Threshold training.Threshold
	Priors    training.Priors
	// MaxMissing is the share of the classifier's weight whose genes the table may lack. They get their training means.
	MaxMissing float64
	// Name is what messages and Drift call the table. It may be empty.
	Name string
	// IsPart is for a verdict that goes into another, as in Combine. It then has no intervals, and may have nothing
	// to compare.
	IsPart bool
	// Compare is a column with another classifier's score or call, to be judged on the same labelled samples.
	Compare string
	// Against is a second model, to be judged on the same samples.
	Against *Model
	// OnLog, if set, receives each note and warning as it arises.
	OnLog func(message string, warning bool)
}

// Predictor classifies a table that arrives in pieces. It keeps nothing of a sample but the scores of a labelled one.
// It serves one goroutine. Give the pieces a sheet from Sheet.Settle, so that each is joined as the whole would be.
type Predictor struct {
	// model has the options' positive class, threshold and priors.
	model     *Model
	geneCount int
	options   Settings
	log       *notes.Logger
	verdict   Verdict

	modelID string
	space   classSpace
	scatter Scatter
	trained map[uint64]bool
	// shares are those of the classes in training.
	shares         []float64
	isScaleChecked bool

	// observed, mixes and scored go by the model's batches. scoredByColumn has those of the sheet, and nil for a column
	// with too many.
	observed       map[string]*spread
	mixes          map[string]*mixTally
	scored         batchTallies
	scoredByColumn map[string]batchTallies
	labelled       Predictions
	// second is nil unless there is a model to compare with.
	second    *secondModel
	joinError error
	joined    bool
	// offered counts the samples before the conditions.
	offered int
}

// NewPredictor checks the model and the options.
func NewPredictor(model *Model, options Settings) (*Predictor, error) {
	if err := model.Validate(); err != nil {
		return nil, err
	}
	if err := errors.Join(options.Missing.Validate(), options.Threshold.Validate(),
		options.Priors.Validate()); err != nil {
		return nil, err
	}
	if !(options.MaxMissing >= 0 && options.MaxMissing <= 1) {
		return nil, errs.Usage("%s is a share between 0 and 1, not %g", option.MaxMissing, options.MaxMissing)
	}
	modelID, shares := model.ID(), model.trainingShares()
	options.Positive = cohort.SpelledAs(model.Classes,
		[]string{cmp.Or(options.Positive, model.Classes[model.Positive])})[0]
	if !slices.Contains(model.Classes, options.Positive) {
		return nil, errs.Data("%s is %q, but the model's classes are %s",
			option.Positive, options.Positive, ids.Some(model.Classes))
	}
	model, err := model.operatedAt(slices.Index(model.Classes, options.Positive), options.Priors, options.Threshold)
	if err != nil {
		return nil, err
	}
	var second *secondModel
	var agreement *Agreement
	if options.Against != nil {
		second, err = newSecondModel(model, options)
		if err != nil {
			return nil, err
		}
		agreement = &Agreement{ModelID: second.modelID}
	}
	options.Missing = cmp.Or(options.Missing, model.Missing, cohort.MissingError)
	return &Predictor{model: model, geneCount: model.geneCount(), options: options, log: notes.NewLogger(options.OnLog),
		observed: map[string]*spread{}, scored: batchTallies{}, scoredByColumn: map[string]batchTallies{},
		modelID: modelID, space: newClassSpace(model), scatter: model.Scatter, trained: model.trainingSet(),
		shares: shares, mixes: map[string]*mixTally{}, second: second,
		verdict: Verdict{Predicted: make([]int, len(model.Classes)), Positive: options.Positive,
			Threshold: model.Threshold(), Against: agreement}}, nil
}

// Genes lists the names that the predictor may look for in a table, or nil if it needs every gene.
func (p *Predictor) Genes() []string {
	if p.model.Transform.NeedsAllGenes() || p.options.GeneMap != nil {
		return nil
	}
	genes := slices.Concat(p.model.Sources[:p.geneCount], p.model.Genes[:p.geneCount])
	if p.second == nil {
		return lists.Distinct(genes)
	}
	others := p.second.Genes()
	if others == nil {
		return nil
	}
	return lists.Distinct(slices.Concat(genes, others))
}

// piece is some samples, cleaned but not yet standardized.
type piece struct {
	Predictions
	x       *mat.Dense
	batches []batchOf
	// batchColumns are the sheet's other columns of batches.
	batchColumns []table.Column
}

func (p *Predictor) read(d cohort.Data) (*piece, error) {
	if d.Table != nil && len(d.Table.Genes) == 0 {
		return nil, p.lacks(lists.UpTo(p.geneCount))
	}
	j, err := cohort.Join(d, p.log)
	needsSheet := len(p.model.Recipe.Adjustments)+len(p.model.Covariates)+len(p.options.Where) > 0
	switch {
	case err == nil:
		p.joined = true
	case j == nil || needsSheet:
		return nil, err
	default: // labels may cover only a later piece
		p.joinError = err
		j.Rows = slices.Repeat([]int{-1}, len(d.Table.Samples))
	}
	samples, err := j.Where(p.options.Where)
	if err != nil || len(samples) == 0 {
		return &piece{}, err
	}
	if err := j.CheckCommas(p.model.numericColumns(), p.model.DecimalCommas, samples); err != nil {
		return nil, err
	}
	t, err := p.modelGenes(cohort.WithoutNamed(d.Table.WithSamples(samples), p.model.Copies),
		d.GeneMap(p.options.GeneMap, nil), d.Table.Repeated)
	if err != nil {
		return nil, err
	}
	missing := lists.Map(cohort.CountMissing(t), func(count int) float64 {
		return float64(count) / float64(max(1, p.geneCount))
	})
	beside, err := j.CovariateTable(p.model.Covariates, samples, p.options.Missing)
	if err != nil {
		return nil, fmt.Errorf("the model has covariates: %w", err)
	}
	t, err = cohort.WithCovariates(t, beside)
	if err != nil {
		return nil, err
	}
	recipe := p.model.Recipe.InOrder()
	var covariates []screen.Covariate
	for _, a := range recipe.Adjustments {
		covariate, err := j.Adjustment(a.Name, a.Levels != nil, samples)
		if err != nil {
			return nil, fmt.Errorf("the model adjusts for %q: %w", a.Name, err)
		}
		covariate.Levels = cohort.SpelledAs(a.Levels, covariate.Levels)
		covariates = append(covariates, covariate)
	}
	out := &piece{Predictions: Predictions{Samples: t.Samples, ModelID: p.modelID, Missing: missing},
		x: recipe.Clean(t, covariates, lists.UpTo(len(samples)))}
	out.batches, err = p.batchesOf(covariates, t.Samples)
	if err != nil {
		return nil, err
	}
	out.batchColumns = p.batchColumns(j, samples)
	if p.options.Compare != "" {
		cells, err := j.Column(p.options.Compare)
		if err != nil {
			return nil, err
		}
		out.Compared = lists.Pick(cells, samples)
	}
	labels, err := j.Column(cmp.Or(p.options.Label, p.model.Label))
	switch {
	case err == nil:
		out.Classes, err = cohort.NumberClasses(lists.Pick(labels, samples), p.model.Classes, t)
		return out, err
	case p.options.Label != "":
		return nil, err
	}
	return out, nil
}

// Observe takes note of a piece for Recenter. All pieces must be observed before any is predicted.
func (p *Predictor) Observe(d cohort.Data) error {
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
	if p.second != nil {
		return blameSecond(p.second.Observe(d))
	}
	return nil
}

// Predict classifies a piece.
func (p *Predictor) Predict(d cohort.Data) (*Predictions, error) {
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
	piece.InTraining = lists.Map(digestsOf(arrived), func(digest uint64) bool { return p.trained[digest] })
	p.tallyMix(piece)
	p.measureDistances(piece)
	p.tally(piece, arrived)
	piece.Scores = p.model.Rule.ScoreAll(piece.x)
	piece.decide(p.model)
	if err := CheckScores(piece.Scores, piece.Samples); err != nil {
		return nil, err
	}
	if p.second != nil {
		piece.Against, err = p.second.predict(d)
		if err != nil {
			return nil, err
		}
	}
	p.count(&piece.Predictions, lists.UpTo(len(piece.Samples)))
	return &piece.Predictions, nil
}

// NoPredictions has the columns of this predictor's predictions, and no sample.
func (p *Predictor) NoPredictions() *Predictions {
	none := &Predictions{ModelID: p.modelID}
	if p.second != nil {
		none.Against = p.second.NoPredictions()
	}
	return none
}

func (p *Predictor) measureDistances(c *piece) {
	// A sample that is mostly filled in with means lies near the classes, but tells nothing.
	const mostMissing = 0.5
	c.Distances = p.space.distances(c.x)
	for sample, distance := range c.Distances {
		c.Outliers = append(c.Outliers, distance > p.scatter.Limit || c.Missing[sample] > mostMissing)
	}
}

// WarnIfNoneChosen is for a whole table. One part of a folder may well have no sample that meets the conditions.
func (p *Predictor) WarnIfNoneChosen() {
	if p.verdict.Samples == 0 && len(p.options.Where) > 0 {
		p.log.Warn("no sample meets the conditions of %s", option.Where)
	}
}

// Finish warns about batches that are far from the training scale, and measures the labelled samples.
func (p *Predictor) Finish() (*Verdict, error) {
	if !p.joined && p.joinError != nil {
		return nil, p.joinError
	}
	if err := p.checkMixes(); err != nil {
		return nil, err
	}
	if p.second != nil {
		verdict, err := p.second.Finish()
		if err != nil {
			return nil, blameSecond(err)
		}
		for _, warning := range verdict.Warnings {
			p.log.Warn("with the model of %s: %s", option.Against, warning)
		}
	}
	if len(p.options.Where) > 0 {
		p.log.Note("%s kept %d of %d samples", option.Where, p.verdict.Samples, p.offered)
	}
	p.verdict.Drift = p.drifts()
	verdict, err := p.judge(!p.options.IsPart)
	if err != nil {
		return nil, err
	}
	verdict.Log = p.log.Log
	return verdict, nil
}

// ReadOptions returns what a reader should know of a table that the model is to classify. The sheet may be nil.
func (o Settings) ReadOptions(model *Model, sheet *table.Sheet) table.ReadOptions {
	columns := []string{model.Label, o.Label, o.Compare}
	for _, covariate := range model.Covariates {
		columns = append(columns, covariate.Column)
	}
	for _, adjustment := range model.Recipe.Adjustments {
		columns = append(columns, adjustment.Name)
	}
	options := cohort.ReadOptions(sheet, cmp.Or(o.Missing, model.Missing), o.Where, columns)
	options.KnownGenes = model.Sources
	if second := o.Against; second != nil {
		o.Against = nil
		others := o.ReadOptions(second, sheet)
		options.Annotations = slices.Concat(options.Annotations, others.Annotations)
		options.KnownGenes = slices.Concat(options.KnownGenes, others.KnownGenes)
	}
	return options
}

// CheckScores refuses a sample whose score has overflowed.
func CheckScores(scores [][]float64, samples []string) error {
	for s, row := range scores {
		if slices.ContainsFunc(row, func(v float64) bool { return !table.Number(v).Defined() }) {
			return errs.Data("sample %q has values so far from the training samples' that it cannot be scored: "+
				"check them", samples[s])
		}
	}
	return nil
}

package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/screen"
)

// ModelVersion is the latest format version that Train makes and Predict takes.
// A model gets the earliest version that can state it, so that an older thetacut refuses only what it would misapply.
const ModelVersion = 2

// Model is everything that Predict needs. Its JSON is a model folder's model.json.
type Model struct {
	FormatVersion int              `json:"format_version"`
	Transform     screen.Transform `json:"transform"`
	Missing       Missing          `json:"missing"`
	// Label is the column that held the classes, and Positive an index into Classes.
	Label    string   `json:"label"`
	Classes  []string `json:"classes"`
	Positive int      `json:"positive"`
	// Genes are the names in the network, and Sources the names in the training table. They differ after a gene map.
	Genes   []string `json:"genes"`
	Sources []string `json:"sources"`
	// Repeated lists the sources that shared a name in the training table.
	Repeated []string `json:"repeated,omitempty"`
	// TableGenes is the number of genes in the training table, all of which count towards log-cpm.
	TableGenes int           `json:"table_genes"`
	Recipe     screen.Recipe `json:"recipe"`
	Rule       lda.Rule      `json:"rule"`
	// Reference is set if the transform is TMM.
	Reference *screen.Reference `json:"reference,omitempty"`
	// Composition is set if the transform is log-cpm.
	Composition *screen.Composition `json:"composition,omitempty"`
	// Scatter is nil in a model of release 1.
	Scatter *Scatter `json:"scatter,omitempty"`
	// Copies are the columns of the training table that only repeated one about the samples. They count towards no library size.
	Copies []string `json:"copies,omitempty"`
	// DecimalCommas lists the sheet's columns that were written with those.
	DecimalCommas []string `json:"decimal_commas,omitempty"`
	// Covariates give the last of Genes.
	Covariates []Covariate `json:"covariates,omitempty"`
	// Aimed is the threshold that training was asked for.
	Aimed Threshold `json:"aimed,omitzero"`
}

// ID is a digest of all that the model holds.
func (m *Model) ID() string {
	const digits = 16
	encoded, _ := json.Marshal(m) // a model that cannot be encoded cannot be stored either
	return fmt.Sprintf("%x", sha256.Sum256(encoded))[:digits]
}

func (m *Model) earliestVersion() int {
	if m.Rule.Mixture != nil || m.Rule.Decision.Cut != nil || m.Covariates != nil || m.Reference != nil {
		return 2
	}
	return 1
}

// covariateVariables names the last of Genes, which are no genes.
func (m *Model) covariateVariables() (names []string) {
	for _, c := range m.Covariates {
		names = append(names, c.variables()...)
	}
	return names
}

// geneCount leaves out the covariates.
func (m *Model) geneCount() int { return len(m.Genes) - len(m.covariateVariables()) }

// UnmarshalJSON lets the recipe of a model that was stored without its columns find the genes by name.
func (m *Model) UnmarshalJSON(data []byte) error {
	type fields Model
	if err := json.Unmarshal(data, (*fields)(m)); err != nil {
		return err
	}
	for at := range min(len(m.Recipe.Genes), len(m.Sources)) {
		if gene := &m.Recipe.Genes[at]; gene.Column == screen.UnknownColumn {
			gene.Name = m.Sources[at]
		}
	}
	return nil
}

// Trained is a model, its network, and its scores for the samples that it was trained on.
type Trained struct {
	Model       *Model
	Network     *Network
	Predictions *Predictions
}

// Train runs the stages of Evaluate once, on all samples.
// If ctx ends it returns ctx's error together with the best model so far, if there is one.
func Train(ctx context.Context, data Data, options Options) (*Trained, error) {
	options.Stability = 0
	options.Compare = ""
	if err := options.validateClassifying(); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	s, err := newStudy(data, o, true)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(o.footprint(1+min(o.Threads, o.Folds)), memlimit.Memory()); err != nil {
		return nil, err
	}
	name, estimator, err := o.onlyEstimator()
	if err != nil {
		return nil, err
	}
	trainer, err := s.newTrainer(upTo(len(s.Samples)), wholeCohort, o.Threads)
	if err != nil {
		return nil, err
	}
	if err := s.checkAll(trainer.sets[0], o.requiredEdges()); err != nil {
		return nil, err
	}
	s.log.addAll(Log{Warnings: trainer.warnings})
	s.protocol.Classifier.NoFolds = trainer.folds == nil
	chosen, err := trainer.choose(ctx, estimator)
	if err != nil {
		return nil, err
	}
	set := chosen.trainingSet
	network, jobErr := s.network(ctx, name, chosen.estimator, chosen.training)
	if network == nil {
		return nil, jobErr
	}
	network.Path = append(chosen.trials, network.Path...)
	if jobErr == nil {
		network.Scores, jobErr = set.score(network, o.Truth, nil, o.Threads)
	}
	rule, err := trainer.rule(set, network.Estimate, chosen.heldOut)
	if err != nil {
		return nil, err
	}
	model := &Model{
		Transform:   o.Transform,
		Missing:     o.Missing,
		Label:       s.Label,
		Classes:     s.ClassNames,
		Positive:    s.Positive,
		Genes:       network.Genes,
		Sources:     pick(set.genes.sources, set.columns),
		TableGenes:  s.TableGenes,
		Recipe:      *set.recipe,
		Rule:        *rule,
		Reference:   set.reference,
		Composition: s.external.composition,
		Covariates:  s.covariates,
		Aimed:       o.Threshold,
		Copies:      s.protocol.Copies,

		DecimalCommas: s.decimalCommas,
	}
	model.FormatVersion = model.earliestVersion()
	if set.covariates < len(model.covariateVariables()) {
		return nil, errs.Data("one of the covariates %s is constant: leave it out", some(o.Covariates))
	}
	model.Repeated = slices.DeleteFunc(data.repeatedGenes(), func(name string) bool { return !slices.Contains(model.Sources, name) })
	x := s.preparer.values(set, set.samples)
	model.Scatter = newClassSpace(model).scatterOf(x)
	own := &Predictions{Samples: s.Samples, Classes: s.Classes, Scores: scoreAll(&model.Rule, x)}
	own.decide(model)
	return &Trained{Model: model, Network: network, Predictions: own}, jobErr
}

// Validate reports a model from a later format version, or one whose parts do not fit together. The error matches ErrData.
func (m *Model) Validate() error {
	if m == nil {
		return errs.Usage("there is no model")
	}
	if m.FormatVersion > ModelVersion {
		return errs.Data("the model has format version %d, and this thetacut reads up to version %d: upgrade thetacut", m.FormatVersion, ModelVersion)
	}
	if m.FormatVersion < m.earliestVersion() || !m.hasClasses() || !m.hasRule() || !m.hasDecision() || !m.hasRecipe() {
		return errs.Data("the model is damaged, since its parts do not fit together: train it again")
	}
	return nil
}

func (m *Model) hasClasses() bool {
	return len(m.Classes) > 1 && slices.IsSorted(m.Classes) && m.Positive >= 0 && m.Positive < len(m.Classes)
}

func (m *Model) hasRule() bool {
	if len(m.Rule.Weights) != len(m.Classes) || len(m.Rule.Offsets) != len(m.Classes) {
		return false
	}
	return !slices.ContainsFunc(m.Rule.Weights, func(weights []float64) bool { return len(weights) != len(m.Genes) })
}

func (m *Model) hasDecision() bool {
	d := m.Rule.Decision
	if d.Priors != nil && (len(d.Priors) != len(m.Classes) || slices.Min(d.Priors) <= 0) {
		return false
	}
	return d.Cut == nil || d.Cut.Class >= 0 && d.Cut.Class < len(m.Classes)
}

func (m *Model) hasRecipe() bool {
	genes := len(m.Genes)
	if m.geneCount() < 0 || !slices.Equal(m.Genes[m.geneCount():], m.covariateVariables()) {
		return false
	}
	if genes == 0 || len(m.Sources) != genes || len(m.Recipe.Genes) != genes || m.Transform.Validate() != nil {
		return false
	}
	if m.Transform == screen.TMM && !m.Reference.IsValid() || m.Transform != screen.TMM && m.Reference != nil {
		return false
	}
	if m.Composition != nil && (m.Transform != screen.LogCPM || !m.Composition.IsValid()) {
		return false
	}
	if s := m.Scatter; s != nil && (s.Samples < 1 || s.Typical < 0 || s.Limit < 0) {
		return false
	}
	terms := 0
	for _, a := range m.Recipe.Adjustments {
		isNumber := a.Levels == nil && len(a.Means) == 1
		isBatch := len(a.Levels) > 0 && len(a.Means) == len(a.Levels) && slices.IsSorted(a.Levels)
		if !isNumber && !isBatch {
			return false
		}
		terms += len(a.Means)
	}
	geneCount := m.geneCount()
	for at, g := range m.Recipe.Genes {
		hasRanks := len(g.Sorted) > 0
		if len(g.Effects) != terms || !(g.Scale > 0 && g.SD > 0) || !slices.IsSorted(g.Sorted) || hasRanks != (m.Transform == screen.Rank && at < geneCount) {
			return false
		}
	}
	return true
}

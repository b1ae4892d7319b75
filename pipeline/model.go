package pipeline

import (
	"context"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/screen"
)

// ModelVersion is the format version of the models that Train makes, and the latest that Predict takes.
const ModelVersion = 1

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
	s, err := newStudy(data, options, true)
	if err != nil {
		return nil, err
	}
	t, err := s.wholeTask(ctx, true)
	if err != nil {
		return nil, err
	}
	network, err := t.network(nil)
	if network == nil {
		return nil, err
	}
	model := &Model{FormatVersion: ModelVersion, Transform: s.Transform, Missing: s.Missing, Label: s.Cohort.Label, Classes: s.ClassNames,
		Positive: s.Cohort.Positive, Genes: network.Genes, Sources: pick(s.genes.sources, t.columns), TableGenes: s.TableGenes,
		Recipe: *t.recipe, Rule: *t.rule(network.Estimate)}
	model.Repeated = slices.DeleteFunc(data.repeatedGenes(), func(name string) bool { return !slices.Contains(model.Sources, name) })
	own := &Predictions{Samples: s.Samples, Classes: s.Classes, Scores: scoreAll(&model.Rule, s.values(t.prepared, t.samples))}
	return &Trained{model, network, own}, err
}

// Validate reports a model from a later format version, or one whose parts do not fit together. The error matches ErrData.
func (m *Model) Validate() error {
	if m.FormatVersion > ModelVersion {
		return errs.Data("the model has format version %d, and this thetacut reads up to version %d: upgrade thetacut", m.FormatVersion, ModelVersion)
	}
	genes, classes, terms := len(m.Genes), len(m.Classes), 0
	whole := m.FormatVersion >= 1 && m.Transform.Validate() == nil && genes > 0 && classes > 1 && slices.IsSorted(m.Classes) && m.Positive >= 0 && m.Positive < classes &&
		len(m.Sources) == genes && len(m.Recipe.Genes) == genes && len(m.Rule.Weights) == classes && len(m.Rule.Offsets) == classes &&
		!slices.ContainsFunc(m.Rule.Weights, func(w []float64) bool { return len(w) != genes })
	for _, a := range m.Recipe.Adjustments {
		terms += len(a.Means)
		whole = whole && len(a.Means) == max(1, len(a.Levels)) && (a.Levels == nil || len(a.Levels) > 0) && slices.IsSorted(a.Levels)
	}
	for _, g := range m.Recipe.Genes {
		whole = whole && len(g.Effects) == terms && g.Scale > 0 && g.SD > 0 && slices.IsSorted(g.Sorted) && (m.Transform == screen.Rank) == (len(g.Sorted) > 0)
	}
	if !whole {
		return errs.Data("the model is damaged, since its parts do not fit together: train it again")
	}
	return nil
}

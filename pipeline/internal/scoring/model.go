// Package scoring holds a trained model, applies it to new samples, and measures how far they lie from its training.
package scoring

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/screen"
)

// ModelVersion is the format version that Train makes and Predict takes.
const ModelVersion = 3

// Model is everything that Predict needs. Its JSON is a model folder's model.json.
type Model struct {
	FormatVersion int              `json:"format_version"`
	Transform     screen.Transform `json:"transform"`
	Missing       cohort.Missing   `json:"missing"`
	// Scale is what new tables are held against, and MissingCodes stood for missing values in training.
	// A model without a Scale takes new values as they are.
	Scale        screen.Scale `json:"scale,omitzero"`
	MissingCodes []float64    `json:"missing_codes,omitempty"`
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
	// Scatter is what the tests of drift and outliers compare with.
	Scatter Scatter `json:"scatter,omitzero"`
	// Trained has a digest of each training sample, by which Predict knows it again.
	Trained []string `json:"trained,omitempty"`
	// Copies are the columns of the training table that only repeated one about the samples.
	// They count towards no library size.
	Copies []string `json:"copies,omitempty"`
	// DecimalCommas lists the sheet's columns that were written with those.
	DecimalCommas []string `json:"decimal_commas,omitempty"`
	// Covariates give the last of Genes.
	Covariates []cohort.Covariate `json:"covariates,omitempty"`
	// Aimed is the threshold that training was asked for.
	Aimed training.Threshold `json:"aimed,omitzero"`

	// keptID is the ID for as long as the model has the digest keptDigest.
	keptID, keptDigest string
}

// ID is a digest of all that the model holds.
func (m *Model) ID() string {
	digest := m.digest()
	if digest == m.keptDigest {
		return m.keptID
	}
	return digest
}

// KeepID lets a model that was converted from another format keep its ID. Any later change gives it a new one.
func (m *Model) KeepID(id string) { m.keptID, m.keptDigest = id, m.digest() }

func (m *Model) digest() string {
	const digits = 16
	encoded, _ := json.Marshal(m) // a model that cannot be encoded cannot be stored either
	return fmt.Sprintf("%x", sha256.Sum256(encoded))[:digits]
}

// CovariateVariables names the last of Genes, which are no genes.
func (m *Model) CovariateVariables() (names []string) {
	for _, c := range m.Covariates {
		names = append(names, c.Variables()...)
	}
	return names
}

// geneCount leaves out the covariates.
func (m *Model) geneCount() int { return len(m.Genes) - len(m.CovariateVariables()) }

// Validate reports a model in another format version, or one whose parts do not fit together.
// The error matches ErrData.
func (m *Model) Validate() error {
	if m == nil {
		return errs.Usage("there is no model")
	}
	if m.FormatVersion != ModelVersion {
		return errs.Data("the model has format version %d, not %d: open its file with store.LoadModel",
			m.FormatVersion, ModelVersion)
	}
	if !m.hasClasses() || !m.hasRule() || !m.hasDecision() || !m.hasRecipe() {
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
	if m.geneCount() < 0 || !slices.Equal(m.Genes[m.geneCount():], m.CovariateVariables()) {
		return false
	}
	if genes == 0 || len(m.Sources) != genes || len(m.Recipe.Genes) != genes || m.Transform.Validate() != nil {
		return false
	}
	if m.Transform == screen.Auto {
		return false
	}
	if m.Transform == screen.TMM && !m.Reference.IsValid() || m.Transform != screen.TMM && m.Reference != nil {
		return false
	}
	if m.Composition != nil && (m.Transform != screen.LogCPM || !m.Composition.IsValid()) {
		return false
	}
	if s := m.Scatter; s.Samples < 1 || s.Typical < 0 || s.Limit < 0 {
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
		if len(g.Effects) != terms || !(g.Scale > 0 && g.SD > 0) || !slices.IsSorted(g.Sorted) ||
			hasRanks != (m.Transform == screen.Rank && at < geneCount) {
			return false
		}
	}
	return true
}

// numericColumns lists the columns of the sheet that a model takes as numbers.
func (m *Model) numericColumns() (columns []string) {
	for _, a := range m.Recipe.Adjustments {
		if a.Levels == nil {
			columns = append(columns, a.Name)
		}
	}
	for _, c := range m.Covariates {
		if len(c.Levels) == 0 {
			columns = append(columns, c.Column)
		}
	}
	return columns
}

// Package prepare turns some training samples into screened, standardized genes and their covariance.
// It learns only from the samples that it is given.
package prepare

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// Preparer is the stage between a split and an estimator: it screens, standardizes and pools.
type Preparer struct {
	Data       screen.Data
	Screening  screen.Options
	genes      *cohort.GeneNames
	classCount int
	// libraries is nil unless the transform is TMM.
	// The data then hold counts, since each training set has its own reference.
	libraries *screen.Libraries
	// shared is nil unless all sets take one reference.
	shared *normalization
}

// normalization is a reference, with the sizes and the transformed values of all samples under it.
type normalization struct {
	reference *screen.Reference
	sizes     []float64
	table     *table.Table
}

// Set is everything learned from some samples before the estimator.
type Set struct {
	cohort.Variables
	Samples    []int
	Recipe     *screen.Recipe
	Dropped    screen.Dropped
	Means      [][]float64
	Priors     []float64
	Covariance *precision.Covariance
	// Covariates counts the last variables, which are no genes.
	Covariates int
	// root is the covariance's, once a rule has needed it.
	root [][]float64
	// Reference and sizes, those of all samples, are set under TMM.
	Reference *screen.Reference
	sizes     []float64
}

// New serves the samples of one job.
func New(a *cohort.Assembly, screening screen.Options) *Preparer {
	p := &Preparer{Data: a.Values, Screening: screening, genes: a.Genes, classCount: len(a.ClassNames)}
	if a.Transform == screen.TMM {
		p.libraries = screen.NewLibraries(a.Values.Raw)
	}
	return p
}

// CompareGenes tests every gene of the table on all samples, with the differences taken for the given class.
func (p *Preparer) CompareGenes(class int) ([]screen.Comparison, error) {
	all := &Set{Samples: lists.UpTo(len(p.Data.Table.Samples))}
	return screen.CompareAll(p.transformFor(all), all.Samples, p.Screening, class)
}

// Keeping returns the preparer for another number of genes.
func (p *Preparer) Keeping(genes int) *Preparer {
	other := *p
	other.Screening.Genes = genes
	return &other
}

// Within returns the preparer for a training set and its inner folds. Under TMM they share the reference of the listed
// samples, which owes nothing to labels or to other samples.
func (p *Preparer) Within(samples []int) *Preparer {
	if p.libraries == nil {
		return p
	}
	set := &Set{Samples: samples}
	transformed := p.transformFor(set).Table
	other := *p
	other.shared = &normalization{set.Reference, set.sizes, transformed}
	return &other
}

// Prepare learns from the listed samples, and from no others.
func (p *Preparer) Prepare(samples []int, threads int) (*Set, error) {
	set := &Set{Variables: cohort.Variables{Genes: p.genes}, Samples: samples}
	var err error
	set.Recipe, set.Dropped, err = screen.Learn(p.transformFor(set), samples, p.Screening)
	if err != nil {
		return nil, err
	}
	for _, g := range set.Recipe.Genes {
		set.Columns = append(set.Columns, g.Column)
		if g.Column >= len(p.genes.Names)-p.Screening.Predictors {
			set.Covariates++
		}
	}
	x := p.Values(set, samples)
	classes := lists.Pick(p.Data.Classes, samples)
	set.Means, set.Priors = screen.ClassMeans(x, classes, p.classCount)
	set.Covariance, err = set.pool(x, classes, set.Means, threads)
	if err != nil {
		return nil, err
	}
	set.Covariance = set.Covariance.WithDegreesOfFreedom(p.DegreesOfFreedom(samples))
	return set, nil
}

// transformFor returns the data with the transform complete. Under TMM it first learns the set's reference.
func (p *Preparer) transformFor(set *Set) screen.Data {
	data := p.Data
	if p.shared != nil {
		set.Reference, set.sizes, data.Table = p.shared.reference, p.shared.sizes, p.shared.table
	} else if p.libraries != nil {
		set.Reference, set.sizes = p.libraries.Learn(set.Samples)
		data.Table = p.normalized(set, lists.UpTo(len(p.genes.Names)))
	}
	return data
}

// normalized returns some ascending columns after TMM. The predictors among them are no counts, and stay as they are.
func (p *Preparer) normalized(set *Set, columns []int) *table.Table {
	genes, _ := slices.BinarySearch(columns, len(p.genes.Names)-p.Screening.Predictors)
	t := set.Reference.Apply(p.Data.Table, set.sizes, columns[:genes])
	for _, predictor := range columns[genes:] {
		t.Genes = append(t.Genes, p.Data.Table.Genes[predictor])
		t.Values = append(t.Values, p.Data.Table.Gene(predictor)...)
	}
	return t
}

// Values returns the listed samples, standardized as the training set was, with one gene in each row.
func (p *Preparer) Values(set *Set, samples []int) *mat.Dense {
	x := p.cleaned(set, set.Recipe, samples)
	set.Recipe.Standardize(x)
	return x
}

// cleaned returns the listed samples of a set's genes, imputed and adjusted as a recipe says.
func (p *Preparer) cleaned(set *Set, recipe *screen.Recipe, samples []int) *mat.Dense {
	t := p.Data.Table
	if set.Reference != nil {
		recipe, t = recipe.InOrder(), p.normalized(set, set.Columns)
	}
	return recipe.Clean(t, p.Data.Covariates, samples)
}

// pool returns the covariance of standardized values within their classes.
func (set *Set) pool(x *mat.Dense, classes []int, means [][]float64, threads int) (*precision.Covariance, error) {
	covariance, err := screen.PooledCovariance(x, classes, means, set.Recipe.Spreads(), threads)
	return covariance, set.Explain(err)
}

// Builder makes discriminant rules with the given precision matrix.
func (set *Set) Builder(e precision.Estimate) *lda.Builder {
	if set.root == nil {
		set.root = set.Covariance.Root()
	}
	return lda.NewBuilder(lda.Training{Means: set.Means, Shares: set.Priors, Covariates: set.Covariates, Root: set.root,
		TimesPrecision: e.Times})
}

// ReportDropped logs the genes that a training set of all samples could not use.
func (set *Set) ReportDropped(log *notes.Logger) {
	d := set.Dropped
	if d.Constant != nil {
		log.Warn("dropped %d constant genes: %s", len(d.Constant), ids.Some(lists.Pick(set.Genes.Names, d.Constant)))
	}
	if d.Missing != nil {
		log.Warn("dropped %d genes with missing values: %s",
			len(d.Missing), ids.Some(lists.Pick(set.Genes.Names, d.Missing)))
	}
	if d.Rare != nil {
		log.Note("dropped %d genes that are seen in only a sample or two: %s",
			len(d.Rare), ids.Some(lists.Pick(set.Genes.Names, d.Rare)))
	}
	if d.Faint != nil {
		log.Note("dropped %d genes below %s", len(d.Faint), option.MinCount)
	}
}

// ExternalCovariance prepares a second table as the set was prepared, and takes its covariance about the set's means.
func (set *Set) ExternalCovariance(e *cohort.External, threads int) (*precision.Covariance, error) {
	recipe, t := set.Recipe.InOrder(), e.Table
	var columns []int
	for _, source := range lists.Pick(set.Genes.Sources, set.Columns) {
		column, found := e.Genes.Place(source)
		if !found {
			return nil, errs.Data("%s lacks the gene %q: it needs the genes of the main table", e.Name, source)
		}
		columns = append(columns, column)
	}
	if r := set.Reference; r != nil {
		sizes, err := r.Sizes(t, e.Genes.Place)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Name, err)
		}
		t = r.Apply(t, sizes, columns)
	} else {
		t = t.WithGenes(columns)
	}
	x := recipe.Clean(t, e.Covariates, lists.UpTo(len(e.Table.Samples)))
	recipe.Standardize(x)
	return set.pool(x, e.Classes, set.Means, threads)
}

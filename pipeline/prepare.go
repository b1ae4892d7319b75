package pipeline

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// preparer is the stage between a split and an estimator: it screens, standardizes and pools.
type preparer struct {
	data       screen.Data
	screening  screen.Options
	genes      *geneNames
	classCount int
	// libraries is nil unless the transform is TMM. The data then hold counts, since each training set has its own reference.
	libraries *screen.Libraries
}

// trainingSet is everything learned from some samples before the estimator.
type trainingSet struct {
	variables
	samples    []int
	recipe     *screen.Recipe
	dropped    screen.Dropped
	means      [][]float64
	priors     []float64
	covariance *precision.Covariance
	// covariates counts the last variables, which are no genes.
	covariates int
	// root is the covariance's, once a rule has needed it.
	root [][]float64
	// reference and sizes, those of all samples, are set under TMM.
	reference *screen.Reference
	sizes     []float64
}

// keeping returns the preparer for another number of genes.
func (p *preparer) keeping(genes int) *preparer {
	other := *p
	other.screening.Genes = genes
	return &other
}

// prepare learns from the listed samples, and from no others.
func (p *preparer) prepare(samples []int, threads int) (*trainingSet, error) {
	set := &trainingSet{variables: variables{genes: p.genes}, samples: samples}
	var err error
	set.recipe, set.dropped, err = screen.Learn(p.transformFor(set), samples, p.screening)
	if err != nil {
		return nil, err
	}
	for _, g := range set.recipe.Genes {
		set.columns = append(set.columns, g.Column)
		if g.Column >= len(p.genes.names)-p.screening.Predictors {
			set.covariates++
		}
	}
	x := p.values(set, samples)
	classes := pick(p.data.Classes, samples)
	set.means, set.priors = screen.ClassMeans(x, classes, p.classCount)
	set.covariance, err = set.pool(x, classes, set.means, threads)
	if err != nil {
		return nil, err
	}
	set.covariance = set.covariance.WithDegreesOfFreedom(p.degreesOfFreedom(samples))
	return set, nil
}

// transformFor returns the data with the transform complete. Under TMM it first learns the set's reference.
func (p *preparer) transformFor(set *trainingSet) screen.Data {
	data := p.data
	if p.libraries != nil {
		set.reference, set.sizes = p.libraries.Learn(set.samples)
		data.Table = p.normalized(set, upTo(len(p.genes.names)))
	}
	return data
}

// normalized returns some ascending columns after TMM. The predictors among them are no counts, and stay as they are.
func (p *preparer) normalized(set *trainingSet, columns []int) *table.Table {
	genes, _ := slices.BinarySearch(columns, len(p.genes.names)-p.screening.Predictors)
	t := set.reference.Apply(p.data.Table, set.sizes, columns[:genes])
	for _, predictor := range columns[genes:] {
		t.Genes = append(t.Genes, p.data.Table.Genes[predictor])
		t.Values = append(t.Values, p.data.Table.Gene(predictor)...)
	}
	return t
}

// values returns the listed samples, standardized as the training set was, with one gene in each row.
func (p *preparer) values(set *trainingSet, samples []int) *mat.Dense {
	recipe, t := set.recipe, p.data.Table
	if set.reference != nil {
		recipe, t = recipe.InOrder(), p.normalized(set, set.columns)
	}
	x := recipe.Clean(t, p.data.Covariates, samples)
	set.recipe.Standardize(x)
	return x
}

// pool returns the covariance of standardized values within their classes.
func (set *trainingSet) pool(x *mat.Dense, classes []int, means [][]float64, threads int) (*precision.Covariance, error) {
	covariance, err := screen.PooledCovariance(x, classes, means, standardizedSpreads(set.recipe), threads)
	return covariance, set.explain(err)
}

// standardizedSpreads gives the standard deviation that a recipe leaves each variable in its training samples.
func standardizedSpreads(recipe *screen.Recipe) []float64 {
	spreads := make([]float64, len(recipe.Genes))
	for at, g := range recipe.Genes {
		spreads[at] = g.SD / g.Scale
		if g.Sorted != nil { // normal scores
			spreads[at] = 1
		}
	}
	return spreads
}

// builder makes discriminant rules with the given precision matrix.
func (set *trainingSet) builder(e precision.Estimate) *lda.Builder {
	if set.root == nil {
		set.root = set.covariance.Root()
	}
	return lda.NewBuilder(lda.Training{Means: set.means, Shares: set.priors, Covariates: set.covariates, Root: set.root, TimesPrecision: e.Times})
}

// scoreAll scores each column of x.
func scoreAll(rule *lda.Rule, x *mat.Dense) [][]float64 {
	genes, n := x.Dims()
	scores := make([][]float64, n)
	sample := make([]float64, genes)
	for s := range scores {
		scores[s] = rule.Scores(mat.Col(sample, s, x))
	}
	return scores
}

// reportDropped logs the genes that a training set of all samples could not use.
func (set *trainingSet) reportDropped(log *logger) {
	d := set.dropped
	if d.Constant != nil {
		log.warn("dropped %d constant genes: %s", len(d.Constant), some(pick(set.genes.names, d.Constant)))
	}
	if d.Missing != nil {
		log.warn("dropped %d genes with missing values: %s", len(d.Missing), some(pick(set.genes.names, d.Missing)))
	}
	if d.Faint != nil {
		log.note("dropped %d genes below Options.MinCount", len(d.Faint))
	}
}

package pipeline

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/fault"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// prepared is everything learned from one training set before the estimator.
type prepared struct {
	variables
	samples    []int
	recipe     *screen.Recipe
	dropped    screen.Dropped
	means      [][]float64
	priors     []float64
	covariance *precision.Covariance
}

func (s *study) prepare(samples []int, threads int) (*prepared, error) {
	p := &prepared{variables: variables{genes: s.genes}, samples: samples}
	var err error
	p.recipe, p.dropped, err = screen.Learn(s.data, samples, screen.Options{Genes: s.Genes, Keep: s.keep, Test: s.Test, MinCount: s.MinCount,
		DropMissing: s.Missing == MissingDropGenes, Rank: s.Transform == screen.Rank, NoScale: s.NoStandardize})
	if err != nil {
		return nil, err
	}
	for _, g := range p.recipe.Genes {
		p.columns = append(p.columns, g.Column)
	}
	x, classes := s.values(p, samples), pick(s.Classes, samples)
	p.means, p.priors = screen.ClassMeans(x, classes, len(s.ClassNames))
	p.covariance, err = p.pool(x, classes, p.means, threads)
	return p, err
}

// values returns the listed samples, standardized, with one gene in each row.
func (s *study) values(p *prepared, samples []int) *mat.Dense {
	x := p.recipe.Clean(s.data.Table, s.data.Covariates, samples)
	p.recipe.Standardize(x)
	return x
}

func (p *prepared) pool(x *mat.Dense, classes []int, means [][]float64, threads int) (*precision.Covariance, error) {
	scales := make([]float64, len(p.recipe.Genes))
	for at, g := range p.recipe.Genes {
		if scales[at] = g.SD / g.Scale; g.Sorted != nil {
			scales[at] = 1
		}
	}
	covariance, err := screen.PooledCovariance(x, classes, means, scales, threads)
	return covariance, p.explain(err)
}

// fold returns the covariances of a division of the training set. Both are taken about the means of its training side.
func (s *study) fold(p *prepared, d division, threads int) (f precision.Fold, err error) {
	x, classes := s.values(p, d.train), pick(s.Classes, d.train)
	means, _ := screen.ClassMeans(x, classes, len(s.ClassNames))
	if f.Train, err = p.pool(x, classes, means, threads); err == nil && d.test != nil {
		f.Test, err = p.pool(s.values(p, d.test), pick(s.Classes, d.test), means, threads)
	}
	return f, err
}

// reportDropped logs the genes that a training set of all samples could not use.
func (s *study) reportDropped(d screen.Dropped) {
	if d.Constant != nil {
		s.warn("dropped %d constant genes: %s", len(d.Constant), some(pick(s.genes.names, d.Constant)))
	}
	if d.Missing != nil {
		s.warn("dropped %d genes with missing values: %s", len(d.Missing), some(pick(s.genes.names, d.Missing)))
	}
	if d.Faint != nil {
		s.note("dropped %d genes below --min-count", len(d.Faint))
	}
}

// outsiders are the samples of a second table, for tuning or testing.
type outsiders struct {
	name string
	screen.Data
	index map[string]int
}

func (s *study) admitOutsiders(d Data, name string) (*outsiders, error) {
	if s.Cohort.Label == "" && len(s.Adjust) == 0 {
		d.Sheet = nil
	}
	o, err := s.readOutsiders(d, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return o, nil
}

func (s *study) readOutsiders(d Data, name string) (*outsiders, error) {
	j, err := join(d, s.logger)
	if err != nil {
		return nil, err
	}
	if err := checkMissing(d.Table, s.Missing, s.logger); err != nil {
		return nil, err
	}
	o, all := &outsiders{name: name, index: indexOf(d.Table.Genes)}, upTo(len(d.Table.Samples))
	for _, known := range s.data.Covariates {
		covariate, err := j.covariate(known.Name, known.Levels != nil, all)
		if err != nil {
			return nil, err
		}
		o.Covariates = append(o.Covariates, covariate)
	}
	if s.Cohort.Label != "" {
		labels, err := j.complete(s.Cohort.Label, all)
		if err != nil {
			return nil, err
		}
		if o.Classes, err = numberClasses(labels, s.ClassNames, d.Table); err != nil {
			return nil, err
		}
	}
	o.Table, err = s.Transform.Apply(d.Table)
	return o, err
}

func indexOf(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for at, name := range names {
		index[name] = at
	}
	return index
}

// numberClasses gives -1 for an empty label.
func numberClasses(labels, names []string, t *table.Table) ([]int, error) {
	classes := make([]int, len(labels))
	for s, label := range labels {
		if classes[s] = slices.Index(names, label); classes[s] < 0 && label != "" {
			return nil, fault.Data("sample %q has the class %q, but the classes are %s: correct it, or leave it empty", t.Samples[s], label, some(names))
		}
	}
	return classes, nil
}

// covariate reads a column as the kind of covariate that it was in training.
func (j *joined) covariate(name string, batches bool, samples []int) (screen.Covariate, error) {
	cells, err := j.complete(name, samples)
	if err != nil || batches {
		return screen.Covariate{Name: name, Levels: cells}, err
	}
	c := screen.Covariate{Name: name, Numbers: make([]float64, len(cells))}
	for at, cell := range cells {
		if c.Numbers[at], err = strconv.ParseFloat(cell, 64); err != nil || !Number(c.Numbers[at]).Defined() {
			return c, fault.Data("sample %q has %q in the column %q, which held numbers in training", j.Table.Samples[samples[at]], cell, name)
		}
	}
	return c, nil
}

// covariance prepares the outsiders as the training set was, and takes their covariance about its means.
func (o *outsiders) covariance(p *prepared, threads int) (*precision.Covariance, error) {
	recipe := screen.Recipe{Adjustments: p.recipe.Adjustments, Genes: slices.Clone(p.recipe.Genes)}
	for at := range recipe.Genes {
		source, found := p.genes.sources[recipe.Genes[at].Column], false
		if recipe.Genes[at].Column, found = o.index[source]; !found {
			return nil, fault.Data("%s lacks the gene %q: it needs the genes of the main table", o.name, source)
		}
	}
	x := recipe.Clean(o.Table, o.Covariates, upTo(len(o.Table.Samples)))
	recipe.Standardize(x)
	return p.pool(x, o.Classes, p.means, threads)
}

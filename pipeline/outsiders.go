package pipeline

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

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
			return nil, errs.Data("sample %q has the class %q, but the classes are %s: correct it, or leave it empty", t.Samples[s], label, some(names))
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
			return c, errs.Data("sample %q has %q in the column %q, which held numbers in training", j.Table.Samples[samples[at]], cell, name)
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
			return nil, errs.Data("%s lacks the gene %q: it needs the genes of the main table", o.name, source)
		}
	}
	x := recipe.Clean(o.Table, o.Covariates, upTo(len(o.Table.Samples)))
	recipe.Standardize(x)
	return p.pool(x, o.Classes, p.means, threads)
}

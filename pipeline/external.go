package pipeline

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// externalData are the samples of a second table, for tuning or testing.
type externalData struct {
	name string
	screen.Data
	index map[string]int
}

// externalReader knows how the main table was read.
type externalReader struct {
	label      string
	classNames []string
	covariates []screen.Covariate
	missing    Missing
	transform  screen.Transform
	// composition is nil unless the transform is log-cpm.
	composition *screen.Composition
	copies      []string
	log         *logger
}

// read returns nil for nil. The name stands before any error.
func (r externalReader) read(d *Data, name string) (*externalData, error) {
	if d == nil {
		return nil, nil
	}
	if d.Table != nil {
		copied := *d
		copied.Table = withoutNamed(d.Table, r.copies)
		d = &copied
	}
	data, err := r.describe(*d)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &externalData{name: name, Data: data, index: indexOf(d.Table.Genes)}, nil
}

func (r externalReader) describe(d Data) (data screen.Data, err error) {
	if r.label == "" && len(r.covariates) == 0 {
		d.Sheet = nil
	}
	j, err := join(d, r.log)
	if err != nil {
		return data, err
	}
	if err := checkMissing(d.Table, r.missing, r.log); err != nil {
		return data, err
	}
	all := upTo(len(d.Table.Samples))
	for _, known := range r.covariates {
		covariate, err := j.covariate(known.Name, known.Levels != nil, all)
		if err != nil {
			return data, err
		}
		data.Covariates = append(data.Covariates, covariate)
	}
	if r.label != "" {
		labels, err := j.complete(r.label, all)
		if err != nil {
			return data, err
		}
		data.Classes, err = numberClasses(labels, r.classNames, d.Table)
		if err != nil {
			return data, err
		}
		if s := slices.Index(data.Classes, -1); s >= 0 {
			return data, errs.Data("sample %q has %q for its class: fill it in, or leave the sample out", d.Table.Samples[s], labels[s])
		}
	}
	if r.composition != nil {
		data.Table, err = r.composition.LogCPM(d.Table, placeIn(indexOf(d.Table.Genes)))
		return data, err
	}
	data.Table, err = r.transform.Apply(d.Table)
	return data, err
}

// numberClasses gives -1 for an empty label or a placeholder.
func numberClasses(labels, names []string, t *table.Table) ([]int, error) {
	classes := make([]int, len(labels))
	for s, label := range labels {
		classes[s] = indexOfMeaning(names, label)
		if classes[s] < 0 && label != "" && !grid.IsPlaceholder(label) {
			return nil, errs.Data("sample %q has the class %q, but the classes are %s: correct it, or leave it empty", t.Samples[s], label, some(names))
		}
	}
	return classes, nil
}

// covariance prepares the samples as the training set was, and takes their covariance about its means.
func (e *externalData) covariance(set *trainingSet, threads int) (*precision.Covariance, error) {
	recipe, t := set.recipe.InOrder(), e.Table
	var columns []int
	for _, source := range pick(set.genes.sources, set.columns) {
		column, found := e.index[source]
		if !found {
			return nil, errs.Data("%s lacks the gene %q: it needs the genes of the main table", e.name, source)
		}
		columns = append(columns, column)
	}
	if r := set.reference; r != nil {
		sizes, err := r.Sizes(t, placeIn(e.index))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.name, err)
		}
		t = r.Apply(t, sizes, columns)
	} else {
		t = withGenes(t, columns)
	}
	x := recipe.Clean(t, e.Covariates, upTo(len(e.Table.Samples)))
	recipe.Standardize(x)
	return set.pool(x, e.Classes, set.means, threads)
}

// checkApartFrom refuses a tuning table that holds one of the samples to be tested.
func (e *externalData) checkApartFrom(samples []string) error {
	if e == nil {
		return nil
	}
	tested := indexOf(samples)
	for _, sample := range e.Table.Samples {
		if _, shared := tested[sample]; shared {
			return errs.Data("sample %q is in the tuning table too, so it would be tuned on and then tested: remove it from one", sample)
		}
	}
	return nil
}

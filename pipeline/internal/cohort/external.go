package cohort

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// External are the samples of a second table, for tuning or testing.
type External struct {
	Name string
	screen.Data
	Genes *GeneNames
}

// ReadExternal reads a second table as the main one was read. It returns nil for nil. The name stands before any error.
func (a *Assembly) ReadExternal(d *Data, name string) (*External, error) {
	if d == nil {
		return nil, nil
	}
	e, err := a.describeExternal(*d)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	e.Name = name
	return e, nil
}

func (a *Assembly) describeExternal(d Data) (*External, error) {
	if a.Label == "" && len(a.Values.Covariates) == 0 {
		d.Sheet = nil
	}
	j, err := Join(d, a.log)
	if err != nil {
		return nil, err
	}
	t := WithoutNamed(d.Table, a.Copies)
	if err := CheckMissing(t, a.settings.Missing, a.log); err != nil {
		return nil, err
	}
	if a.settings.Missing != MissingNone {
		t = WithoutNewCodes(t, NewTableCodes(t, a.MissingCodes, a.Scale), a.log)
	}
	if err := CheckScale(a.Scale, t); err != nil {
		return nil, err
	}
	e := &External{Genes: NewGeneNames(t.Genes, nil, a.log)}
	all := lists.UpTo(len(t.Samples))
	for _, known := range a.Values.Covariates {
		covariate, err := j.Adjustment(known.Name, known.Levels != nil, all)
		if err != nil {
			return nil, err
		}
		e.Covariates = append(e.Covariates, covariate)
	}
	if a.Label != "" {
		labels, err := j.complete(a.Label, all)
		if err != nil {
			return nil, err
		}
		e.Classes, err = NumberClasses(labels, a.ClassNames, t)
		if err != nil {
			return nil, err
		}
		if s := slices.Index(e.Classes, -1); s >= 0 {
			return nil, errs.Data("sample %q has %q for its class: fill it in, or leave the sample out",
				t.Samples[s], labels[s])
		}
	}
	if a.Composition != nil {
		e.Table, err = a.Composition.LogCPM(t, e.Genes.Place)
	} else {
		e.Table, err = a.Transform.Apply(t)
	}
	return e, err
}

// NumberClasses gives -1 for an empty label or a placeholder.
func NumberClasses(labels, names []string, t *table.Table) ([]int, error) {
	classes := make([]int, len(labels))
	for s, label := range labels {
		classes[s] = IndexOfMeaning(names, label)
		if classes[s] < 0 && label != "" && !grid.IsPlaceholder(label) {
			return nil, errs.Data("sample %q has the class %q, but the classes are %s: correct it, or leave it empty",
				t.Samples[s], label, ids.Some(names))
		}
	}
	return classes, nil
}

// CheckApartFrom refuses a tuning table that holds one of the samples to be tested.
func (e *External) CheckApartFrom(samples []string) error {
	if e == nil {
		return nil
	}
	tested := lists.Places(samples)
	for _, sample := range e.Table.Samples {
		if _, shared := tested[sample]; shared {
			return errs.Data("sample %q is in the tuning table too, so it would be tuned on and then tested: "+
				"remove it from one", sample)
		}
	}
	return nil
}

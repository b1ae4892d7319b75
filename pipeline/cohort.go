package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// Cohort describes the samples that a job used.
type Cohort struct {
	Samples []string `json:"samples"`
	// TableGenes is the number of genes before screening.
	TableGenes int `json:"table_genes"`
	// Label is the column of the classes. Without one, the other fields are empty.
	Label      string   `json:"label,omitempty"`
	ClassNames []string `json:"class_names,omitempty"`
	// Classes and Positive are indices into ClassNames.
	Classes  []int `json:"classes,omitempty"`
	Positive int   `json:"positive"`
}

// ClassSizes returns the number of samples in each class.
func (c Cohort) ClassSizes() []int {
	sizes := make([]int, len(c.ClassNames))
	for _, class := range c.Classes {
		sizes[class]++
	}
	return sizes
}

// DescribeClasses returns a text such as "34 pCR, 99 RD".
func (c Cohort) DescribeClasses() string {
	var parts []string
	for class, size := range c.ClassSizes() {
		parts = append(parts, fmt.Sprintf("%d %s", size, c.ClassNames[class]))
	}
	return strings.Join(parts, ", ")
}

// study is a job's data and options after everything that does not depend on a split.
type study struct {
	Options
	Cohort
	*logger
	data   screen.Data
	genes  *geneNames
	keep   []int
	groups []string // nil, or each sample's group
	fixed  []string // nil, or each sample's cell of the split column
	tuning *outsiders
}

func newStudy(d Data, o Options, needLabels bool) (*study, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	s := &study{Options: o.withDefaults(), logger: newLogger(o.Work.OnLog)}
	j, err := join(d, s.logger)
	if err != nil {
		return nil, err
	}
	if s.Cohort.Label = o.Label; needLabels && o.Label == "" {
		if s.Cohort.Label = j.guessLabel(); s.Cohort.Label == "" {
			return nil, errs.Usage("the classes are needed: name their column with --label, in the table or in a sheet given with --samples")
		}
		s.note("took the classes from the column %q", s.Cohort.Label)
	}
	samples, err := s.chooseSamples(j)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(s.readColumns(j, samples), s.readValues(subset(d.Table, samples))); err != nil {
		return nil, err
	}
	if s.genes = newGeneNames(d.Table.Genes, o.GeneMap, s.logger); s.Genes == 0 && s.Classes != nil {
		s.Genes = 113
	}
	if s.keep, err = s.resolveNames(); err != nil {
		return nil, err
	}
	s.checkConfounding(j, samples)
	if o.TuningData != nil {
		s.tuning, err = s.admitOutsiders(*o.TuningData, "the tuning table")
	}
	return s, err
}

func (s *study) chooseSamples(j *joined) ([]int, error) {
	if err := j.account(s.logger); err != nil {
		return nil, err
	}
	samples, err := j.where(s.Where)
	if err != nil {
		return nil, err
	} else if len(samples) == 0 {
		return nil, j.explainEmpty(s.Where)
	} else if len(s.Where) > 0 {
		s.note("--where kept %d of %d samples", len(samples), len(j.Table.Samples))
	}
	samples = slices.DeleteFunc(samples, func(sample int) bool { return j.rows != nil && j.rows[sample] < 0 })
	if s.Cohort.Label == "" {
		return samples, nil
	}
	labels, err := j.column(s.Cohort.Label)
	if err != nil {
		return nil, err
	}
	var unlabelled []string
	samples = slices.DeleteFunc(samples, func(sample int) bool {
		if labels[sample] == "" {
			unlabelled = append(unlabelled, j.Table.Samples[sample])
		}
		return labels[sample] == ""
	})
	if unlabelled != nil {
		s.warn("left out %d samples without a label: %s", len(unlabelled), some(unlabelled))
	}
	return samples, s.readClasses(pick(labels, samples))
}

func (s *study) readClasses(labels []string) error {
	names, column := distinct(labels), s.Cohort.Label
	switch {
	case len(names) < 2:
		return errs.Data("the column %q has only %d class (%s), and at least two are needed: check --label and --where", column, len(names), some(names))
	case len(names) > mostClasses:
		return errs.Data("the column %q has %d different values, and at most %d classes are allowed: check --label", column, len(names), mostClasses)
	}
	for a, name := range names {
		if b := slices.IndexFunc(names[:a], func(other string) bool { return strings.EqualFold(name, other) }); b >= 0 {
			return errs.Data("the column %q has both %q and %q: spell one class one way", column, names[b], name)
		}
	}
	s.ClassNames = names
	for _, label := range labels {
		s.Classes = append(s.Classes, slices.Index(names, label))
	}
	sizes := s.ClassSizes()
	for class, size := range sizes {
		if size < 2 {
			return errs.Data("the class %q has only one sample, which is too few: leave it out with --where, or correct its label", names[class])
		}
		if size <= sizes[s.Cohort.Positive] {
			s.Cohort.Positive = class
		}
	}
	s.note("classes: %s", s.DescribeClasses())
	if s.Options.Positive == "" {
		s.note("the positive class is %q, the rarer; --positive changes it", names[s.Cohort.Positive])
	} else if s.Cohort.Positive = slices.Index(names, s.Options.Positive); s.Cohort.Positive < 0 {
		return errs.Data("--positive is %q, but the classes are %s", s.Options.Positive, some(names))
	}
	return nil
}

func (s *study) readColumns(j *joined, samples []int) (err error) {
	s.data.Classes = s.Classes
	for _, name := range s.Adjust {
		if strings.EqualFold(name, s.Cohort.Label) {
			return errs.Usage("--adjust names the label %q, which would hand the classes to the test samples", name)
		}
		cells, err := j.complete(name, samples)
		if err != nil {
			return err
		}
		covariate := screen.NewCovariate(name, cells)
		if s.data.Covariates = append(s.data.Covariates, covariate); covariate.Levels == nil {
			s.note("adjusting for %q as a number", name)
		} else {
			s.note("adjusting for %q as %d batches", name, len(distinct(cells)))
		}
	}
	if s.Group != "" {
		if s.groups, err = j.complete(s.Group, samples); err != nil {
			return err
		}
	}
	if s.SplitColumn != "" {
		s.fixed, err = j.complete(s.SplitColumn, samples)
	}
	return err
}

func (s *study) readValues(raw *table.Table) (err error) {
	s.Samples, s.TableGenes, s.data.Raw = raw.Samples, len(raw.Genes), raw
	if len(raw.Samples) < 2 {
		return errs.Data("there are %d samples, and at least two are needed: check that the table is the right way round (--genes-in)", len(raw.Samples))
	}
	if err := checkMissing(raw, s.Missing, s.logger); err != nil {
		return err
	}
	if at := slices.IndexFunc(raw.Values, func(v float64) bool { return math.Abs(v) > 1e100 }); at >= 0 {
		return errs.Data("gene %q is %g in sample %q, which is too large to square: rescale the table",
			raw.Genes[at/len(raw.Samples)], raw.Values[at], raw.Samples[at%len(raw.Samples)])
	}
	if s.Transform == screen.None {
		warnIfRaw(raw, s.logger)
	}
	s.data.Table, err = s.Transform.Apply(raw)
	return err
}

func checkMissing(t *table.Table, policy Missing, log *logger) error {
	count := 0
	for at, v := range t.Values {
		if !math.IsNaN(v) {
			continue
		}
		if count++; policy == MissingError {
			return errs.Data("gene %q has no value in sample %q: fill it in, or use --missing drop-genes or --missing impute",
				t.Genes[at/len(t.Samples)], t.Samples[at%len(t.Samples)])
		}
	}
	if count > 0 && policy == MissingImpute {
		log.note("%d missing values get their gene's mean in the training samples", count)
	}
	return nil
}

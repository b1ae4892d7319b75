package cohort

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

const (
	// mostClasses is far above the classes of any study. A column with more values is no label.
	mostClasses = 100
	// LeastToTrain is the fewest samples of a class that give a variance.
	LeastToTrain = 2
)

// Cohort describes the samples that a job used.
type Cohort struct {
	Samples []string `json:"samples"`
	// TableGenes is the number of genes before screening.
	TableGenes int `json:"table_genes"`
	// LeftOut counts the table's other samples: those that a condition, a failure, or the lack of a label or of
	// values kept out.
	LeftOut int `json:"left_out,omitempty"`
	// Label is the column of the classes. Without one, the other fields are empty.
	Label      string   `json:"label,omitempty"`
	ClassNames []string `json:"class_names,omitempty"`
	// Classes and Positive are indices into ClassNames.
	Classes  []int `json:"classes,omitempty"`
	Positive int   `json:"positive"`
	// Checks has every sample of the table, in its order.
	Checks []SampleCheck `json:"checks,omitempty"`
	// Confounders go with the classes, from the closest.
	Confounders []Confounder `json:"confounders,omitempty"`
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

// chooseCohort returns the cohort, and where its samples are in the table. The label may be empty.
func chooseCohort(j *Joined, where []Condition, label, positive string, log *notes.Logger) (Cohort, []int, error) {
	samples, err := j.choose(where, log)
	if err != nil {
		return Cohort{}, nil, err
	}
	cohort := Cohort{TableGenes: len(j.Table.Genes), Label: label}
	if label != "" {
		labels, err := j.Column(label)
		if err != nil {
			return Cohort{}, nil, err
		}
		samples = withLabels(samples, labels, j.Table.Samples, log)
		if err := cohort.setClasses(lists.Pick(labels, samples)); err != nil {
			return Cohort{}, nil, err
		}
		log.Note("classes: %s", cohort.DescribeClasses())
		if err := cohort.setPositive(positive, log); err != nil {
			return Cohort{}, nil, err
		}
	}
	cohort.Samples = lists.Pick(j.Table.Samples, samples)
	cohort.LeftOut = len(j.Table.Samples) - len(samples)
	return cohort, samples, nil
}

// choose returns the samples that meet the conditions and that the sheet, if there is one, describes.
func (j *Joined) choose(where []Condition, log *notes.Logger) ([]int, error) {
	if err := j.account(log); err != nil {
		return nil, err
	}
	samples, err := j.Where(where)
	switch {
	case err != nil:
		return nil, err
	case len(samples) == 0:
		return nil, j.explainEmpty(where)
	case len(where) > 0:
		log.Note("%s kept %d of %d samples", option.Where, len(samples), len(j.Table.Samples))
		for _, unmet := range j.unmet(where) {
			log.Warn("%s", unmet)
		}
	}
	samples = slices.DeleteFunc(samples, func(sample int) bool { return j.Rows != nil && j.Rows[sample] < 0 })
	return withValues(j.Table, samples, log), nil
}

// withValues leaves out the samples without any value. Imputation would turn them into the mean of all samples.
func withValues(t *table.Table, samples []int, log *notes.Logger) []int {
	var failed []string
	samples = slices.DeleteFunc(samples, func(s int) bool {
		for g := range t.Genes {
			if !math.IsNaN(t.Gene(g)[s]) {
				return false
			}
		}
		failed = append(failed, t.Samples[s])
		return true
	})
	if failed != nil {
		log.Warn("left out %d samples without any value: %s", len(failed), ids.Some(failed))
	}
	return samples
}

func withLabels(samples []int, labels, names []string, log *notes.Logger) (labelled []int) {
	var unlabelled []string
	spellings := slices.DeleteFunc(lists.Distinct(lists.Pick(labels, samples)), func(label string) bool {
		return label == ""
	})
	placeholders := slices.DeleteFunc(slices.Clone(spellings), func(label string) bool {
		return !grid.IsPlaceholder(label)
	})
	// If only one other class exists, a word such as "unknown" is the second class and no missing label.
	if len(spellings)-len(placeholders) < 2 {
		placeholders = nil
	}
	if len(placeholders) > 0 {
		log.Warn("took %s for a missing label; rename it if it is a class", ids.Some(placeholders))
	}
	for _, sample := range samples {
		if labels[sample] == "" || slices.Contains(placeholders, labels[sample]) {
			unlabelled = append(unlabelled, names[sample])
		} else {
			labelled = append(labelled, sample)
		}
	}
	if unlabelled != nil {
		log.Warn("left out %d samples without a label: %s", len(unlabelled), ids.Some(unlabelled))
	}
	return labelled
}

func (c *Cohort) setClasses(labels []string) error {
	names := lists.Distinct(labels)
	switch {
	case len(names) < 2:
		return errs.Data("the column %q has only %d class (%s), and at least two are needed: check %s and %s",
			c.Label, len(names), ids.Some(names), option.Label, option.Where)
	case len(names) > mostClasses:
		return errs.Data("the column %q has %d different values, and at most %d classes are allowed: check %s",
			c.Label, len(names), mostClasses, option.Label)
	}
	for a, name := range names {
		if b := slices.IndexFunc(names[:a], func(other string) bool { return strings.EqualFold(name, other) }); b >= 0 {
			return errs.Data("the column %q has both %q and %q: spell one class one way", c.Label, names[b], name)
		}
	}
	c.ClassNames = names
	for _, label := range labels {
		c.Classes = append(c.Classes, slices.Index(names, label))
	}
	for class, size := range c.ClassSizes() {
		if size < LeastToTrain {
			return errs.Data("the class %q has only one sample, which is too few: leave it out with %s, "+
				"or correct its label", names[class], option.Where)
		}
	}
	return nil
}

// setPositive takes the named class or, without a name, the last of the rarest.
func (c *Cohort) setPositive(name string, log *notes.Logger) error {
	if name != "" {
		c.Positive = IndexOfMeaning(c.ClassNames, name)
		if c.Positive < 0 {
			return errs.Data("%s is %q, but the classes are %s", option.Positive, name, ids.Some(c.ClassNames))
		}
		return nil
	}
	sizes := c.ClassSizes()
	for class, size := range sizes {
		if size <= sizes[c.Positive] {
			c.Positive = class
		}
	}
	log.Note("the positive class is %q, the rarer; %s changes it", c.ClassNames[c.Positive], option.Positive)
	return nil
}

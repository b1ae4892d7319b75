// Package cohort joins a table to its sample sheet, chooses the samples, checks their values and names the genes.
// It finds failed samples, replicates and confounders. It does all that does not depend on a split. ReadBy and
// WithoutFailed decide the transform, the codes and the failures again from one split's training samples.
package cohort

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// Settings say which samples and columns a job uses, and how its values are to be read.
type Settings struct {
	// Label is the column of the classes. If it is empty and NeedsLabel is set, the column is guessed.
	Label      string
	NeedsLabel bool
	Positive   string
	Where      []Condition
	// Adjust lists the columns to regress out, and Covariates those that predict beside the genes.
	Adjust, Covariates []string
	GeneMap            map[string]string
	Missing            Missing
	Transform          screen.Transform
	MinCount           float64
	// SplitColumn, if it is set, marks the only samples whose values may decide how the table is read.
	SplitColumn string
	// ByName sorts the samples and the genes by name, so that nothing depends on their order in the table.
	ByName bool
	// Group is a column whose samples stay together. NoGroup keeps any other replicates from being sought.
	Group   string
	NoGroup bool
	Failed  FailedSamples
}

// Assembly is a job's samples, checked and ready to be split.
type Assembly struct {
	Cohort
	Reading
	// Values has the transformed genes, and then the variables of the Covariates. Genes names them all.
	Values     screen.Data
	Genes      *GeneNames
	Covariates []Covariate
	// Groups has each sample's group, and Replicates says how they were found. Both are nil if there are none.
	Groups     []string
	Replicates *Replicates
	// SamplePlaces and GenePlaces tell the order that the samples and the genes had in the table.
	SamplePlaces, GenePlaces []int
	// Predictors counts the covariates' variables.
	Predictors int
	// Copies are the table's columns that only repeated a column about the samples.
	Copies []string
	// DecimalCommas lists the sheet's columns that are written with them.
	DecimalCommas []string
	// HasGeneMap says that the genes were named by a map, the table's own included.
	HasGeneMap bool
	// Composition is nil unless the transform is log-cpm.
	Composition *screen.Composition

	// given has the genes before the reading, and beside the covariates' variables.
	given, beside *table.Table
	// heldOut is empty unless only some training samples have decided the reading.
	heldOut heldOut

	settings Settings
	joined   *Joined
	log      *notes.Logger
}

// Assemble joins the table to its sheet, chooses the samples and checks the values.
func Assemble(d Data, settings Settings, log *notes.Logger) (*Assembly, error) {
	d, warning := d.WithoutCopies()
	if warning != "" {
		log.Warn("%s", warning)
	}
	j, err := Join(d, log)
	if err != nil {
		return nil, err
	}
	if settings.NeedsLabel && settings.Label == "" {
		settings.Label = j.guessLabel()
		if settings.Label == "" {
			return nil, errs.Usage("the classes are needed: name their column with %s, "+
				"in the table or in a sheet given with %s", option.Label, option.Sheet)
		}
		log.Note("took the classes from the column %q", settings.Label)
	}
	a := &Assembly{settings: settings, joined: j, log: log}
	a.Cohort, a.SamplePlaces, err = chooseCohort(j, settings.Where, settings.Label, settings.Positive, log)
	if err != nil {
		return nil, err
	}
	if settings.ByName {
		a.keepSamples(lists.Order(a.Samples))
	}
	err = a.readSamples()
	if err == nil && a.checkSamples() {
		err = a.readSamples()
	}
	if err != nil {
		return nil, err
	}
	geneMap := d.GeneMap(settings.GeneMap, log)
	a.Genes = NewGeneNames(a.Values.Table.Genes, geneMap, log)
	a.HasGeneMap = geneMap != nil
	a.DecimalCommas = j.withDecimalCommas(slices.Concat(settings.Adjust, settings.Covariates), a.SamplePlaces)
	if err := a.findGroups(); err != nil {
		return nil, err
	}
	a.findConfounders()
	return a, nil
}

// readSamples reads the chosen samples' adjustments, genes and covariates.
func (a *Assembly) readSamples() (err error) {
	a.Values.Classes = a.Classes
	a.Values.Covariates, err = a.joined.adjustments(a.settings.Adjust, a.Label, a.SamplePlaces, a.log)
	if err == nil {
		err = a.readValues()
	}
	for _, c := range a.Covariates {
		if err == nil {
			cells, _ := a.Column(c.Column) // readValues has found it
			err = checkNotLabel(c.Column, cells, a.Classes)
		}
	}
	return err
}

// readValues checks and transforms the chosen samples' genes, and puts the covariates after them.
func (a *Assembly) readValues() error {
	j, settings := a.joined, a.settings
	if err := checkNotCovariance(j.Table); err != nil {
		return err
	}
	raw := withoutLabelCopies(j.Table.WithSamples(a.SamplePlaces), a.Cohort, a.log)
	a.GenePlaces = lists.UpTo(len(raw.Genes))
	if settings.ByName && !slices.IsSorted(raw.Genes) {
		a.GenePlaces = lists.Order(raw.Genes)
		raw = raw.WithGenes(a.GenePlaces)
	}
	a.TableGenes = len(raw.Genes)
	a.Copies = slices.Concat(j.Copies, lostGenes(j.Table, raw))
	a.given = raw
	err := a.checkGiven()
	if err != nil {
		return err
	}
	a.Covariates, err = j.covariates(settings.Covariates, a.Label, a.SamplePlaces, a.log)
	if err != nil {
		return err
	}
	a.beside, err = j.CovariateTable(a.Covariates, a.SamplePlaces, settings.Missing)
	if err != nil {
		return err
	}
	a.Predictors = len(a.beside.Genes)
	deciding := a.decidingSamples()
	a.Reading = settings.readingOf(raw.WithSamples(deciding), true)
	a.heldOut = heldOut{samples: a.samplesBesides(deciding)}
	if len(a.heldOut.samples) > 0 && settings.Missing != MissingNone {
		a.heldOut.codes = NewTableCodes(raw.WithSamples(a.heldOut.samples), nil, a.Scale)
	}
	return a.applyReading()
}

// Column returns each sample's cell of a column, which is empty where the sample has none.
func (a *Assembly) Column(name string) ([]string, error) {
	cells, err := a.joined.Column(name)
	return lists.Pick(cells, a.SamplePlaces), err
}

// CompleteColumn returns a column in which no cell may be empty. It returns nil for an empty name.
func (a *Assembly) CompleteColumn(name string) ([]string, error) {
	if name == "" {
		return nil, nil
	}
	return a.joined.complete(name, a.SamplePlaces)
}

// Columns returns every column about the samples, except the label.
func (a *Assembly) Columns() []table.Column {
	return a.joined.Describing(a.SamplePlaces, func(name string) bool { return name != a.Label })
}

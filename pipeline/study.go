package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// study is a job's samples after everything that does not depend on a split. It hands each stage its own part.
type study struct {
	Cohort
	// preparer learns from a training set, and sampler draws such sets.
	preparer *preparer
	sampler  *sampler
	// tuner scores the candidates of an estimator.
	tuner tuner
	// external reads further tables the way this one was read.
	external externalReader
	// classifier and covariates are empty for a network alone.
	classifier classifier
	covariates []Covariate
	// decimalCommas is as in Model.
	decimalCommas []string
	// columns describe the samples, and are read only to explain hidden factors.
	columns []table.Column
	// rival is nil unless there is a column to compare.
	rival    *Rival
	protocol Protocol
	log      *logger
}

// newStudy joins the table to its sheet, chooses the samples and checks the values. The options have their defaults.
func newStudy(d Data, o Options, classifies bool) (*study, error) {
	log := newLogger(o.Work.OnLog)
	d, warning := d.WithoutCopies()
	if warning != "" {
		log.warn("%s", warning)
	}
	j, err := join(d, log)
	if err != nil {
		return nil, err
	}
	label := o.Label
	if classifies && label == "" {
		label = j.guessLabel()
		if label == "" {
			return nil, errs.Usage("the classes are needed: name their column with Options.Label, in the table or in a sheet given with Data.Sheet")
		}
		log.note("took the classes from the column %q", label)
	}
	cohort, samples, err := chooseCohort(j, o.Where, label, o.Positive, log)
	if err != nil {
		return nil, err
	}
	covariates, err := j.covariates(o.Adjust, label, samples, log)
	if err != nil {
		return nil, err
	}
	sampler, err := newSampler(j, samples, cohort, o.sampling())
	if err != nil {
		return nil, err
	}
	raw := withoutLabelCopies(subset(d.Table, samples), cohort, log)
	cohort.TableGenes = len(raw.Genes)
	transformed, err := checkAndTransform(raw, o.Missing, o.Transform, log)
	if err != nil {
		return nil, err
	}

	predictors, err := j.predictors(o.Covariates, label, samples, log)
	if err != nil {
		return nil, err
	}
	beside, err := j.predictorTable(predictors, samples, o.Missing)
	if err != nil {
		return nil, err
	}
	transformed, err = withPredictors(transformed, beside)
	if err != nil {
		return nil, err
	}

	if err := o.Constraints.check(); err != nil {
		return nil, err
	}
	genes := newGeneNames(transformed.Genes, d.geneMap(o.GeneMap, log), log)
	kept, err := genes.resolveKept(o, len(beside.Genes))
	if err != nil {
		return nil, err
	}
	if o.Genes == 0 && len(o.GeneGrid) == 0 && o.OnlyGenes == nil && cohort.Classes != nil {
		o.Genes = DefaultGenes
	}
	warnIfConfounded(slices.Concat(covariates, j.batchColumns(label, samples)), cohort, log)

	s := &study{Cohort: cohort, sampler: sampler, covariates: predictors, protocol: o.protocol(), log: log}
	if covariates != nil && cohort.Classes != nil {
		s.protocol.Test = screen.LinearModel
	}
	s.protocol.KeepGenes = len(indexOf(kept))
	s.protocol.GeneMap = d.geneMap(o.GeneMap, nil) != nil
	s.protocol.Copies = slices.Concat(d.Copies, lostGenes(d.Table, raw))
	s.decimalCommas = j.withDecimalCommas(slices.Concat(o.Adjust, o.Covariates), samples)
	if o.Factors != 0 {
		s.columns = j.describing(samples, func(name string) bool { return name != label })
	}
	if classifies {
		s.protocol.Classifier = o.classifierProtocol()
		s.classifier, err = o.classifier(cohort, log)
		if err != nil {
			return nil, err
		}
	}
	if o.Compare != "" {
		cells, err := j.column(o.Compare)
		if err != nil {
			return nil, err
		}
		s.rival, err = newRival(o.Compare, pick(cells, samples), cohort.Samples, cohort.ClassNames, log)
		if err != nil {
			return nil, err
		}
	}
	s.preparer = &preparer{
		data:       screen.Data{Table: transformed, Raw: raw, Covariates: covariates, Classes: cohort.Classes},
		screening:  o.screening(kept, len(beside.Genes)),
		genes:      genes,
		classCount: len(cohort.ClassNames),
	}
	if o.Transform == screen.TMM {
		s.preparer.libraries = screen.NewLibraries(raw)
	}
	s.external = externalReader{label: label, classNames: cohort.ClassNames, covariates: covariates,
		missing: o.Missing, transform: o.Transform, copies: s.protocol.Copies, log: log}
	if o.Transform == screen.LogCPM {
		s.external.composition = screen.NewComposition(raw)
	}
	s.tuner = tuner{selection: o.Select, ebicWeight: o.EBICWeight, preparer: s.preparer, sampler: sampler}
	s.tuner.table, err = s.external.read(o.TuningData, "the tuning table")
	return s, err
}

// screening is what package screen needs to know. The genes in `kept` survive it.
func (o Options) screening(kept []int, predictors int) screen.Options {
	return screen.Options{
		Genes:       slices.Max(o.geneCounts()),
		Keep:        kept,
		OnlyKept:    o.OnlyGenes != nil,
		Predictors:  predictors,
		Test:        o.Test,
		MinCount:    o.MinCount,
		DropMissing: o.Missing == MissingDropGenes,
		Rank:        o.Transform == screen.Rank,
		NoScale:     o.NoStandardize,
	}
}

// checkAll is for the training set of all samples. It logs the dropped genes, and requires that the edges are possible.
func (s *study) checkAll(set *trainingSet, required [][2]string) error {
	set.reportDropped(s.log)
	for _, pair := range required {
		if len(set.pairs([][2]string{pair})) == 0 {
			return errs.Data("the edge from %q to %q is required, but one of them is constant: remove that edge", pair[0], pair[1])
		}
	}
	return nil
}

package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/screen"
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
	protocol Protocol
	log      *logger
}

// newStudy joins the table to its sheet, chooses the samples and checks the values. The options have their defaults.
func newStudy(d Data, o Options, needLabels bool) (*study, error) {
	log := newLogger(o.Work.OnLog)
	j, err := join(d, log)
	if err != nil {
		return nil, err
	}
	label := o.Label
	if needLabels && label == "" {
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
	raw := subset(d.Table, samples)
	transformed, err := checkAndTransform(raw, o.Missing, o.Transform, log)
	if err != nil {
		return nil, err
	}

	if err := o.Constraints.check(); err != nil {
		return nil, err
	}
	genes := newGeneNames(d.Table.Genes, o.GeneMap, log)
	kept, err := genes.resolve(o.geneLists())
	if err != nil {
		return nil, err
	}
	if o.Genes == 0 && cohort.Classes != nil {
		o.Genes = DefaultGenes
	}
	warnIfConfounded(slices.Concat(covariates, j.batchColumns(label, samples)), cohort, log)

	s := &study{Cohort: cohort, sampler: sampler, protocol: o.protocol(), log: log}
	s.preparer = &preparer{
		data:       screen.Data{Table: transformed, Raw: raw, Covariates: covariates, Classes: cohort.Classes},
		screening:  o.screening(kept),
		genes:      genes,
		classCount: len(cohort.ClassNames),
	}
	s.external = externalReader{label: label, classNames: cohort.ClassNames, covariates: covariates,
		missing: o.Missing, transform: o.Transform, log: log}
	s.tuner = tuner{selection: o.Select, ebicWeight: o.EBICWeight, preparer: s.preparer, sampler: sampler}
	s.tuner.table, err = s.external.read(o.TuningData, "the tuning table")
	return s, err
}

// screening is what package screen needs to know. The genes in `kept` survive it.
func (o Options) screening(kept []int) screen.Options {
	return screen.Options{
		Genes:       o.Genes,
		Keep:        kept,
		Test:        o.Test,
		MinCount:    o.MinCount,
		DropMissing: o.Missing == MissingDropGenes,
		Rank:        o.Transform == screen.Rank,
		NoScale:     o.NoStandardize,
	}
}

// prepareAll takes all samples as one training set, in which the required edges must be possible.
func (s *study) prepareAll(required [][2]string, threads int) (*trainingSet, error) {
	set, err := s.preparer.prepare(upTo(len(s.Samples)), threads)
	if err != nil {
		return nil, err
	}
	set.reportDropped(s.log)
	for _, pair := range required {
		if len(set.pairs([][2]string{pair})) == 0 {
			return nil, errs.Data("the edge from %q to %q is required, but one of them is constant: remove that edge", pair[0], pair[1])
		}
	}
	return set, nil
}

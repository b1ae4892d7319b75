package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/screen"
)

// study is a job's samples with the stages that work on them. Each stage gets only its own settings.
type study struct {
	*cohort.Assembly
	// tuner holds the preparer, which learns from a training set, and the sampler, which draws such sets.
	tuner estimation.Tuner
	// classifier is empty for a network alone.
	classifier training.Settings
	protocol   Protocol
	log        *notes.Logger
}

// newStudy needs the options with their defaults.
func newStudy(d Data, o Options, this job) (*study, error) {
	classifies := this&classifying != 0
	log := notes.NewLogger(o.Work.OnLog)
	assembled, err := cohort.Assemble(d, cohort.Settings{Label: o.Label, NeedsLabel: classifies, Positive: o.Positive,
		Where: o.Where, Adjust: o.Adjust, Covariates: o.Covariates, GeneMap: o.GeneMap, Missing: o.Missing,
		Transform: o.Transform, ByName: !classifies, Group: o.Group, NoGroup: o.NoGroup, Failed: o.failedSamples(this),
		MinCount: o.MinCount, SplitColumn: o.SplitColumn}, log)
	if err != nil {
		return nil, err
	}
	wasAuto := o.Transform == screen.Auto
	o.Transform, o.MinCount = assembled.Transform, assembled.MinCount
	if err := o.Constraints.Check(); err != nil {
		return nil, err
	}
	kept, err := assembled.Genes.ResolveKept(o.geneLists(), o.OnlyGenes, assembled.Predictors)
	if err != nil {
		return nil, err
	}
	if o.Genes == 0 && len(o.GeneGrid) == 0 && o.OnlyGenes == nil && assembled.Classes != nil {
		o.Genes = DefaultGenes
	}

	s := &study{Assembly: assembled, protocol: o.protocol(), log: log}
	s.protocol.KeepGenes = len(kept)
	s.protocol.GeneMap = s.HasGeneMap
	s.protocol.Copies = s.Copies
	s.protocol.Replicates = s.Replicates
	s.protocol.MissingCodes = s.MissingCodes
	s.protocol.DropsRare = true
	if wasAuto {
		s.protocol.ValuesKind = s.Scale.Kind
	}
	if len(o.Adjust) > 0 && s.Classes != nil {
		s.protocol.Test = screen.LinearModel
	}
	if classifies {
		s.protocol.Classifier = o.classifierProtocol()
		s.classifier, err = o.classifier(s.Cohort)
		if err != nil {
			return nil, err
		}
	}
	s.tuner = estimation.Tuner{Selection: o.Select, EBICWeight: o.EBICWeight}
	s.tuner.Preparer = prepare.New(assembled, o.screening(kept, s.Predictors))
	s.tuner.Sampler, err = o.sampler(assembled)
	if err != nil {
		return nil, err
	}
	s.tuner.Table, err = s.ReadExternal(o.TuningData, "the tuning table")
	return s, err
}

func (o Options) failedSamples(this job) cohort.FailedSamples {
	switch {
	case this == evaluating:
		return cohort.TestFailed
	case this == fitting && o.Decorrelate == Off:
		return cohort.KeepFailed
	}
	return cohort.LeaveOutFailed
}

func (o Options) sampler(a *cohort.Assembly) (s *sampling.Sampler, err error) {
	s = &sampling.Sampler{Cohort: a.Cohort, Seed: o.Seed, TestFraction: o.TestFraction, FoldCount: o.Folds}
	s.Groups, s.Sides.Name = a.Groups, o.SplitColumn
	s.Sides.Cells, err = a.CompleteColumn(o.SplitColumn)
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
func (s *study) checkAll(set *prepare.Set, required [][2]string) error {
	set.ReportDropped(s.log)
	for _, pair := range required {
		if len(set.Pairs([][2]string{pair})) == 0 {
			return errs.Data("the edge from %q to %q is required, but one of them is constant: remove that edge",
				pair[0], pair[1])
		}
	}
	return nil
}

func (o Options) geneLists() []cohort.GeneList {
	c := o.Constraints
	bounded := lists.Distinct(slices.Concat(c.MaxDegree.Genes(), c.MinDegree.Genes()))
	linked := slices.DeleteFunc(c.MinDegree.Genes(), func(gene string) bool { return c.MinDegree.ByGene[gene] <= 0 })
	return []cohort.GeneList{
		{Where: option.KeepGenes.String(), Genes: o.KeepGenes, Kept: true},
		{Where: option.OnlyGenes.String(), Genes: o.OnlyGenes, Kept: true},
		{Where: `the constraint "require"`, Pairs: estimation.Plain(c.Require), Kept: true},
		{Where: option.Graph.String(), Pairs: o.Graph, Kept: true},
		{Where: `the constraint "forbid"`, Pairs: estimation.Plain(c.Forbid)},
		{Where: "a degree constraint", Genes: bounded},
		{Where: `the constraint "min_degree"`, Genes: linked, Kept: true},
		{Where: option.StartGraph.String(), Pairs: o.StartGraph},
		{Where: option.Truth.String(), Pairs: o.Truth},
	}
}

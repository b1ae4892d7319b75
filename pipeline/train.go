package pipeline

import (
	"context"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/table/ids"
)

// Trained is a model, its network, and its scores for the samples that it was trained on.
type Trained struct {
	Model       *Model
	Network     *Network
	Predictions *Predictions
}

// Train runs the stages of Evaluate once, on all samples.
// If ctx ends it returns ctx's error together with the best model so far, if there is one.
func Train(ctx context.Context, data Data, options Options) (*Trained, error) {
	if err := options.validateFor(trainingModel); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	s, err := newStudy(data, o, trainingModel)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(o.footprint(1+min(o.Threads, o.Folds)), memlimit.Memory()); err != nil {
		return nil, err
	}
	name, estimator := o.Estimators[0], o.estimators()[0]
	trainer, err := training.NewTrainer(s.classifier, s.tuner, lists.UpTo(len(s.Samples)), sampling.WholeCohort,
		o.Threads)
	if err != nil {
		return nil, err
	}
	if err := s.checkAll(trainer.Sets[0], o.requiredEdges()); err != nil {
		return nil, err
	}
	s.log.AddAll(Log{Warnings: trainer.Warnings})
	s.protocol.Classifier.NoFolds = !trainer.HasFolds()
	chosen, err := trainer.Choose(ctx, estimator)
	if err != nil {
		return nil, err
	}
	set := chosen.Set
	network, jobErr := s.network(ctx, name, chosen.Estimator, chosen.Task, set.Covariance)
	if network == nil {
		return nil, jobErr
	}
	network.Path = append(chosen.Trials, network.Path...)
	if jobErr == nil {
		network.Scores, jobErr = s.score(ctx, plan{Options: o}, set, network, nil)
	}
	if jobErr == nil {
		jobErr = s.addModules(ctx, network, set, s.startModules(ctx, set, nil, o.Threads))
	}
	rule, err := trainer.Rule(chosen, network.Estimate)
	if err != nil {
		return nil, err
	}
	model := &Model{
		FormatVersion: ModelVersion,
		Transform:     s.Transform,
		MissingCodes:  s.MissingCodes,
		Missing:       o.Missing,
		Label:         s.Label,
		Classes:       s.ClassNames,
		Positive:      s.Positive,
		Genes:         network.Genes,
		Sources:       lists.Pick(set.Genes.Sources, set.Columns),
		TableGenes:    s.TableGenes,
		Recipe:        *set.Recipe,
		Rule:          *rule,
		Reference:     set.Reference,
		Composition:   s.Composition,
		Covariates:    s.Covariates,
		Aimed:         o.Threshold,
		Copies:        s.Copies,
		DecimalCommas: s.DecimalCommas,
	}
	if set.Covariates < len(model.CovariateVariables()) {
		return nil, errs.Data("one of the covariates %s is constant: leave it out", ids.Some(o.Covariates))
	}
	model.Repeated = slices.DeleteFunc(slices.Clone(data.Table.Repeated), func(name string) bool {
		return !slices.Contains(model.Sources, name)
	})
	model.LearnScale(s.Values.Raw, s.Scale)
	x := s.tuner.Preparer.Values(set, set.Samples)
	own := model.LearnScatter(x)
	own.Samples, own.Classes = s.Samples, s.Classes
	return &Trained{Model: model, Network: network, Predictions: own}, jobErr
}

package store

import (
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/report"
)

// EvaluationResult is the result.json of evaluate.
type EvaluationResult struct {
	FormatVersion int                    `json:"format_version"`
	Samples       int                    `json:"samples"`
	Classes       []string               `json:"classes"`
	ClassSizes    []int                  `json:"class_sizes"`
	Positive      string                 `json:"positive"`
	Splits        int                    `json:"splits"`
	Estimators    []pipeline.Performance `json:"estimators"`
	Differences   []pipeline.Difference  `json:"differences"`
	Protocol      pipeline.Protocol      `json:"protocol"`
	Confounders   []pipeline.Confounder  `json:"confounders,omitempty"`
	// Threshold and PermutationP are those of the first estimator.
	Threshold    pipeline.Number  `json:"threshold"`
	PermutationP *pipeline.Number `json:"permutation_p,omitempty"`
}

// SaveEvaluation saves what pipeline.Evaluate returned.
func (o *Output) SaveEvaluation(e *pipeline.Evaluation, jobErr error) error {
	if e == nil || len(e.Estimators) == 0 {
		return o.failure(jobErr)
	}
	done := len(e.Units) + len(e.Permutations)
	if jobErr != nil && (done == 0 || !isInterruption(jobErr)) {
		return o.failure(jobErr)
	}
	if err := o.checkWhole(done, e.Protocol.Splits+e.Protocol.Permutations, jobErr); err != nil {
		return err
	}
	summary := e.Summarize()
	summary.Replay(o.run.Log)
	o.run.noteMatrices(e.Matrices())
	info := o.runInfo(jobErr != nil)
	err := o.publish(jobEvaluate, jobErr, func(f *folder.Folder) {
		folder.WriteJSON(f, resultFile, EvaluationResult{
			FormatVersion: folder.FormatVersion,
			Samples:       len(e.Samples),
			Classes:       e.ClassNames,
			ClassSizes:    e.ClassSizes(),
			Positive:      e.ClassNames[e.Positive],
			Splits:        len(e.Units),
			Estimators:    summary.Estimators,
			Differences:   summary.Differences,
			Protocol:      e.Protocol,
			Confounders:   e.Confounders,
			Threshold:     summary.Estimators[0].Threshold.Mean,
			PermutationP:  summary.Estimators[0].PermutationP,
		})
		f.Table("splits", e.SplitFrame())
		f.Table(predictionsTable, e.PredictionFrame())
		f.Table("genes", e.GeneFrame())
		addSamples(f, e.Cohort)
		if e.Protocol.Permutations > 0 {
			f.Table("permutations", e.PermutationFrame())
		}
		o.addShard(f, shard{Run: info, Evaluation: e})
		addMultiQC(f, info, report.MultiQC(o.name(), e, summary))
		o.addReport(f, func() ([]report.File, error) { return report.Evaluation(info, e, summary) })
	})
	if err == nil {
		o.summarize(report.EvaluationText(info, e, summary))
	}
	return err
}

// failure returns the error for a job that left nothing to save.
func (o *Output) failure(jobErr error) error {
	if jobErr == nil {
		return errs.Usage("there is no result to save")
	}
	return o.run.blame(jobErr)
}

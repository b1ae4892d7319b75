package results

import (
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
)

type evaluationResult struct {
	FormatVersion int                    `json:"format_version"`
	Samples       int                    `json:"samples"`
	Classes       []string               `json:"classes"`
	ClassSizes    []int                  `json:"class_sizes"`
	Positive      string                 `json:"positive"`
	Splits        int                    `json:"splits"`
	Estimators    []pipeline.Performance `json:"estimators"`
	Differences   []pipeline.Difference  `json:"differences"`
	Protocol      pipeline.Protocol      `json:"protocol"`
}

// Evaluation writes the files of evaluate.
func (f *Folder) Evaluation(e *pipeline.Evaluation, s pipeline.Summary) {
	WriteJSON(f, resultFile, evaluationResult{FormatVersion, len(e.Samples), e.ClassNames, e.ClassSizes(), e.ClassNames[e.Positive],
		len(e.Units), s.Estimators, s.Differences, e.Protocol})
	f.Table("splits", splitFrame(e))
	f.Stream("predictions", func(add func(frame.Frame) error) error {
		err := add(heldOutFrame(e, "", 0, nil, nil))
		for at, name := range e.Estimators {
			for _, unit := range e.Units {
				if err == nil {
					err = add(heldOutFrame(e, name, unit.Number, unit.Split.Test, unit.Split.Outcomes[at].Scores))
				}
			}
		}
		return err
	})
	f.Table("genes", frame.Frame{
		texts("gene", s.Genes, func(g pipeline.GeneUse) string { return g.Gene }),
		counts("kept", s.Genes, func(g pipeline.GeneUse) int { return g.Splits }),
		numbers("frequency", s.Genes, func(g pipeline.GeneUse) float64 { return float64(g.Splits) / float64(len(e.Units)) }),
	})
}

func splitFrame(e *pipeline.Evaluation) frame.Frame {
	type row struct {
		estimator string
		split     int
		lda.Counts
		metrics pipeline.Metrics
		*pipeline.Fitted
	}
	var rows []row
	for at, name := range e.Estimators {
		for _, unit := range e.Units {
			m := e.Metrics(unit.Split, at)
			rows = append(rows, row{name, unit.Number, m.Confusion.Against(e.Positive), m, &unit.Split.Outcomes[at].Fitted})
		}
	}
	type number = pipeline.Number
	return frame.Frame{
		texts("estimator", rows, func(r row) string { return r.estimator }),
		counts("split", rows, func(r row) int { return r.split }),
		counts("tp", rows, func(r row) int { return r.TP }),
		counts("tn", rows, func(r row) int { return r.TN }),
		counts("fp", rows, func(r row) int { return r.FP }),
		counts("fn", rows, func(r row) int { return r.FN }),
		numbers("specificity", rows, func(r row) number { return r.metrics.Specificity }),
		numbers("sensitivity", rows, func(r row) number { return r.metrics.Sensitivity }),
		numbers("mcc", rows, func(r row) number { return r.metrics.MCC }),
		numbers("auc", rows, func(r row) number { return r.metrics.AUC }),
		counts("genes", rows, func(r row) int { return r.P }),
		counts("k", rows, func(r row) int { return r.K }),
		counts("edges", rows, func(r row) int { return r.EdgeCount }),
		texts("regularizer", rows, func(r row) string { return string(r.Regularizer.Kind) }),
		numbers("value", rows, func(r row) number { return r.Regularizer.Value }),
		numbers("penalty", rows, func(r row) number { return r.Penalty }),
		numbers("objective", rows, func(r row) number { return r.Objective }),
		numbers("lower_bound", rows, func(r row) number { return r.LowerBound }),
		numbers("proven_share", rows, func(r row) number { return r.ProvenShare }),
		texts("status", rows, func(r row) string { return string(r.Status) }),
	}
}

func heldOutFrame(e *pipeline.Evaluation, estimator string, split int, test []int, scores [][]float64) frame.Frame {
	columns := frame.Frame{
		texts("estimator", test, func(int) string { return estimator }),
		counts("split", test, func(int) int { return split }),
		texts("sample", test, func(s int) string { return e.Samples[s] }),
		texts("class", test, func(s int) string { return e.ClassNames[e.Classes[s]] }),
		texts("predicted", scores, func(s []float64) string { return e.ClassNames[lda.Predict(s)] }),
		numbers("probability", scores, func(s []float64) float64 { return lda.Probabilities(s)[e.Positive] }),
	}
	if len(e.ClassNames) > 2 {
		columns = append(columns, probabilityColumns(e.ClassNames, scores)...)
	}
	return columns
}

package pipeline

import (
	"context"
	"errors"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/metrics"
	"github.com/thetacut/thetacut/table"
)

// Permutation is the whole evaluation once more, with the labels shuffled.
type Permutation struct {
	// MCC has each estimator's mean over the splits. It is undefined if the shuffled labels could not be evaluated.
	MCC []Number `json:"mcc"`
}

// permutation runs the numbered one, with everything learned anew and nothing proven.
func (s *study) permutation(ctx context.Context, estimators []estimation.Estimator, number,
	threads int) (*Permutation, error) {
	shuffled := s.relabelled(s.tuner.Sampler.ShuffleLabels(number))
	e := &Evaluation{Cohort: shuffled.Cohort}
	bySplit := make([][]Number, len(estimators))
	for split := 1; split <= s.protocol.Splits; split++ {
		outcome, err := shuffled.evaluateSplit(ctx, estimators, split, threads)
		if errors.Is(err, ErrData) {
			return &Permutation{MCC: slices.Repeat([]Number{table.Undefined()}, len(estimators))}, nil
		}
		if err := errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for at := range estimators {
			bySplit[at] = append(bySplit[at], e.Metrics(outcome, at).MCC)
		}
	}
	return &Permutation{MCC: lists.Map(bySplit, metrics.MeanOf)}, nil
}

// relabelled returns the study with other classes.
func (s *study) relabelled(classes []int) *study {
	other, assembled, preparer, sampler := *s, *s.Assembly, *s.tuner.Preparer, *s.tuner.Sampler
	assembled.Classes = classes
	preparer.Data.Classes = classes
	sampler.Cohort = assembled.Cohort
	other.Assembly = &assembled
	other.tuner.Preparer, other.tuner.Sampler = &preparer, &sampler
	return &other
}

// permutationP counts the observed labels among the permutations, so it is never 0 (Phipson and Smyth, 2010).
// A permutation that could not be evaluated counts against the classifier.
func (e *Evaluation) permutationP(estimator int, observed Number) *Number {
	// The same MCCs in another order have a mean that differs by rounding.
	const rounding = 1e-12
	if len(e.Permutations) == 0 {
		return nil
	}
	asGood := 1
	for _, unit := range e.Permutations {
		if !(unit.Permutation.MCC[estimator] < observed-rounding) {
			asGood++
		}
	}
	return new(Number(asGood) / Number(1+len(e.Permutations)))
}

// PermutationFrame has a row for each estimator and permutation.
func (e *Evaluation) PermutationFrame() table.Frame {
	var estimators []string
	var permutations []int
	var means []float64
	for at, name := range e.Estimators {
		for _, unit := range e.Permutations {
			estimators = append(estimators, name)
			permutations = append(permutations, unit.Number-e.Protocol.Splits)
			means = append(means, float64(unit.Permutation.MCC[at]))
		}
	}
	return table.Frame{table.TextSeries("estimator", estimators), table.IntSeries("permutation", permutations),
		table.FloatSeries("mcc", means)}
}

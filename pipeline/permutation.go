package pipeline

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/table"
)

// Permutation is the whole evaluation once more, with the labels shuffled.
type Permutation struct {
	// MCC has each estimator's mean over the splits. It is undefined if the shuffled labels could not be evaluated.
	MCC []Number `json:"mcc"`
}

// permutation runs the numbered one, with everything learned anew and nothing proven.
func (s *study) permutation(ctx context.Context, estimators []estimator, number, threads int) (*Permutation, error) {
	shuffled := s.relabelled(s.sampler.shuffleLabels(s.sampler.random(permutationStream, number)))
	e := &Evaluation{Cohort: shuffled.Cohort}
	bySplit := make([][]Number, len(estimators))
	for split := 1; split <= s.protocol.Splits; split++ {
		outcome, err := shuffled.evaluateSplit(ctx, estimators, split, threads)
		if errors.Is(err, ErrData) {
			return &Permutation{MCC: slices.Repeat([]Number{undefined}, len(estimators))}, nil
		}
		if err := errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for at := range estimators {
			bySplit[at] = append(bySplit[at], e.Metrics(outcome, at).MCC)
		}
	}
	return &Permutation{MCC: cellsOf(bySplit, func(values []Number) Number { return figureOf(values, 0).Mean })}, nil
}

// relabelled returns the study with other classes.
func (s *study) relabelled(classes []int) *study {
	other, preparer, sampler := *s, *s.preparer, *s.sampler
	other.Classes = classes
	preparer.data.Classes = classes
	sampler.cohort = other.Cohort
	other.preparer, other.sampler = &preparer, &sampler
	other.tuner.preparer, other.tuner.sampler = &preparer, &sampler
	return &other
}

// shuffleLabels exchanges only what is exchangeable without any signal. Groups of one class swap their labels whole, a group
// of several classes is shuffled within itself, and no label crosses a fixed split.
func (s *sampler) shuffleLabels(random *rand.Rand) []int {
	classes := slices.Clone(s.cohort.Classes)
	shuffle := func(blocks [][]int) {
		for at, from := range random.Perm(len(blocks)) {
			for _, sample := range blocks[at] {
				classes[sample] = s.classOf(blocks[from][0])
			}
		}
	}
	var training, others [][]int
	for _, group := range s.shuffledGroups(random, upTo(len(classes))) {
		switch {
		case slices.Max(s.classSizes(group)) < len(group):
			shuffle(slices.Collect(slices.Chunk(group, 1)))
		case s.sides != nil && s.isFixedToTrain(group[0]):
			training = append(training, group)
		default:
			others = append(others, group)
		}
	}
	shuffle(training)
	shuffle(others)
	return classes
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
	return table.Frame{table.TextSeries("estimator", estimators), table.IntSeries("permutation", permutations), table.FloatSeries("mcc", means)}
}

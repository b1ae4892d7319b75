package pipeline_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

var unproven = precision.Settings{NoCertificate: true}

// drawn has independent genes, of which the first few are higher by `effect` in class A, a third of the samples.
// Its column marker is higher by 2 in class A, and its column noise is not.
func drawn(seed uint64, samples, genes, informative int, effect float64) pipeline.Data {
	rng := rand.New(rand.NewPCG(seed, 9))
	d := pipeline.Data{Table: &table.Table{},
		Sheet: &table.Sheet{Columns: []table.Column{{Name: "class"}, {Name: "marker"}, {Name: "noise"}}}}
	isA := func(s int) float64 { return float64(max(0, 1-s%3)) }
	for s := range samples {
		d.Table.Samples = append(d.Table.Samples, fmt.Sprint("s", s))
		for at, cell := range []string{"ABB"[s%3:][:1], fmt.Sprint(2*isA(s) + rng.NormFloat64()),
			fmt.Sprint(rng.NormFloat64())} {
			d.Sheet.Columns[at].Cells = append(d.Sheet.Columns[at].Cells, cell)
		}
	}
	d.Sheet.IDs = d.Table.Samples
	for g := range genes {
		d.Table.Genes = append(d.Table.Genes, fmt.Sprint("g", g))
		if g == informative {
			effect = 0
		}
		for s := range samples {
			d.Table.Values = append(d.Table.Values, effect*isA(s)+rng.NormFloat64())
		}
	}
	return d
}

func train(t *testing.T, d pipeline.Data, o pipeline.Options) *pipeline.Trained {
	t.Helper()
	o.Solver = unproven
	return must(pipeline.Train(t.Context(), d, o))
}

func predict(t *testing.T, model *pipeline.Model, d pipeline.Data,
	o pipeline.PredictOptions) (*pipeline.Predictions, *pipeline.Verdict) {
	t.Helper()
	predictions, verdict, err := pipeline.Predict(t.Context(), model, d, o)
	if err != nil {
		t.Fatal(err)
	}
	return predictions, verdict
}

func TestCalibrationAndShrinkageHelpWhereFewGenesCarryTheSignal(t *testing.T) {
	const cohorts = 4
	later := drawn(0, 600, 500, 3, 1.5)
	var losses [3]float64
	for seed := range uint64(cohorts) {
		for at, o := range []pipeline.Options{{Calibration: pipeline.Off}, {Shrinkage: pipeline.Off}, {}} {
			o.Genes = 60
			_, verdict := predict(t, train(t, drawn(1+seed, 90, 500, 3, 1.5), o).Model, later,
				pipeline.PredictOptions{})
			losses[at] += float64(verdict.LogLoss) / cohorts
		}
	}
	// The true rule has a log loss of 0.22.
	if losses[0] < 1.3*losses[1] || losses[1] < 1.2*losses[2] || losses[2] > 0.33 {
		t.Errorf("the log losses are %.3f uncalibrated, calibrated, and with shrinkage too", losses)
	}
}

func TestOnlyCalibrationOffGivesThePlainRule(t *testing.T) {
	trained := train(t, drawn(1, 45, 8, 3, 1), pipeline.Options{Calibration: pipeline.Off})
	rule := trained.Model.Rule
	if trained.Model.Threshold() != 0.5 ||
		!slices.Equal(rule.Weights[0], trained.Network.Estimate.Times(rule.Means[0])) {
		t.Errorf("the model is %s", encode(t, trained.Model))
	}
	for _, o := range []pipeline.Options{{Regularizer: precision.Regularizer{Value: 2}},
		{Regularizer: precision.Regularizer{Kind: precision.BigM, Value: 2}}, {Select: pipeline.SelectEBIC}} {
		model := train(t, drawn(1, 45, 8, 3, 1), o).Model
		if model.Rule.Mixture == nil || math.Abs(float64(model.Threshold())-1.0/3) > 1e-9 {
			t.Errorf("%+v gives the uncalibrated model %s", o, encode(t, model))
		}
	}
}

func TestEveryEstimatorIsTreatedAlike(t *testing.T) {
	// Without edges and with a free diagonal, l0 is the diagonal estimator.
	o := pipeline.Options{Splits: 3, Genes: 20, Edges: []int{0}, Regularizer: precision.Regularizer{FreeDiagonal: true},
		Solver: unproven}
	for _, unit := range evaluate(t, drawn(1, 60, 50, 5, 1), o).Units {
		ours, theirs := unit.Split.Outcomes[0], unit.Split.Outcomes[1]
		if !floats.EqualApprox(slices.Concat(ours.Scores...), slices.Concat(theirs.Scores...), 1e-6) {
			t.Errorf("split %d scores %v, and the diagonal %v", unit.Number, ours.Scores[0], theirs.Scores[0])
		}
	}
}

func TestALearnedThresholdHoldsForNewSamples(t *testing.T) {
	const cohorts = 6
	later := drawn(0, 900, 10, 4, 0.7)
	for _, aim := range []pipeline.Aim{pipeline.AimSensitivity, pipeline.AimSpecificity} {
		reached := 0.0
		for seed := range uint64(cohorts) {
			model := train(t, drawn(1+seed, 150, 10, 4, 0.7),
				pipeline.Options{Threshold: pipeline.Threshold{Aim: aim, Value: 0.9}}).Model
			_, v := predict(t, model, later, pipeline.PredictOptions{})
			reached += float64(map[pipeline.Aim]pipeline.Number{pipeline.AimSensitivity: v.Sensitivity,
				pipeline.AimSpecificity: v.Specificity}[aim]) / cohorts
		}
		if math.Abs(reached-0.9) > 0.04 {
			t.Errorf("the %s is %.3f, want 0.9", aim, reached)
		}
	}
}

func TestPriorsShiftTheOddsByBayesRule(t *testing.T) {
	d, rare := drawn(1, 60, 10, 4, 1), pipeline.Priors{"A": 0.1, "B": 0.9}
	for _, threshold := range []pipeline.Threshold{{}, {Aim: pipeline.AimSensitivity, Value: 0.8}} {
		plain, given := train(t, d, pipeline.Options{Threshold: threshold}),
			train(t, d, pipeline.Options{Threshold: threshold, Priors: rare})
		later, verdict := predict(t, plain.Model, d, pipeline.PredictOptions{Priors: rare})
		want := slices.Clone(plain.Predictions.LogOdds)
		floats.AddConst(lda.Logit(0.1)-lda.Logit(1.0/3), want)
		for _, got := range []*pipeline.Predictions{given.Predictions, later} {
			if !floats.EqualApprox(got.LogOdds, want, 1e-9) || !slices.Equal(got.Called, plain.Predictions.Called) {
				t.Errorf("%v: the log odds are %.3f, want %.3f and the same calls",
					threshold, got.LogOdds[:3], want[:3])
			}
		}
		for s, odds := range later.LogOdds {
			if (later.Called[s] == 0) != (odds >= lda.Logit(float64(verdict.Threshold))) {
				t.Errorf("%v: sample %d is not called by the stated threshold %g", threshold, s, verdict.Threshold)
			}
		}
	}
}

func TestACovariatePredictsWhereTheGenesDoNot(t *testing.T) {
	model := train(t, drawn(1, 120, 100, 0, 0), pipeline.Options{Genes: 20, Covariates: []string{"marker"}}).Model
	later := drawn(2, 600, 100, 0, 0)
	// The marker alone has an AUC of Φ(√2) = 0.92.
	if _, verdict := predict(t, model, later, pipeline.PredictOptions{}); verdict.AUC < 0.88 || len(model.Genes) != 21 {
		t.Errorf("the AUC is %.3f with %d variables", verdict.AUC, len(model.Genes))
	}
	_, _, err := pipeline.Predict(t.Context(), model, pipeline.Data{Table: later.Table}, pipeline.PredictOptions{})
	if !errors.Is(err, pipeline.ErrData) || !strings.Contains(err.Error(), `"marker"`) {
		t.Errorf("without the covariate the error is %v", err)
	}
}

func TestChosenGenes(t *testing.T) {
	d, named := drawn(1, 90, 200, 40, 0.5), []string{"g100", "g150", "g7"}
	if got := train(t, d, pipeline.Options{OnlyGenes: named}).
		Model.Genes; !slices.Equal(slices.Sorted(slices.Values(got)), named) {
		t.Errorf("OnlyGenes gives %q", got)
	}
	if got := train(t, d, pipeline.Options{GeneGrid: []int{1, 40}}).Model.Genes; len(got) != 40 {
		t.Errorf("with 40 weak genes the grid chooses %d", len(got))
	}
}

func TestTooFewSamplesGoUncalibrated(t *testing.T) {
	trained := train(t, drawn(1, 9, 6, 3, 3), pipeline.Options{})
	if !strings.Contains(strings.Join(trained.Network.Warnings, ""), "too few to calibrate") ||
		trained.Model.Threshold() != 0.5 {
		t.Errorf("the threshold is %g, and the warnings are %q", trained.Model.Threshold(), trained.Network.Warnings)
	}
}

func TestACohortOfOneClassHasNoMCC(t *testing.T) {
	d := drawn(1, 45, 8, 4, 2)
	_, verdict := predict(t, train(t, d, pipeline.Options{}).Model, drawn(2, 45, 8, 4, 2),
		pipeline.PredictOptions{Where: []pipeline.Condition{{Column: "class", Value: "A"}}})
	if !strings.Contains(encode(t, verdict), `"mcc":null`) || verdict.Sensitivity < 0.8 {
		t.Errorf("the verdict is %s", encode(t, verdict))
	}
}

func TestAComparedColumnIsJudgedOnTheSameSamples(t *testing.T) {
	d := drawn(1, 60, 8, 4, 1)
	trained := train(t, drawn(2, 60, 8, 4, 1), pipeline.Options{})
	own, _ := predict(t, trained.Model, d, pipeline.PredictOptions{})
	// One column repeats our log odds and the other our calls, but for a sample that neither has.
	for s := range own.Samples {
		d.Sheet.Columns[1].Cells[s], d.Sheet.Columns[2].Cells[s] = fmt.Sprint(own.LogOdds[s]),
			trained.Model.Classes[own.Called[s]]
	}
	d.Sheet.Columns[1].Cells[0], d.Sheet.Columns[2].Cells[0] = "", ""
	_, byScore := predict(t, trained.Model, d, pipeline.PredictOptions{Compare: "marker"})
	if c := byScore.Comparison; c.Samples != 59 || c.Difference.AUC.Mean != 0 || c.MCC.Mean.Defined() {
		t.Errorf("our own scores give %s", encode(t, c))
	}
	_, byCall := predict(t, trained.Model, d, pipeline.PredictOptions{Compare: "noise"})
	if c := byCall.Comparison; c.Difference.MCC.Mean != 0 || c.AUC.Mean.Defined() {
		t.Errorf("our own calls give %s", encode(t, c))
	}

	d.Sheet.Columns[2].Cells = d.Sheet.Columns[0].Cells
	summary := evaluate(t, d, pipeline.Options{Splits: 5, Estimators: []string{"diagonal"}, Compare: "noise"}).
		Summarize()
	if ours, truth := summary.Estimators[0], summary.Estimators[1]; truth.MCC.Mean != 1 ||
		math.Abs(float64(summary.Differences[0].MCC.Mean-ours.MCC.Mean+1)) > 1e-12 {
		t.Errorf("against the true classes the summary is %s", encode(t, summary))
	}
}

func TestPermutationPValues(t *testing.T) {
	o := pipeline.Options{Splits: 2, Genes: 5, Permutations: 19, Estimators: []string{"diagonal"}}
	pValue := func(d pipeline.Data) float64 {
		return float64(*evaluate(t, d, o).Summarize().Estimators[0].PermutationP)
	}
	if got := pValue(drawn(1, 60, 30, 5, 2)); got != 0.05 {
		t.Errorf("a strong signal has p = %g, want the least possible, 0.05", got)
	}
	const cohorts = 40
	mean := 0.0
	for seed := range uint64(cohorts) {
		mean += pValue(drawn(seed, 60, 30, 0, 0)) / cohorts
	}
	if mean < 0.4 || mean > 0.68 {
		t.Errorf("noise has a mean p of %.2f, want just over a half", mean)
	}
}

func TestNoiseGivesNoSkillWithAnyOption(t *testing.T) {
	testcov.Slow(t)
	for name, o := range map[string]pipeline.Options{
		"defaults":    {Genes: 15},
		"gene grid":   {GeneGrid: []int{3, 15}, Blend: new(0.5)},
		"threshold":   {Genes: 15, Threshold: pipeline.Threshold{Aim: pipeline.AimSensitivity, Value: 0.6}},
		"covariates":  {Genes: 15, Covariates: []string{"noise"}, Priors: pipeline.Priors{"A": 0.1, "B": 0.9}},
		"short grid":  {Genes: 15, GridTop: 4},
		"a baseline":  {Genes: 15, Estimators: []string{"glasso"}},
		"named genes": {OnlyGenes: []string{"g1", "g2", "g3"}},
	} {
		const cohorts = 25
		o.Splits, o.TestFraction, o.Solver = 2, 0.3, unproven
		mean := 0.0
		for seed := range uint64(cohorts) {
			mean += float64(evaluate(t, drawn(seed, 60, 400, 0, 0), o).Summarize().Estimators[0].MCC.Mean) / cohorts
		}
		if math.Abs(mean) > 0.1 {
			t.Errorf("%s: the mean MCC is %.3f", name, mean)
		}
	}
}

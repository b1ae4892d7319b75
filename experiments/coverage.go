package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// population is two classes of Gaussian genes, from which cohorts are drawn.
type population struct {
	name string
	// sizes are those of a cohort's classes. The first is the positive one.
	sizes []int
	// The first informative genes are higher in the first class by effect standard deviations.
	genes, informative int
	effect             float64
	// replicates is the number of near copies of each patient's sample.
	replicates int
}

var populations = []population{
	{"noise, 24 + 36", []int{24, 36}, 200, 0, 0, 1},
	{"noise, 8 + 40", []int{8, 40}, 200, 0, 0, 1},
	{"weak, 15 + 15", []int{15, 15}, 100, 10, 0.6, 1},
	{"strong, 10 + 10", []int{10, 10}, 20, 10, 1.2, 1},
	{"rare, 6 + 60", []int{6, 60}, 8, 8, 1, 1},
	{"weak, 30 + 70", []int{30, 70}, 100, 10, 0.5, 1},
	{"three classes of 12", []int{12, 12, 12}, 30, 10, 1, 1},
	{"triplicates of 10 + 14", []int{10, 14}, 30, 10, 0.6, 3},
}

// draw returns a cohort with each class so many times its size.
func (p population) draw(random *rand.Rand, times, replicates int) pipeline.Data {
	// A factor that all genes share gives the network something to find, and replicates differ by a little noise.
	const loading, replicateNoise = 0.5, 0.2
	var values []float64
	var classes, patients []string
	for class, size := range p.sizes {
		for range size * times {
			patient := fmt.Sprint(len(classes))
			factor := random.NormFloat64()
			profile := make([]float64, p.genes)
			for g := range profile {
				profile[g] = loading*factor + math.Sqrt(1-loading*loading)*random.NormFloat64()
				if class == 0 && g < p.informative {
					profile[g] += p.effect
				}
			}
			for range replicates {
				for _, value := range profile {
					values = append(values, value+replicateNoise*random.NormFloat64())
				}
				classes = append(classes, string(rune('A'+class)))
				patients = append(patients, patient)
			}
		}
	}
	samples := numbered(fmt.Sprintf("S%d-", random.Uint32()), len(classes))
	t := must(table.New(samples, numbered("G", p.genes), mat.NewDense(len(samples), p.genes, values)))
	columns := []table.Column{{Name: "class", Cells: classes}, {Name: "patient", Cells: patients}}
	return pipeline.Data{Table: t, Sheet: &table.Sheet{IDs: samples, Columns: columns}}
}

var coveredMetrics = []string{"specificity", "sensitivity", "mcc", "auc", "ppv", "npv", "log_loss", "brier"}

func metricValues(m *pipeline.Metrics) []pipeline.Number {
	return []pipeline.Number{m.Specificity, m.Sensitivity, m.MCC, m.AUC, m.PPV, m.NPV, m.LogLoss, m.Brier}
}

func metricFigures(f pipeline.Figures) []pipeline.Figure {
	return []pipeline.Figure{f.Specificity, f.Sensitivity, f.MCC, f.AUC, f.PPV, f.NPV, f.LogLoss, f.Brier}
}

// coverage tallies, for each metric, whether its intervals held the truth, and the widths of the MCC's.
type coverage struct {
	covered [8]sample
	widths  sample
}

func (c *coverage) add(figures []pipeline.Figure, truth []pipeline.Number) {
	for which, f := range figures {
		if !f.Low.Defined() || !truth[which].Defined() {
			continue
		}
		holds := 0.0
		if f.Low <= truth[which] && truth[which] <= f.High {
			holds = 1
		}
		c.covered[which].add(holds)
		if coveredMetrics[which] == "mcc" {
			c.widths.add(float64(f.High - f.Low))
		}
	}
}

func (c *coverage) String() string {
	var cells []string
	for _, covered := range c.covered {
		cells = append(cells, fmt.Sprintf("%.0f", 100*covered.mean()))
	}
	return fmt.Sprintf("%s | %.2f", strings.Join(cells, " | "), c.widths.mean())
}

// measureCoverage holds each interval against what the model that Train makes of the cohort does on a very large one.
func measureCoverage() {
	const cohortsPerInstance, populationSamples, genes, splits = 30, 4000, 12, 30
	ctx := context.Background()
	columns := slices.Concat([]string{"cohort", "interval"}, coveredMetrics, []string{"width of the MCC's"})
	r := newReport("coverage", "How often a 95% interval holds the truth, in percent.", columns...)
	for at, p := range populations {
		random := rand.New(rand.NewPCG(uint64(at), 1))
		size := len(p.draw(random, 1, 1).Table.Samples)
		everyone := p.draw(random, populationSamples/size, 1)
		var evaluated, evaluatedDifference, predicted, predictedDifference coverage
		for range cohortsPerInstance * *instances {
			cohort := p.draw(random, 1, p.replicates)
			options := pipeline.Options{Label: "class", Positive: "A", Genes: genes, Group: "patient",
				Seed: random.Uint64()}
			options.Solver.NoCertificate = true
			// The first model has a network, and the second has none.
			var models [2]*pipeline.Model
			var truths [2][]pipeline.Number
			for which, estimator := range []string{pipeline.L0, "diagonal"} {
				single := options
				single.Estimators = []string{estimator}
				models[which] = must(pipeline.Train(ctx, cohort, single)).Model
				_, verdict, err := pipeline.Predict(ctx, models[which], everyone, pipeline.PredictOptions{})
				check(err)
				truths[which] = metricValues(verdict.Metrics)
			}
			var trueDifference []pipeline.Number
			for which, first := range truths[0] {
				trueDifference = append(trueDifference, first-truths[1][which])
			}

			options.Splits = splits
			summary := must(pipeline.Evaluate(ctx, cohort, options)).Summarize()
			evaluated.add(metricFigures(summary.Estimators[0].Figures), truths[0])
			evaluatedDifference.add(metricFigures(summary.Differences[0].Figures), trueDifference)

			verdict := validateAgainst(models[0], models[1], p.draw(random, 1, 1))
			var figures []pipeline.Figure
			for _, key := range coveredMetrics {
				figures = append(figures, pipeline.Figure{Low: verdict.Intervals[key].Low,
					High: verdict.Intervals[key].High})
			}
			predicted.add(figures, truths[0])
			predictedDifference.add(metricFigures(verdict.Comparison.Difference), trueDifference)
		}
		r.row("%s | `evaluate` | %v", p.name, &evaluated)
		r.row(" | its difference | %v", &evaluatedDifference)
		r.row(" | `predict` | %v", &predicted)
		r.row(" | its difference | %v", &predictedDifference)
	}
}

// validateAgainst compares a model with the calls of another.
func validateAgainst(model, other *pipeline.Model, cohort pipeline.Data) *pipeline.Verdict {
	ctx := context.Background()
	predictions, _, err := pipeline.Predict(ctx, other, cohort, pipeline.PredictOptions{})
	check(err)
	calls := table.Column{Name: "other"}
	for _, class := range predictions.Called {
		calls.Cells = append(calls.Cells, other.Classes[class])
	}
	cohort.Sheet.Columns = append(cohort.Sheet.Columns, calls)
	_, verdict, err := pipeline.Predict(ctx, model, cohort, pipeline.PredictOptions{Compare: calls.Name})
	check(err)
	return verdict
}

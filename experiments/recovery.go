package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// contenders are the columns of the paper's synthetic tables.
var contenders = []struct {
	name, estimator string
	kind            precision.Kind
}{{"big-M", pipeline.L0, precision.BigM}, {"ridge", pipeline.L0, precision.Ridge}, {"MB", "mb", ""},
	{"glasso", "glasso", ""}}

type outcome struct{ edges, accuracy, falseRate, loss, times sample }

// recoverGraphs tunes one contender on several instances, one thread each, without a certificate.
func recoverGraphs(contender, count, p, n, k int, byEBIC bool) (o outcome) {
	networks := make([]*pipeline.Network, count)
	times := make(sample, count)
	parallel.For(runtime.GOMAXPROCS(0), count, func(_, seed int) {
		data, options := drawTables(seed, p, n, k)
		options.Estimators = []string{contenders[contender].estimator}
		options.Regularizer.Kind = contenders[contender].kind
		options.Threads, options.Solver.NoCertificate, options.Decorrelate = 1, true, pipeline.Off
		if byEBIC {
			options.TuningData, options.Select = nil, pipeline.SelectEBIC
		}
		times[seed] = seconds(func() { networks[seed] = must(pipeline.Fit(context.Background(), data, options)) })
	})
	for _, network := range networks {
		o.edges.add(float64(network.Fitted.EdgeCount))
		o.accuracy.add(float64(network.Scores.Accuracy))
		o.falseRate.add(float64(network.Scores.FalseDetectionRate))
		o.loss.add(float64(network.Scores.TestLoss))
	}
	o.times = times
	return o
}

func selection() {
	// Edges, accuracy, false detection rate, test loss and seconds, as the paper printed them.
	paper := map[bool][][5]float64{
		false: {{199, .9508, .0492, 141.39, 352.87}, {199, .9508, .0492, 141.37, 203.36},
			{796, .9960, .6791, 157.11, 1.10}, {796, .9945, .7514, 162.05, 3.97}},
		true: {{194, .9317, .0444, 141.78, 349.5}, {194, .9317, .0444, 141.78, 225.2},
			{276, .9890, .2634, 167.16, 0.90}, {542, .9814, .6329, 170.22, 2.77}},
	}
	r := newReport("selection", fmt.Sprintf("p = 200, n = 200, 199 true edges, %d instances: "+
		"ours (standard error) / the paper's.", 2**instances),
		"tuned by", "method", "edges", "accuracy", "false detection rate", "test −LL", "seconds")
	for at, criterion := range []string{"validation", "EBIC"} {
		for contender, c := range contenders {
			o := recoverGraphs(contender, 2**instances, 200, 200, 199, at == 1)
			theirs := paper[at == 1][contender]
			r.row("%s | %s | %.0f / %g | %s / %.3f | %s / %.3f | %s / %.1f | %.2f / %g",
				criterion, c.name, o.edges.mean(), theirs[0], o.accuracy.withError(3), theirs[1],
				o.falseRate.withError(3), theirs[2], o.loss.withError(1), theirs[3], o.times.mean(), theirs[4])
		}
	}
}

func recovery() {
	count := min(*instances, 4)
	r := newReport("recovery", fmt.Sprintf("Recovery when tuned on a validation set, %d instances.", count),
		"p", "n", "sparsity", "method", "accuracy", "false detection rate", "test −LL", "seconds")
	var panels [][]*panel
	sweep := func(name string, values []float64, design func(value float64) (p, n int, sparsity float64)) {
		row := []*panel{{y: "accuracy"}, {y: "false detection rate"}, {y: "test loss per variable"}, {y: "seconds"}}
		for _, value := range values {
			p, n, sparsity := design(value)
			for contender, c := range contenders {
				o := recoverGraphs(contender, count, p, n, edgesAt(p, sparsity), false)
				r.row("%d | %d | %g | %s | %.3f | %.3f | %.1f | %.2f",
					p, n, sparsity, c.name, o.accuracy.mean(), o.falseRate.mean(), o.loss.mean(), o.times.mean())
				for at, y := range []float64{o.accuracy.mean(), o.falseRate.mean(), o.loss.mean() / float64(p),
					o.times.mean()} {
					row[at].x, row[at].logX = name, true
					row[at].add(c.name, value, y)
				}
			}
		}
		panels = append(panels, row)
	}
	sweep("n / p", []float64{0.25, 0.5, 1, 2, 4}, func(ratio float64) (int, int, float64) {
		return 200, int(200 * ratio), 0.01
	})
	sweep("sparsity", []float64{0.005, 0.01, 0.02, 0.05}, func(t float64) (int, int, float64) { return 200, 200, t })
	sweep("p", []float64{100, 200, 400}, func(p float64) (int, int, float64) { return int(p), int(p), 0.01 })
	savePanels("recovery", panels)
}

func cancer() {
	if *cancerTable == "" {
		fmt.Println("Skipped the breast-cancer table: name the data with TABLE= and SAMPLES=.")
		return
	}
	labels := must(store.ReadSheet(*sheet))
	data := pipeline.Data{Table: must(store.ReadTable(*cancerTable, table.ReadOptions{Sheet: labels})).Table,
		Sheet: labels}
	r := newReport("cancer", fmt.Sprintf("Breast cancer, %d probes, %d splits: ours (standard error) / the paper's.",
		len(data.Table.Genes), pipeline.DefaultSplits), "method", "specificity", "sensitivity", "MCC", "nonzeros")
	published := map[string][4]string{
		"glasso":            {".768", ".630", ".366", "3923"},
		"adaptive":          {".787", ".622", ".381", "1233"},
		"scad":              {".794", ".634", ".402", "674"},
		"clime":             {".749", ".806", ".506", "492"},
		pipeline.PaperBigM:  {".779", ".717", ".460", "436"},
		pipeline.PaperRidge: {".775", ".716", ".453", "427"},
		precision.Diagonal:  {"–", "–", "–", "–"},
	}
	figure := func(f pipeline.Figure) string { return fmt.Sprintf("%.3f (%.3f)", f.Mean, f.SE) }
	options := pipeline.Options{Paper: true, Label: *cancerLabel, Seed: 1}
	for _, p := range must(pipeline.Evaluate(context.Background(), data, options)).Summarize().Estimators {
		paper := published[p.Name]
		r.row("%s | %s / %s | %s / %s | %s / %s | %.0f / %s", p.Name, figure(p.Specificity), paper[0],
			figure(p.Sensitivity), paper[1], figure(p.MCC), paper[2], p.Nonzeros.Mean, paper[3])
	}
}

package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// A task takes at most so many of its table's first genes. Of a longer table it takes a random mostTaskSamples, which
// is about the size of a cohort.
const taskGenes, mostTaskSamples, longTable = 500, 100, 200

// task is a table with the pairs of genes that are known to work together.
type task struct {
	name, folder string
	*table.Table
	known map[[2]string]bool
}

// knownTasks reads the folders of -known. Each has expression.csv.gz with its genes in rows, and truth.tsv.
func knownTasks(genes int) (tasks []task) {
	for _, folder := range strings.Fields(*knownPaths) {
		values := must(store.ReadTable(filepath.Join(folder, "expression.csv.gz"), table.ReadOptions{})).Table
		values.Genes = values.Genes[:min(genes, len(values.Genes))]
		values.Values = values.Values[:len(values.Genes)*len(values.Samples)]
		if n := len(values.Samples); n > longTable {
			values, _ = divide(values, (mostTaskSamples+0.5)/float64(n), 1)
		}
		t := task{name: filepath.Base(folder), folder: folder, Table: values, known: map[[2]string]bool{}}
		for _, pair := range must(store.ReadEdges(filepath.Join(folder, "truth.tsv"))) {
			t.known[sortedPair(pair[0], pair[1])] = true
		}
		tasks = append(tasks, t)
	}
	if tasks == nil {
		fmt.Println("No tasks were given: make bench-known KNOWN='one/folder other/folder'")
	}
	return tasks
}

func sortedPair(a, b string) [2]string { return [2]string{min(a, b), max(a, b)} }

func (t task) countKnown(pairs [][2]string) (count float64) {
	for _, pair := range pairs {
		if t.known[pair] {
			count++
		}
	}
	return count
}

func findKnownBiology() {
	tasks := knownTasks(taskGenes)
	if tasks == nil {
		return
	}
	r := newReport("known-edges", "The edges of a fit, against known pairs.",
		"task", "--decorrelate", "effective samples", "edges", "known share", "known edges a gene", "proven share")
	for _, mode := range []pipeline.Switch{pipeline.Auto, pipeline.Off} {
		for _, t := range tasks {
			n := must(pipeline.Fit(context.Background(), pipeline.Data{Table: t.Table},
				pipeline.Options{Decorrelate: mode, Transform: screen.None}))
			known := t.countKnown(namedEdges(n))
			r.row("%s | %s | %d | %d | %.3f | %.3f | %.3f", t.name, cmp.Or(string(mode), "auto"), n.EffectiveSamples,
				n.Fitted.EdgeCount, known/float64(n.Fitted.EdgeCount), known/float64(n.Fitted.P), n.Fitted.ProvenShare)
		}
	}

	r = newReport("known-pairs", "The known share of each method's p strongest pairs, for p genes.",
		slices.Concat([]string{"method"}, lists.Map(tasks, func(t task) string { return t.name }))...)
	for _, ranking := range rankings {
		r.row("%s | %s", ranking.name, strings.Join(lists.Map(tasks, func(t task) string {
			return fmt.Sprintf("%.3f", t.countKnown(ranking.strongest(t.Table, len(t.Genes)))/float64(len(t.Genes)))
		}), " | "))
	}
}

// ranking is a way to name a table's strongest pairs.
type ranking struct {
	name      string
	strongest func(t *table.Table, count int) [][2]string
}

var rankings = []ranking{
	{"thetacut's pairs", func(t *table.Table, count int) [][2]string {
		n := fitUnproven(t, nil, pipeline.Options{})
		return lists.Map(n.Pairs[:count], func(p pipeline.Pair) [2]string {
			return sortedPair(n.Genes[p.I], n.Genes[p.J])
		})
	}},
	{"correlation", func(t *table.Table, count int) [][2]string {
		r := correlationsOf(t)
		return largestPairs(t, count, func(i, j int) float64 { return math.Abs(r.At(i, j)) })
	}},
	{"CLR", byCLR},
	{"graphical lasso", byEstimator("glasso")},
	{"neighbourhood selection", byEstimator("mb")},
}

func byEstimator(name string) func(*table.Table, int) [][2]string {
	return func(t *table.Table, count int) [][2]string {
		return namedEdges(fitUnproven(t, nil, pipeline.Options{Estimators: []string{name}, Edges: []int{count}}))
	}
}

// byCLR is the context likelihood of relatedness (Faith et al., 2007), with the mutual information of Gaussian genes.
func byCLR(t *table.Table, count int) [][2]string {
	const mostSquare = 1 - 1e-9 // keeps the information of two copies finite
	r := correlationsOf(t)
	information := func(i, j int) float64 { return -math.Log1p(-min(mostSquare, r.At(i, j)*r.At(i, j))) / 2 }
	means, deviations := make([]float64, len(t.Genes)), make([]float64, len(t.Genes))
	for i := range t.Genes {
		others := slices.Delete(lists.UpTo(len(t.Genes)), i, i+1)
		means[i], deviations[i] = stat.MeanStdDev(lists.Map(others, func(j int) float64 { return information(i, j) }),
			nil)
	}
	excess := func(i, j int) float64 { return max(0, information(i, j)-means[i]) / deviations[i] }
	return largestPairs(t, count, func(i, j int) float64 { return math.Hypot(excess(i, j), excess(j, i)) })
}

func correlationsOf(t *table.Table) *mat.SymDense {
	var r mat.SymDense
	stat.CorrelationMatrix(&r, mat.NewDense(len(t.Genes), len(t.Samples), t.Values).T(), nil)
	return &r
}

func largestPairs(t *table.Table, count int, score func(i, j int) float64) [][2]string {
	var pairs [][2]string
	var negated []float64
	for j := range t.Genes {
		for i := range j {
			pairs = append(pairs, sortedPair(t.Genes[i], t.Genes[j]))
			negated = append(negated, -score(i, j))
		}
	}
	return lists.Pick(pairs, lists.Order(negated)[:count])
}

package cohort

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/vectors"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// Depth is the name of the confounder that is each sample's total count.
const Depth = "sequencing depth"

// Confounder is something about the samples that goes with their classes, and could pass for them.
type Confounder struct {
	// Name is that of a column, or Depth.
	Name string `json:"name"`
	// Strength runs from 0 to 1. It is Cramér's V for levels, and the correlation ratio of the ranks for an order.
	Strength float64 `json:"strength"`
}

const (
	// By the usual reading of Cramér's V, this lies between a medium and a large association.
	strongAssociation = 0.4
	// The chance of any false confounder in a run. Small batches give a large V by chance.
	confounderLevel = 0.005
)

// findConfounders tests every column that could be a batch, and the depth of counts.
func (a *Assembly) findConfounders() {
	if a.Classes == nil {
		return
	}
	type test struct {
		Confounder
		pValue   float64
		isLikely bool
	}
	var tests []test
	for _, c := range a.Columns() {
		if slices.Contains(a.settings.Covariates, c.Name) || a.Replicates != nil &&
			slices.Contains(a.Replicates.Columns, c.Name) {
			continue
		}
		isBatch := NamesBatches(c.Name) || slices.Contains(a.settings.Adjust, c.Name)
		if strength, pValue, ok := associationWith(a.Classes, c, isBatch); ok {
			tests = append(tests, test{Confounder{c.Name, strength}, pValue, isBatch})
		}
	}
	if depths := a.depths(); depths != nil {
		strength, pValue := kruskalWallis(depths, a.Classes)
		tests = append(tests, test{Confounder{Depth, strength}, pValue, true})
	}
	slices.SortStableFunc(tests, func(a, b test) int { return cmp.Compare(b.Strength, a.Strength) })
	for _, t := range tests {
		if t.Strength <= strongAssociation || t.pValue*float64(len(tests)) > confounderLevel {
			continue
		}
		a.Confounders = append(a.Confounders, t.Confounder)
		if t.isLikely {
			a.log.Warn("%q is confounded with the class (strength %.2f): left in, it can pass for the class, "+
				"and adjusting for it removes some of the class too", t.Name, t.Strength)
		}
	}
}

// depths returns each sample's total, or nil unless the values are counts.
func (a *Assembly) depths() []float64 {
	if _, areCounts := spacedGenes(a.Values.Raw, lists.UpTo(len(a.Samples))); !areCounts {
		return nil
	}
	return lists.Map(a.SamplePlaces, func(place int) float64 { return float64(a.Checks[place].Total) })
}

// associationWith tests a column of a few levels by those. It tests a batch of many, such as a date, by its order.
func associationWith(classes []int, c table.Column, isBatch bool) (strength, pValue float64, ok bool) {
	const samplesPerLevel = 3
	known := slices.DeleteFunc(lists.UpTo(len(classes)), func(s int) bool {
		return c.Cells[s] == "" || grid.IsPlaceholder(c.Cells[s])
	})
	cells, classes := lists.Pick(c.Cells, known), lists.Pick(classes, known)
	levels := lists.Distinct(cells)
	order, odd := grid.NumbersOf(cells)
	switch {
	case len(levels) < 2 || len(lists.Distinct(classes)) < 2:
		return 0, 0, false
	case samplesPerLevel*len(levels) <= len(cells):
		strength, pValue = cramersV(cells, classes)
		return strength, pValue, true
	case odd != nil:
		places := lists.Places(levels)
		order = lists.Map(cells, func(cell string) float64 { return float64(places[cell]) })
	}
	strength, pValue = kruskalWallis(order, classes)
	return strength, pValue, isBatch
}

// cramersV comes with the p-value of the χ² test.
func cramersV[Level comparable](levels []Level, classes []int) (v, pValue float64) {
	type cell struct {
		level Level
		class int
	}
	counts, byLevel, byClass := map[cell]float64{}, map[Level]float64{}, map[int]float64{}
	for s, level := range levels {
		counts[cell{level, classes[s]}]++
		byLevel[level]++
		byClass[classes[s]]++
	}
	// This is χ²/n, as a sum over the samples, whose order is fixed.
	contingency := -1.0
	for s, level := range levels {
		contingency += counts[cell{level, classes[s]}] / (byLevel[level] * byClass[classes[s]])
	}
	contingency = max(0, contingency)
	null := distuv.ChiSquared{K: float64((len(byLevel) - 1) * (len(byClass) - 1))}
	return math.Sqrt(contingency / float64(min(len(byLevel), len(byClass))-1)),
		null.Survival(contingency * float64(len(levels)))
}

// kruskalWallis returns the correlation ratio of the values' ranks with the classes, and the test's p-value.
func kruskalWallis(values []float64, classes []int) (ratio, pValue float64) {
	ranked := vectors.Ranks(values)
	mean, variance := stat.MeanVariance(ranked, nil)
	sums, sizes := map[int]float64{}, map[int]float64{}
	for s, class := range classes {
		sums[class] += ranked[s] - mean
		sizes[class]++
	}
	statistic := 0.0
	for _, class := range lists.Distinct(classes) {
		statistic += sums[class] * sums[class] / sizes[class] / variance
	}
	if !(variance > 0) {
		return 0, 1
	}
	return math.Sqrt(statistic / float64(len(values)-1)),
		distuv.ChiSquared{K: float64(len(sizes) - 1)}.Survival(statistic)
}

package pipeline

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/pipeline/internal/memlimit"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// warnIfRaw looks for the long right tail that a logarithm would have removed.
func warnIfRaw(t *table.Table, log *logger) {
	var sample []float64
	whole := true
	for at := 0; at < len(t.Values); at += 1 + len(t.Values)/20_011 {
		if v := t.Values[at]; !math.IsNaN(v) {
			sample, whole = append(sample, v), whole && v >= 0 && v == math.Trunc(v)
		}
	}
	if slices.Sort(sample); len(sample) < 20 {
		return
	}
	low, median, high := sample[len(sample)/100], sample[len(sample)/2], sample[len(sample)-1-len(sample)/100]
	switch {
	case high < 50 || high-median < 3*(median-low):
	case whole:
		log.warn("the values look like raw counts, and no transform was given: consider --transform log-cpm")
	case sample[0] > -1:
		log.warn("the values look like raw intensities, and no transform was given: consider --transform log2")
	default:
		log.warn("the values look like raw intensities, some of them negative, and no transform was given: consider --transform rank")
	}
}

// checkConfounding tests the adjusted batches, and any column named like a batch, against the classes.
func (s *study) checkConfounding(j *joined, samples []int) {
	if s.Classes == nil {
		return
	}
	batches := slices.Clone(s.data.Covariates)
	for _, sheet := range []*table.Sheet{j.Sheet, j.Annotations} {
		for at := 0; sheet != nil && at < len(sheet.Columns); at++ {
			name := sheet.Columns[at].Name
			if cells, err := j.column(name); err == nil && strings.Contains(strings.ToLower(name), "batch") && name != s.Cohort.Label {
				batches = append(batches, screen.Covariate{Name: name, Levels: pick(cells, samples)})
			}
		}
	}
	for _, batch := range batches {
		if strength := association(batch.Levels, s.Classes, s.ClassSizes()); strength > 0.4 {
			s.warn("%q is confounded with the class (Cramér's V = %.2f): left in, it can pass for the class, and adjusting for it removes some of the class too",
				batch.Name, strength)
		}
	}
}

// association returns Cramér's V, or 0 if the χ² test does not find it at the 1% level.
func association(levels []string, classes, sizes []int) float64 {
	names := distinct(levels)
	if len(names) < 2 {
		return 0
	}
	counts, totals := make([]float64, len(names)*len(sizes)), make([]float64, len(names))
	for sample, level := range levels {
		row, _ := slices.BinarySearch(names, level)
		counts[row*len(sizes)+classes[sample]]++
		totals[row]++
	}
	n, chi := float64(len(levels)), 0.0
	for cell, count := range counts {
		expected := totals[cell/len(sizes)] * float64(sizes[cell%len(sizes)]) / n
		chi += (count - expected) * (count - expected) / expected
	}
	if (distuv.ChiSquared{K: float64((len(names) - 1) * (len(sizes) - 1))}).Survival(chi) > 0.01 {
		return 0
	}
	return math.Sqrt(chi / n / float64(min(len(names), len(sizes))-1))
}

// checkMemory refuses a job that cannot fit, before it starts. `copies` fits run at once, beside `held` bytes.
func (o *Options) checkMemory(genes, copies int, held float64, available float64) error {
	folds := map[Selection]int{SelectHoldout: 1, SelectCV: o.Folds}[o.Select]
	if slices.ContainsFunc(o.Estimators, func(name string) bool { return name != L0 && name != "diagonal" }) {
		folds = 2*folds + 1 // a baseline also holds the correlations and a pilot fit
	}
	settings := o.Solver
	settings.Threads = max(1, o.Threads/copies)
	needed := func(genes int) float64 {
		return 60e6 + held + float64(copies)*precision.MemoryNeeded(genes, folds, o.Regularizer, settings)
	}
	if needed(genes) <= available {
		return nil
	}
	fits := genes
	for fits > 1 && needed(fits) > 0.9*available {
		fits -= 1 + fits/100
	}
	return fmt.Errorf("%d genes need about %.1f GB of memory, and this process may use %.1f GB: --genes %d would fit",
		genes, needed(genes)/1e9, available/1e9, fits)
}

func (s *study) checkFits(copies int) error {
	genes := s.TableGenes
	if s.Genes > 0 {
		genes = min(genes, s.Genes+len(s.keep))
	}
	held := 8 * float64(len(s.Samples)) * float64(2*s.TableGenes+2*genes*copies)
	return s.checkMemory(genes, copies, held, memlimit.Memory())
}

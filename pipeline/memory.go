package pipeline

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/precision"
)

// footprint is what decides the memory that a job needs.
type footprint struct {
	// fits of this outline run at once. Its variables are filled in later.
	fits    int
	outline precision.Outline
	// dataBytes are held beside the fits.
	dataBytes float64
}

// footprint is that of so many fits at once.
func (o Options) footprint(fits int) footprint {
	outline := precision.Outline{Edges: o.Edges, Regularizer: o.Regularizer, Settings: o.Solver,
		Structural: o.Constraints.IsStructural(), GivenGraph: o.Graph != nil || o.StartGraph != nil ||
			o.StartFrom != ""}
	outline.Candidates = o.Candidates == SignificantPairs
	outline.Settings.Threads = max(1, o.Threads/fits)
	if len(o.Values) == 1 && o.Regularizer.Value == 0 {
		outline.Regularizer.Value = o.Values[0]
	}
	switch o.Select {
	case SelectHoldout:
		outline.Folds = 1
	case SelectCV:
		outline.Folds = o.Folds
	}
	if o.Factors != 0 {
		// Their folds are fitted like whole problems, one on each thread.
		fits = max(fits, min(o.Threads, outline.Folds))
		outline.Folds = 0
	}
	if slices.ContainsFunc(o.Estimators, func(name string) bool { return name != L0 && name != precision.Diagonal }) {
		outline.Folds = 2*outline.Folds + 1 // a baseline also holds the correlations and a pilot fit
	}
	return footprint{fits: fits, outline: outline}
}

func (f footprint) bytes(genes int) float64 {
	// The program and its libraries take half of this, and the garbage between two collections the other half.
	const programBytes = 120e6
	f.outline.Variables = genes
	return programBytes + f.dataBytes + float64(f.fits)*f.outline.Memory()
}

// check refuses a job that cannot fit, before it starts.
func (f footprint) check(genes int, available float64) error {
	if f.bytes(genes) <= available {
		return nil
	}
	// The advice leaves some room, since the need is only an estimate, and the address space in use varies.
	const advisedShare = 0.8
	f.outline.Variables = genes
	if path, _ := f.outline.Path(); path == precision.MatrixFree && len(f.outline.Edges) > 0 {
		fewer := f
		edges := slices.Max(f.outline.Edges)
		for ; edges > genes && fewer.bytes(genes) > advisedShare*available; fewer.outline.Edges = []int{edges} {
			edges -= 1 + edges/100
		}
		if fewer.bytes(genes) <= advisedShare*available {
			return option.Errorf("%d edges among %d genes need about %.1f GB of memory, "+
				"since their sparse factor fills in, and this process may use %.1f GB: %s %d would fit",
				slices.Max(f.outline.Edges), genes, f.bytes(genes)/1e9, available/1e9, option.Edges, edges)
		}
		// Fewer genes would make the same edges fill in more.
		f.outline.Edges = nil
		need := fmt.Sprintf("%d genes need more than the %.1f GB of memory that this process may use",
			genes, available/1e9)
		return option.Errorf("%s: %s %d would fit, with about two edges for each",
			need, option.Genes, f.mostGenes(genes, advisedShare*available))
	}
	return option.Errorf("%d genes need about %.1f GB of memory, and this process may use %.1f GB: %s %d would fit",
		genes, f.bytes(genes)/1e9, available/1e9, option.Genes, f.mostGenes(genes, advisedShare*available))
}

func (f footprint) mostGenes(genes int, available float64) int {
	for genes > 1 && f.bytes(genes) > available {
		genes -= 1 + genes/100
	}
	return genes
}

// withData counts the table twice, raw and transformed, and each fit's genes twice, standardized and as residuals.
func (f footprint) withData(samples, tableGenes, genes int) footprint {
	// The checks, the pairs and the modules hold about so many more copies of the genes that take part in modules.
	const copiesForModules = 8
	f.outline.Samples = samples
	heldGenes := 2*tableGenes + 2*genes*f.fits + copiesForModules*min(genes, network.MostModuleGenes)
	f.dataBytes = 8 * float64(samples) * float64(heldGenes)
	return f
}

func (s *study) checkMemory(f footprint, available float64) error {
	genes := s.TableGenes
	if screening := s.tuner.Preparer.Screening; screening.Genes > 0 || screening.OnlyKept {
		genes = min(genes, screening.Genes+len(screening.Keep))
	}
	genes += s.tuner.Preparer.Screening.Predictors
	return f.withData(len(s.Samples), s.TableGenes, genes).check(genes, available)
}

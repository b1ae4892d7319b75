package pipeline

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/precision"
)

// footprint is what decides the memory that a job needs.
type footprint struct {
	// fits run at once, each with so many folds' worth of matrices.
	fits, folds int
	regularizer precision.Regularizer
	solver      precision.Settings
	// dataBytes are held beside the fits.
	dataBytes float64
}

// footprint is that of so many fits at once.
func (o Options) footprint(fits int) footprint {
	f := footprint{fits: fits, regularizer: o.Regularizer, solver: o.Solver}
	f.solver.Threads = max(1, o.Threads/fits)
	switch o.Select {
	case SelectHoldout:
		f.folds = 1
	case SelectCV:
		f.folds = o.Folds
	}
	if slices.ContainsFunc(o.Estimators, func(name string) bool { return name != L0 && name != precision.Diagonal }) {
		f.folds = 2*f.folds + 1 // a baseline also holds the correlations and a pilot fit
	}
	return f
}

func (f footprint) bytes(genes int) float64 {
	// The program, its libraries and the Go runtime.
	const programBytes = 60e6
	return programBytes + f.dataBytes + float64(f.fits)*precision.MemoryNeeded(genes, f.folds, f.regularizer, f.solver)
}

// check refuses a job that cannot fit, before it starts.
func (f footprint) check(genes int, available float64) error {
	if f.bytes(genes) <= available {
		return nil
	}
	// The advice leaves some room, since the need is only an estimate.
	const advisedShare = 0.9
	advised := genes
	for advised > 1 && f.bytes(advised) > advisedShare*available {
		advised -= 1 + advised/100
	}
	return fmt.Errorf("%d genes need about %.1f GB of memory, and this process may use %.1f GB: Options.Genes %d would fit",
		genes, f.bytes(genes)/1e9, available/1e9, advised)
}

// checkMemory counts the table twice, raw and transformed, and each fit's genes twice, standardized and as residuals.
func (s *study) checkMemory(f footprint, available float64) error {
	genes := s.TableGenes
	if screening := s.preparer.screening; screening.Genes > 0 {
		genes = min(genes, screening.Genes+len(screening.Keep))
	}
	f.dataBytes = 8 * float64(len(s.Samples)) * float64(2*s.TableGenes+2*genes*f.fits)
	return f.check(genes, available)
}

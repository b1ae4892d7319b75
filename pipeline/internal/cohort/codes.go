package cohort

import (
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// withoutCodes makes those cells of the main table missing that hold one of its codes.
func (a *Assembly) withoutCodes(raw *table.Table) *table.Table {
	t, count := screen.WithoutCodes(raw, a.MissingCodes)
	if count == 0 {
		return t
	}
	fate := "got their gene's mean"
	if a.settings.Missing == MissingDropGenes {
		fate = "their genes were dropped"
	}
	a.log.Warn("%d values of %s lie far from the rest of their genes, so they were taken as missing and %s; "+
		"%s none keeps them as numbers", count, CodesInWords(a.MissingCodes), fate, option.Missing)
	return t
}

// heldOut is the test samples of a split, with codes that its training samples may not show.
type heldOut struct {
	samples []int
	codes   []float64
}

// withoutCodes makes those codes missing in the test samples alone, as a model does in a new table.
func (h heldOut) withoutCodes(raw *table.Table, log *notes.Logger) *table.Table {
	if len(h.codes) == 0 {
		return raw
	}
	test := WithoutNewCodes(raw.WithSamples(h.samples), h.codes, log)
	all := *raw
	all.Values = slices.Clone(raw.Values)
	for g := range all.Genes {
		for at, s := range h.samples {
			all.Gene(g)[s] = test.Gene(g)[at]
		}
	}
	return &all
}

// NewTableCodes returns the codes of training and those that a new table shows. Zero is no code if training had
// true zeros.
func NewTableCodes(t *table.Table, known []float64, training screen.Scale) []float64 {
	own := slices.DeleteFunc(screen.MissingCodes(t), func(code float64) bool {
		return code == 0 && (training.Zeros || training.Kind == screen.Counts)
	})
	return lists.Distinct(slices.Concat(known, own))
}

// WithoutNewCodes makes those cells of a new table missing that hold one of the codes, and says so.
func WithoutNewCodes(t *table.Table, codes []float64, log *notes.Logger) *table.Table {
	t, count := screen.WithoutCodes(t, codes)
	if count > 0 {
		log.Warn("new values of %s were taken as missing, and got their gene's mean in the training samples",
			CodesInWords(codes))
	}
	return t
}

// CodesInWords lists codes for a sentence.
func CodesInWords(codes []float64) string {
	return strings.Join(lists.Map(codes, func(code float64) string {
		if code == 0 {
			return "zero"
		}
		return fmt.Sprintf("%.10g", code)
	}), " or ")
}

package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

const geneMapSentence = "Probes were named by a map to gene symbols, and were not merged."

// transform describes the transform of the values. That to ranks comes after screening, so preparation describes it.
func (p *paragraph) transform(t screen.Transform) {
	switch t {
	case screen.Log2:
		p.add("Values were transformed to log2(x + 1).")
	case screen.LogCPM:
		p.add("Counts were transformed to log2(counts per million + 1).")
	case screen.TMM:
		p.add("Counts were transformed to log counts per million with TMM factors (Robinson and Oshlack, 2010), " +
			"against a reference among the training samples.")
	}
}

func (p *paragraph) missingCodes(codes []float64) {
	if len(codes) > 0 {
		p.add("Values of " + numbersText(codes) + " were taken as missing.")
	}
}

// preparation describes the steps from the table to the covariance. most is the largest number of genes that were kept.
func (p *paragraph) preparation(s steps, most int) {
	if s.GeneMap {
		p.add(geneMapSentence)
	}
	p.missingCodes(s.MissingCodes)
	if s.ValuesKind != "" && s.ValuesKind != screen.Plain {
		p.add("By their distribution, the values were taken for " + s.ValuesKind.InWords() + ".")
	}
	p.transform(s.Transform)
	p.dropping(s)
	if len(s.Adjust) > 0 {
		p.add("The effects of " + words.List(s.Adjust) + " were regressed out of each gene.")
	}
	p.screening(s, most)
	if s.Transform == screen.Rank {
		p.add("Each of these genes was then transformed to normal scores by its ranks (the nonparanormal transform).")
	}
	if c := s.Classifier; c != nil && len(c.Covariates) > 0 {
		p.add("Beside the genes, the predictors included " + words.List(c.Covariates) + ".")
	}
	if s.Standardized {
		p.add("Genes were standardized to unit variance.")
	} else {
		p.add("Genes were centred, and not scaled.")
	}
	if s.cohort.Label != "" {
		p.add("The covariance was pooled within classes.")
	}
}

// dropping describes the filters on counts and missing values. They never drop a gene that the user named.
func (p *paragraph) dropping(s steps) {
	unless := ""
	if s.KeepGenes > 0 {
		unless = ", unless they had been named beforehand"
	}
	if s.MinCount > 0 && !s.OnlyGenes {
		p.add(fmt.Sprintf("Genes whose raw value reached %g in fewer than a tenth of the samples were dropped%s.",
			s.MinCount, unless))
	}
	if s.DropsRare && !s.OnlyGenes {
		p.add("Any genes seen in only a sample or two were dropped" + unless + ".")
	}
	drops := s.Missing == pipeline.MissingDropGenes
	if drops && !s.OnlyGenes {
		p.add("Any genes with missing values were dropped" + unless + ".")
	}
	if s.Missing == pipeline.MissingImpute || drops && s.KeepGenes > 0 || !drops && s.MissingCodes != nil {
		p.add("Any missing values were replaced by the gene's mean.")
	}
}

func (p *paragraph) screening(s steps, most int) {
	criterion := screeningCriterion(s.Test, len(s.cohort.ClassNames))
	switch {
	case s.OnlyGenes:
		p.add(fmt.Sprintf("We used a given list of %s, without screening.", words.Count(s.KeepGenes, "gene")))
		return
	case len(s.GeneGrid) > 0:
		p.add(fmt.Sprintf("Genes were ranked by %s, and the number to keep was %s.",
			criterion, s.chosenInFolds(numbersText(slices.Sorted(slices.Values(s.GeneGrid))))))
	case s.Genes > 0 && s.Genes < s.cohort.TableGenes:
		p.add(fmt.Sprintf("We kept the %s that ranked highest by %s.",
			words.Count(min(s.Genes, most), "gene"), criterion))
	default:
		return
	}
	if s.KeepGenes > 0 {
		p.add(fmt.Sprintf("We also kept %s named beforehand, whatever the rank.", words.Count(s.KeepGenes, "gene")))
	}
}

// chosenInFolds completes "The value was ..." for a choice by inner cross-validation. The candidates may be empty.
func (s steps) chosenInFolds(candidates string) string {
	if !s.hasFolds {
		return "the middle one of " + cmp.Or(candidates, "its candidates")
	}
	criterion := cmp.Or(s.Classifier.Criterion, "the log loss")
	return "chosen " + among(candidates) + "by " + criterion + " in " + s.innerFolds()
}

func screeningCriterion(test screen.Test, classes int) string {
	switch {
	case classes == 0:
		return "variance"
	case test == screen.LinearModel:
		return "the F-test of the classes in a linear model with the adjusted columns"
	case classes > 2 && test == screen.Student:
		return "the F-test"
	case classes > 2:
		return "Welch's F-test"
	case test == screen.Student:
		return "Student's t-test"
	}
	return "Welch's t-test"
}

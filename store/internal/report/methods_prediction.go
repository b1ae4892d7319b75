package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

func predictionMethods(run Run, s Scoring) string {
	model, o, v := s.Model, s.Options, s.Verdict
	p := paragraph{fmt.Sprintf("We classified %s as %s with %s, "+
		"by linear discriminant analysis with a model trained beforehand (ID %s).",
		words.Count(v.Samples, "sample"), strings.Join(model.Classes, " or "), programName(run), model.ID())}
	if len(o.Where) > 0 {
		p.add("They were chosen by " + conditionsText(lists.Map(o.Where, pipeline.Condition.String)) + ".")
	}
	p.newValues(s)
	p.positive(model.Classes, v.Positive)
	p.priors(o.Priors)
	if v.Threshold.Defined() {
		p.add(fmt.Sprintf("A sample was called %s from a probability of %.3g.", v.Positive, float64(v.Threshold)))
	} else if o.Threshold.Aim == pipeline.AimProbability {
		p.add(fmt.Sprintf("A sample was called %s from a probability of %g.", v.Positive, o.Threshold.Value))
	}
	if v.Metrics != nil {
		p.add(fmt.Sprintf("The calls were judged on the %s whose class is given in the column %s.",
			words.Count(v.Labelled, "sample"), cmp.Or(o.Label, model.Label)))
	}
	if v.Against != nil {
		p.add(fmt.Sprintf("A second model (ID %s) classified the same samples, and the two were compared on the "+
			"labelled ones that had trained neither.", v.Against.ModelID))
	} else if v.Comparison != nil {
		p.comparison(v.Comparison.Name)
	}
	return p.String()
}

// newValues describes what was done to the table before the rule saw it.
func (p *paragraph) newValues(s Scoring) {
	model, o := s.Model, s.Options
	if o.GeneMap != nil {
		p.add(geneMapSentence)
	}
	p.missingCodes(s.Verdict.MissingCodes)
	p.transform(model.Transform)
	var covariates, adjusted []string
	for _, c := range model.Covariates {
		covariates = append(covariates, c.Column)
	}
	for _, a := range model.Recipe.Adjustments {
		adjusted = append(adjusted, a.Name)
	}
	if covariates == nil {
		p.add(fmt.Sprintf("The model's %s were matched by name.", words.Count(len(model.Genes), "gene")))
	} else {
		p.add("The model's genes were matched by name, and its predictors also included " +
			words.List(covariates) + ".")
	}
	if lost := s.Verdict.WeightLost; lost > 0 {
		p.add(fmt.Sprintf("Genes with %s of its weight were absent, and got their training means.",
			share(float64(lost))))
	}
	if cmp.Or(o.Missing, model.Missing).Allows() || s.Verdict.MissingCodes != nil {
		p.add("Any missing values were replaced by the gene's training mean.")
	}
	if adjusted != nil {
		p.add("The effects of " + words.List(adjusted) + " were removed as they had been estimated in training.")
	}
	if o.Recenter {
		p.add(fmt.Sprintf("In %s, each gene was given the mean and the standard deviation that it had in training.",
			recentred(s)))
		p.add("Its mix of classes was checked against that of training.")
	}
	if model.Transform == screen.Rank {
		p.add("Each value was replaced by the normal score of its rank among the training samples.")
	}
	p.add("The model's standardization and its rule were applied without being fitted again.")
}

func recentred(s Scoring) string {
	for _, a := range s.Model.Recipe.Adjustments {
		if a.Levels != nil {
			return "any batch that training had not seen"
		}
	}
	return "each new table"
}

package main

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
)

func TestClassifierFlags(t *testing.T) {
	s := withCohort(t)
	s.describe()
	s.ok(quickTrain + "--samples wide.csv --calibration on --blend 0.3 --shrinkage on --threshold 0.2 --priors " +
		"A=0.1,B=0.9 --covariates batch -o model")
	model := s.load("model").Model
	terms := model.Rule.Mixture.Terms
	if len(terms) < 2 || terms[0].Blend != 0.3 || model.Rule.Priors[0] != 0.1 || model.Genes[12] != "batch=b1" {
		t.Errorf("the model is %+v", model)
	}

	s.ok("thetacut predict model d/validation.tsv --samples wide.csv --compare class -o out", "log loss")
	if got := s.result("out")["threshold"].(float64); math.Abs(got-0.2) > 1e-12 {
		t.Errorf("the threshold is %g", got)
	}
	odds, called := s.series("out", "predictions", "log_odds").Floats, s.series("out", "predictions", "predicted").Texts
	for at, probability := range s.series("out", "predictions", "probability_A").Floats {
		if (called[at] == "A") != (probability >= 0.2) || math.Abs(1/(1+math.Exp(-odds[at]))-probability) > 1e-12 {
			t.Errorf("the probability %g has the log odds %g and the call %s", probability, odds[at], called[at])
		}
	}

	genes, weights := s.series("model", "genes", "gene").Texts, s.series("model", "genes", "weight_A").Floats
	for at, kept := range s.series("model", "genes", "kept").Ints {
		want, place := 0.0, slices.Index(model.Genes, genes[at])
		if place >= 0 {
			want = model.Rule.Weights[0][place]
		}
		if (kept == 1) != (place >= 0) || weights[at] != want || len(genes) != 41 {
			t.Errorf("%s has kept = %d and the weight %g, want %g", genes[at], kept, weights[at], want)
		}
	}
}

func TestImpossibleClassifiersAreRefused(t *testing.T) {
	s := withCohort(t)
	s.write("genes.txt", "G01\nESR1\n")
	const evaluate = "thetacut evaluate d/expression.tsv --samples d/samples.csv --splits 1 -o out "
	for flags, word := range map[string]string{
		"--threshold 1": "above 0 and below 1", "--threshold recall=0.9": "recall",
		"--priors A=0.5,B=0.6": "add up to 1.1", "--priors A": "CLASS=P",
		"--blend 1": "--blend", "--covariates class": "names the label", "--permutations -1": "--permutations",
		"--grid-top 0.5": "--grid-top",
	} {
		s.exits(64, evaluate+flags, word)
	}
	for flags, word := range map[string]string{
		"--threshold sensitivity=0.999": "ask for at most 0.972", "--priors A=0.5,C=0.5": `the classes are "A", "B"`,
		"--only-genes genes.txt": "ESR1", "--covariates age": `"age"`, "--compare score": `"score"`,
	} {
		s.exits(65, evaluate+flags, word)
	}
}

func TestVerifyHoldsAMixtureToItsCertificate(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut train" + cohort + "--edges 3 --node-limit 1 --no-report -o model; thetacut verify model")
	for name, edit := range map[string]func(*lda.Rule){
		"a weight":          func(r *lda.Rule) { r.Weights[0][0] += 0.001 },
		"an offset":         func(r *lda.Rule) { r.Offsets[1] += 0.001 },
		"the scale":         func(r *lda.Rule) { r.Mixture.Scale *= 1.001 },
		"a blend":           func(r *lda.Rule) { r.Mixture.Terms[0].Blend = 0.3 },
		"a blend of 1":      func(r *lda.Rule) { r.Mixture.Terms[0].Blend = 1 },
		"a term's genes":    func(r *lda.Rule) { r.Mixture.Terms[0].Kept = 1 },
		"no terms":          func(r *lda.Rule) { r.Mixture.Terms = nil },
		"no mixture":        func(r *lda.Rule) { r.Mixture = nil },
		"the call's priors": func(r *lda.Rule) { r.Decision.Priors = []float64{0.01, 0.99} },
	} {
		var model pipeline.Model
		if err := json.Unmarshal([]byte(s.read("model/model.json")), &model); err != nil {
			t.Fatal(err)
		}
		edit(&model.Rule)
		edited, err := json.Marshal(model)
		if err != nil {
			t.Fatal(name, err)
		}
		s.ok("rm -rf edited; cp -r model edited")
		s.write("edited/model.json", string(edited))
		s.exits(3, "thetacut verify edited # "+name, "model.json")
	}
}

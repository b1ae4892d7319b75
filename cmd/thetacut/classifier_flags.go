package main

import (
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
)

// operatingFlags set a classifier's operating point: its threshold, and the priors of the classes.
type operatingFlags struct {
	threshold string
	priors    []string
}

func (f *operatingFlags) declare(s *flagSet, thresholdHelp string) {
	s.text(&f.threshold, "threshold", thresholdHelp).sets(option.Threshold)
	s.texts(&f.priors, "priors", nil, "the shares of the classes where the model will be used, "+
		"as `CLASS=P,...` (default: as in training)").sets(option.Priors)
}

func (f *operatingFlags) parse() (threshold pipeline.Threshold, priors pipeline.Priors, err error) {
	if f.threshold != "" {
		threshold, err = pipeline.ParseThreshold(f.threshold)
		if err != nil {
			return threshold, nil, err
		}
	}
	for _, text := range f.priors {
		// A class's name may hold an equals sign too.
		at := strings.LastIndex(text, "=")
		share, err := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
		if at < 1 || err != nil {
			return threshold, nil, usagef("--priors takes CLASS=P for each class, such as tumor=0.1,normal=0.9, not %q",
				text)
		}
		class := strings.TrimSpace(text[:at])
		if _, repeated := priors[class]; repeated {
			return threshold, nil, usagef("--priors names %q twice: give each class one share", class)
		}
		if priors == nil {
			priors = pipeline.Priors{}
		}
		priors[class] = share
	}
	return threshold, priors, nil
}

// classifierFlags are those that evaluate and train share.
type classifierFlags struct {
	modelFlags
	operating operatingFlags
	blend     string
}

func (f *classifierFlags) declare(s *flagSet) {
	f.modelFlags.declare(s)
	positions := []pipeline.Switch{pipeline.Auto, pipeline.On, pipeline.Off}
	choice(s, &f.Calibration, "calibration", pipeline.Auto,
		"calibrate the probabilities in inner folds: CHOICES; auto is on, and off gives the paper's rule",
		positions...).sets(option.Calibration)
	s.text(&f.blend, "blend", "the weight `A` of the sample covariance in the rule, from 0 to below 1, "+
		"or auto (default: auto)").sets(option.Blend)
	choice(s, &f.Shrinkage, "shrinkage", pipeline.Auto, "mix in rules that rest on few genes: CHOICES",
		positions...).sets(option.Shrinkage)
	f.operating.declare(s, "call the positive class from the probability `P`, "+
		"or at sensitivity=X or specificity=X (default: its share, if calibrated)")
	s.texts(&f.Covariates, "covariates", nil, "`columns` that predict beside the genes, such as age").
		sets(option.Covariates)
}

// parseClassifier must run before modelFlags.parse, which validates the options that it sets.
func (f *classifierFlags) parseClassifier() (err error) {
	if f.blend != "" && f.blend != "auto" {
		blend, err := strconv.ParseFloat(f.blend, 64)
		if err != nil {
			return usagef("--blend takes a number or the word auto, not %q", f.blend)
		}
		f.Blend = &blend
	}
	f.Threshold, f.Priors, err = f.operating.parse()
	return err
}

func declareCompare(s *flagSet, into *string) {
	s.text(into, "compare", "`column` with another classifier's score or call, to judge on the same samples").
		sets(option.Compare)
}

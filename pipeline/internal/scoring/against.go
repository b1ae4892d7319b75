package scoring

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table/ids"
)

// secondModel scores the same samples as a predictor's own model.
type secondModel struct {
	*Predictor
	// places has, for each class of the first model, its place among those of the second.
	places []int
}

// newSecondModel takes the first model's options, with their positive class filled in.
func newSecondModel(first *Model, options Settings) (*secondModel, error) {
	model := options.Against
	if options.Compare != "" {
		return nil, errs.Usage("%s and %s each name a classifier to compare with: give one of them",
			option.Compare, option.Against)
	}
	places := lists.Map(first.Classes, func(class string) int { return cohort.IndexOfMeaning(model.Classes, class) })
	if len(model.Classes) != len(places) || slices.Contains(places, -1) {
		return nil, errs.Data("the model has the classes %s, and that of %s has %s: compare models of the same classes",
			ids.Some(first.Classes), option.Against, ids.Some(model.Classes))
	}
	options.Against, options.OnLog = nil, nil
	// Only the warnings of its own verdict are used, so that needs no intervals.
	options.IsPart = true
	predictor, err := NewPredictor(model, options)
	return &secondModel{predictor, places}, blameSecond(err)
}

func blameSecond(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("with the model of %s: %w", option.Against, err)
}

// predict returns the second model's predictions, with the classes in the order of the first.
func (s *secondModel) predict(d cohort.Data) (*Predictions, error) {
	own, err := s.Predict(d)
	if err != nil {
		return nil, blameSecond(err)
	}
	own.Classes = nil
	own.Called = lists.Map(own.Called, func(class int) int { return slices.Index(s.places, class) })
	own.Scores = lists.Map(own.Scores, func(scores []float64) []float64 { return lists.Pick(scores, s.places) })
	return own, nil
}

// Agreement says how often a second model calls the samples otherwise. It needs no labels.
type Agreement struct {
	ModelID     string `json:"model_id"`
	CallsDiffer int    `json:"calls_differ"`
}

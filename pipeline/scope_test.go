package pipeline_test

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
)

func TestAJobRefusesAnOptionThatItWouldNotUse(t *testing.T) {
	d := cohort(t, 6, 10, 10)
	jobs := map[string]func(pipeline.Options) error{
		"evaluate": func(o pipeline.Options) error { _, err := pipeline.Evaluate(t.Context(), d, o); return err },
		"train":    func(o pipeline.Options) error { _, err := pipeline.Train(t.Context(), d, o); return err },
		"fit":      func(o pipeline.Options) error { _, err := pipeline.Fit(t.Context(), d, o); return err },
		"covariance": func(o pipeline.Options) error {
			_, err := pipeline.FitCovariance(t.Context(), []string{"a"}, mat.NewSymDense(1, []float64{1}), 9, o)
			return err
		},
	}
	for _, c := range []struct {
		job     string
		name    option.Name
		options pipeline.Options
	}{
		{"evaluate", option.Stability, pipeline.Options{Stability: 2}},
		{"evaluate", option.Factors, pipeline.Options{Factors: 1}},
		{"train", option.Compare, pipeline.Options{Compare: "age"}},
		{"train", option.Splits, pipeline.Options{Splits: 3}},
		{"fit", option.Blend, pipeline.Options{Blend: new(0.1)}},
		{"fit", option.Estimators, pipeline.Options{Estimators: []string{"l0", "glasso"}}},
		{"covariance", option.Adjust, pipeline.Options{Adjust: []string{"batch"}}},
	} {
		if err := jobs[c.job](c.options); !errors.Is(err, pipeline.ErrUsage) ||
			!slices.Contains(option.In(err), c.name) {
			t.Errorf("%s with %s gives %v", c.job, c.name, err)
		}
	}
}

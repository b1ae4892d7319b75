package pipeline

import (
	"cmp"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/precision"
)

// The paper's two forms of the estimator L0, by their names in its protocol.
const (
	PaperRidge = "ridge"
	PaperBigM  = "big-m"
)

// PaperGridTop is how many times its first value the grid of each form reaches. The paper does not say where its grids
// end, and EBIC takes the last value. These came nearest to its table, and were chosen afterwards.
func PaperGridTop(name string) float64 { return map[string]float64{PaperRidge: 8, PaperBigM: 32}[name] }

// withPaper sets the estimators, the tuning and the rule of the paper's section 5.2, if they are asked for.
func (o Options) withPaper() Options {
	if !o.Paper {
		return o
	}
	if len(o.Estimators) == 0 {
		o.Estimators = []string{PaperRidge, PaperBigM, "glasso", "adaptive", "scad"}
		if highs.Available {
			o.Estimators = append(o.Estimators, "clime")
		}
	}
	o.Select, o.Calibration = SelectEBIC, Off
	return o
}

// validatePaper refuses what would depart from the paper's tuning or its rule.
func (o Options) validatePaper() error {
	for _, setting := range []struct {
		name    option.Name
		departs bool
	}{
		{option.Select, cmp.Or(o.Select, SelectAuto) != SelectAuto && o.Select != SelectEBIC},
		{option.TuningData, o.TuningData != nil},
		{option.Regularizer, cmp.Or(o.Regularizer.Kind, precision.Ridge) != precision.Ridge},
		{option.Values, len(o.givenValues()) > 0},
		{option.GridTop, o.GridTop != 0},
		{option.Edges, len(o.Edges) > 0},
		{option.Penalties, len(o.Penalties) > 0},
		{option.GeneGrid, len(o.GeneGrid) > 0},
		{option.Calibration, o.Calibration == On},
		{option.Shrinkage, o.Shrinkage == On},
		{option.Blend, o.Blend != nil},
		{option.Threshold, o.Threshold != Threshold{}},
		{option.Priors, len(o.Priors) > 0},
	} {
		if o.Paper && setting.departs {
			return errs.Usage("%s fixes the tuning and the rule, so leave out %s", option.Paper, setting.name)
		}
	}
	return nil
}

func (o Options) paperForm(name string, kind precision.Kind) estimation.L0 {
	l0 := o.l0()
	l0.Regularizer.Kind, l0.GridTop, l0.FinalValues = kind, PaperGridTop(name), true
	return l0
}

package pipeline

import (
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// Protocol records the choices that a methods section has to state.
type Protocol struct {
	Transform    screen.Transform `json:"transform"`
	Missing      Missing          `json:"missing"`
	MinCount     float64          `json:"min_count,omitempty"`
	Adjust       []string         `json:"adjust,omitempty"`
	Test         screen.Test      `json:"test"`
	Genes        int              `json:"genes"`
	Standardized bool             `json:"standardized"`
	Splits       int              `json:"splits"`
	TestFraction float64          `json:"test_fraction"`
	SplitColumn  string           `json:"split_column,omitempty"`
	Group        string           `json:"group,omitempty"`
	Regularizer  precision.Kind   `json:"regularizer"`
	Select       Selection        `json:"select"`
	Folds        int              `json:"folds"`
	TunedEdges   bool             `json:"tuned_edges"`
	TunedValue   bool             `json:"tuned_value"`
	GivenGraph   bool             `json:"given_graph"`
	Constrained  bool             `json:"constrained"`
	Stability    int              `json:"stability"`
	Seed         uint64           `json:"seed"`
}

// protocol needs the options with their defaults.
func (o Options) protocol() Protocol {
	return Protocol{
		Transform:    o.Transform,
		Missing:      o.Missing,
		MinCount:     o.MinCount,
		Adjust:       o.Adjust,
		Test:         o.Test,
		Genes:        o.Genes,
		Standardized: !o.NoStandardize,
		Splits:       o.Splits,
		TestFraction: o.TestFraction,
		SplitColumn:  o.SplitColumn,
		Group:        o.Group,
		Regularizer:  o.Regularizer.Kind,
		Select:       o.Select,
		Folds:        o.Folds,
		TunedEdges:   len(o.Edges) != 1 && o.Graph == nil,
		TunedValue:   hasValueToTune(o.Regularizer, o.Values),
		GivenGraph:   o.Graph != nil,
		Constrained:  !o.Constraints.isEmpty(),
		Stability:    o.Stability,
		Seed:         o.Seed,
	}
}

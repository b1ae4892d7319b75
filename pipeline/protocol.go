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

func (s *study) protocol() Protocol {
	return Protocol{Transform: s.Transform, Missing: s.Missing, MinCount: s.MinCount, Adjust: s.Adjust, Test: s.Test, Genes: s.Genes,
		Standardized: !s.NoStandardize, Splits: s.Splits, TestFraction: s.TestFraction, SplitColumn: s.SplitColumn, Group: s.Group,
		Regularizer: s.Regularizer.Kind, Select: s.Select, Folds: s.Folds, TunedEdges: len(s.Edges) != 1 && s.Graph == nil,
		TunedValue: hasValueToTune(s.Regularizer, s.Values), GivenGraph: s.Graph != nil, Constrained: !s.Constraints.isEmpty(),
		Stability: s.Stability, Seed: s.Seed}
}

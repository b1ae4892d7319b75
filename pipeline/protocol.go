package pipeline

import (
	"slices"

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

	GeneGrid  []int   `json:"gene_grid,omitempty"`
	OnlyGenes bool    `json:"only_genes,omitempty"`
	GridTop   float64 `json:"grid_top,omitempty"`
	// Factors is the number that was asked for, or AutoFactors.
	Factors int `json:"factors,omitempty"`
	// Classifier is nil for a network alone, and in a result of release 1.
	Classifier   *ClassifierProtocol `json:"classifier,omitempty"`
	Permutations int                 `json:"permutations,omitempty"`
}

// ClassifierProtocol records how the discriminant rule was asked to be made.
type ClassifierProtocol struct {
	Calibration bool      `json:"calibration"`
	Blends      []float64 `json:"blends"`
	Shrinkage   bool      `json:"shrinkage"`
	Threshold   Threshold `json:"threshold,omitzero"`
	Priors      Priors    `json:"priors,omitempty"`
	Covariates  []string  `json:"covariates,omitempty"`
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
		TunedValue:   o.hasValueToTune(),
		GivenGraph:   o.Graph != nil,
		Constrained:  !o.Constraints.isEmpty(),
		Stability:    o.Stability,
		Seed:         o.Seed,
		GeneGrid:     o.GeneGrid,
		OnlyGenes:    o.OnlyGenes != nil,
		GridTop:      o.GridTop,
		Factors:      o.Factors,
	}
}

func (o Options) classifierProtocol() *ClassifierProtocol {
	return &ClassifierProtocol{Calibration: o.calibrates(), Blends: slices.Clone(o.blends()), Shrinkage: o.shrinks(), Threshold: o.Threshold,
		Priors: o.Priors, Covariates: o.Covariates}
}

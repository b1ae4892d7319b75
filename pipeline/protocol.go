package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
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

	// ValuesKind is set if the transform was chosen by the values. MissingCodes are as in Model.
	ValuesKind   screen.Kind `json:"values_kind,omitempty"`
	MissingCodes []float64   `json:"missing_codes,omitempty"`
	// DropsRare says that any genes seen in only a sample or two were dropped.
	DropsRare bool `json:"drops_rare,omitempty"`

	GeneGrid  []int   `json:"gene_grid,omitempty"`
	OnlyGenes bool    `json:"only_genes,omitempty"`
	GridTop   float64 `json:"grid_top,omitempty"`
	// Decorrelate is Off if the samples were not checked, and Candidates is the rule that was used. Only Fit sets them.
	Decorrelate Switch     `json:"decorrelate,omitempty"`
	Candidates  Candidates `json:"candidates,omitempty"`
	// Factors is the number that was asked for, or AutoFactors if that was asked for or the check found factors.
	Factors int `json:"factors,omitempty"`
	// GeneSets counts those that were given.
	GeneSets int    `json:"gene_sets,omitempty"`
	Contrast string `json:"contrast,omitempty"`
	// Classifier is nil for a network alone.
	Classifier   *ClassifierProtocol `json:"classifier,omitempty"`
	Permutations int                 `json:"permutations,omitempty"`
	Paper        bool                `json:"paper,omitempty"`

	// Where lists the conditions on the samples, as COLUMN=VALUE.
	Where   []string `json:"where,omitempty"`
	GeneMap bool     `json:"gene_map,omitempty"`
	// Replicates is nil if all samples were taken as independent.
	Replicates *Replicates `json:"replicates,omitempty"`
	// Copies are as in Model.
	Copies []string `json:"copies,omitempty"`
	// KeepGenes counts the genes that were named to survive screening, in a list or in a graph's rules.
	KeepGenes int `json:"keep_genes,omitempty"`
	// Edges, Values (of γ or M) and Penalties are those that were given, alone or as a grid.
	Edges        []int     `json:"edges,omitempty"`
	Values       []float64 `json:"values,omitempty"`
	Penalties    []float64 `json:"penalties,omitempty"`
	FreeDiagonal bool      `json:"free_diagonal,omitempty"`
	// BoundsByEntry says that big-M had a bound for each entry, in the place of one value.
	BoundsByEntry bool     `json:"bounds_by_entry,omitempty"`
	EBICWeight    *float64 `json:"ebic_weight,omitempty"`
	TuningTable   bool     `json:"tuning_table,omitempty"`
	// Constraints names the kinds of structural rule, by their keys.
	Constraints []string       `json:"constraints,omitempty"`
	Solver      SolverProtocol `json:"solver,omitzero"`
}

// SolverProtocol records the settings that can change which graph is found, or what is proven of it.
// Each is zero by default.
type SolverProtocol struct {
	CuttingPlanes bool    `json:"cutting_planes,omitempty"`
	Gap           float64 `json:"gap,omitempty"`
	NodeLimit     int     `json:"node_limit,omitempty"`
	Seconds       float64 `json:"time_limit,omitempty"`
	// Start is a baseline's name, or "graph" for a given one.
	Start string `json:"start,omitempty"`
}

// ClassifierProtocol records how the discriminant rule was asked to be made.
type ClassifierProtocol struct {
	Calibration bool      `json:"calibration"`
	Blends      []float64 `json:"blends"`
	Shrinkage   bool      `json:"shrinkage"`
	Threshold   Threshold `json:"threshold,omitzero"`
	Priors      Priors    `json:"priors,omitempty"`
	Covariates  []string  `json:"covariates,omitempty"`
	// Criterion names what the inner folds chose by. Empty means the log loss.
	Criterion string `json:"criterion,omitempty"`
	// NoFolds says that a model's samples were too few for inner folds, so that nothing was chosen or calibrated in
	// them.
	NoFolds bool `json:"no_folds,omitempty"`
}

// protocol needs the options with their defaults.
func (o Options) protocol() Protocol {
	return Protocol{
		Transform:     o.Transform,
		Missing:       o.Missing,
		MinCount:      o.MinCount,
		Adjust:        o.Adjust,
		Test:          o.Test,
		Genes:         o.Genes,
		Standardized:  !o.NoStandardize,
		Group:         o.Group,
		Regularizer:   o.Regularizer.Kind,
		Select:        o.Select,
		Folds:         o.Folds,
		TunedEdges:    len(o.Edges) != 1 && o.Graph == nil,
		TunedValue:    o.hasValueToTune(),
		GivenGraph:    o.Graph != nil,
		Constrained:   !o.Constraints.IsEmpty(),
		Stability:     o.Stability,
		Seed:          o.Seed,
		GeneGrid:      o.GeneGrid,
		OnlyGenes:     o.OnlyGenes != nil,
		GridTop:       o.GridTop,
		Factors:       o.Factors,
		GeneSets:      len(o.GeneSets),
		Contrast:      o.Contrast,
		Where:         lists.Map(o.Where, Condition.String),
		GeneMap:       o.GeneMap != nil,
		Edges:         o.Edges,
		Values:        o.givenValues(),
		Penalties:     o.Penalties,
		FreeDiagonal:  o.Regularizer.FreeDiagonal,
		BoundsByEntry: o.Regularizer.Auto || o.Regularizer.Bounds != nil,
		EBICWeight:    o.EBICWeight,
		TuningTable:   o.TuningData != nil,
		Constraints:   o.Constraints.Kinds(),
		Solver:        o.solverProtocol(),
	}
}

// withSplits adds what only Evaluate does.
func (p Protocol) withSplits(o Options) Protocol {
	p.Splits, p.SplitColumn, p.Permutations = o.Splits, o.SplitColumn, o.Permutations
	p.Paper = o.Paper
	if o.SplitColumn == "" {
		p.TestFraction = o.TestFraction
	}
	return p
}

func (o Options) givenValues() []float64 {
	if o.Regularizer.Value > 0 {
		return []float64{o.Regularizer.Value}
	}
	return o.Values
}

func (o Options) solverProtocol() SolverProtocol {
	s := SolverProtocol{CuttingPlanes: o.Solver.Method == precision.CuttingPlane && !o.Solver.NoCertificate,
		NodeLimit: o.Solver.NodeLimit, Seconds: o.Solver.TimeLimit.Seconds(), Start: o.StartFrom}
	if o.Solver.Gap != precision.DefaultGap {
		s.Gap = o.Solver.Gap
	}
	if o.StartGraph != nil {
		s.Start = "graph"
	}
	return s
}

func (o Options) classifierProtocol() *ClassifierProtocol {
	return &ClassifierProtocol{Calibration: o.calibrates(), Blends: slices.Clone(o.blends()), Shrinkage: o.shrinks(),
		Threshold: o.Threshold, Priors: o.Priors, Covariates: o.Covariates}
}

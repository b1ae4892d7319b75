package estimation

import (
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// Regularizer is the one that a fit used. Value is γ or M, and is undefined for none and for automatic bounds.
type Regularizer struct {
	Kind         precision.Kind `json:"kind"`
	Value        table.Number   `json:"value"`
	FreeDiagonal bool           `json:"free_diagonal"`
	// Auto says that the bounds M were found automatically.
	Auto bool `json:"auto,omitempty"`
}

// Fitted is what was tuned and proven for one precision matrix.
type Fitted struct {
	P int `json:"p"`
	N int `json:"n"`
	// Factors counts the hidden factors. With any, the figures below are those of the network given their loadings.
	Factors int `json:"factors"`
	// DegreesOfFreedom is N less what the means, the adjustments and the factors have used up.
	// It is 0 if it is not known.
	DegreesOfFreedom int `json:"degrees_of_freedom"`
	// K is the budget, and EdgeCount the edges used.
	K           int         `json:"k"`
	EdgeCount   int         `json:"edges"`
	Regularizer Regularizer `json:"regularizer"`
	// Penalty is a baseline's λ.
	Penalty     table.Number     `json:"penalty"`
	Objective   table.Number     `json:"objective"`
	LowerBound  table.Number     `json:"lower_bound"`
	Gap         table.Number     `json:"gap"`
	RelativeGap table.Number     `json:"relative_gap"`
	ProvenShare table.Number     `json:"proven_share"`
	Status      precision.Status `json:"status"`
	// GapTolerance is the relative gap up to which the status is optimal.
	GapTolerance table.Number `json:"gap_tolerance"`
	// Reason says why the status is not optimal.
	Reason    string `json:"reason,omitempty"`
	BoundKind string `json:"bound_kind,omitempty"`
	// ActiveBounds counts the entries that sit at their bound M.
	ActiveBounds int `json:"active_bounds"`
	Nodes        int `json:"nodes"`
	Cuts         int `json:"cuts"`
	// Matrices is the path that solved it, and is empty for any estimator but l0.
	Matrices precision.Matrices `json:"matrices,omitempty"`
}

// Trial is one model tried in tuning. A lower score is better.
type Trial struct {
	Criterion string       `json:"criterion"`
	Value     table.Number `json:"value"`
	Edges     int          `json:"edges"`
	Score     table.Number `json:"score"`
	// Genes is set only for a trial of the inner folds.
	Genes int `json:"genes,omitempty"`
}

// Result is one estimator's answer for one training set.
type Result struct {
	Fitted
	precision.Estimate
	Certified *precision.Result
	Path      []Trial
	Warnings  []string
	// Searched says that the graph was chosen by the objective, so that each edge has a cost of dropping it.
	Searched bool
	// Candidates is nil if all pairs were allowed.
	Candidates *precision.Candidates
	// Hidden is nil unless hidden factors were asked for.
	Hidden *precision.Factors
}

// PositiveOrUndefined turns the 0 that stands for "no value" into an undefined figure.
func PositiveOrUndefined(v float64) table.Number {
	if v > 0 {
		return table.Number(v)
	}
	return table.Undefined()
}

func (t Task) describe(s *precision.Selection, r precision.Regularizer, tuning precision.Tuning) *Result {
	e := &Result{Estimate: s.Estimate, Certified: s.Result, Warnings: s.Warnings}
	e.Fitted = Fitted{
		P:                t.Covariance.Variables(),
		N:                t.Covariance.Samples(),
		DegreesOfFreedom: t.Covariance.DegreesOfFreedom(),
		K:                s.Budget,
		EdgeCount:        len(s.Edges),
		Regularizer: Regularizer{Kind: r.Kind, Value: table.Undefined(), FreeDiagonal: r.FreeDiagonal,
			Auto: r.Kind == precision.BigM && r.Auto},
		Penalty:      table.Undefined(),
		Objective:    table.Number(s.Objective),
		LowerBound:   table.Number(s.LowerBound),
		Gap:          table.Number(s.Gap),
		RelativeGap:  table.Number(s.RelativeGap),
		ProvenShare:  table.Number(s.ProvenShare),
		Status:       s.Status,
		GapTolerance: table.Number(s.GapTolerance),
		Reason:       s.Reason,
		BoundKind:    s.BoundKind,
		ActiveBounds: s.ActiveBounds,
		Nodes:        s.Nodes,
		Cuts:         s.Cuts,
		Matrices:     s.Matrices,
	}
	if r.Kind != precision.None {
		e.Regularizer.Value = PositiveOrUndefined(s.Value)
	}
	criterion := SelectEBIC
	if tuning.Folds != nil && len(s.Path) > 1 {
		criterion = t.Tuner.Selection
	}
	for _, trial := range s.Path {
		e.Path = append(e.Path, Trial{Criterion: string(criterion), Value: PositiveOrUndefined(trial.Value),
			Edges: trial.Edges, Score: table.Number(trial.Score)})
	}
	return e
}

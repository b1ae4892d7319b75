package pipeline

import (
	"github.com/thetacut/thetacut/precision"
)

// Regularizer is the one that a fit used. Value is γ or M, and is undefined for none and for automatic bounds.
type Regularizer struct {
	Kind         precision.Kind `json:"kind"`
	Value        Number         `json:"value"`
	FreeDiagonal bool           `json:"free_diagonal"`
	// Auto says that the bounds M were found automatically. Release 1 did not state it.
	Auto bool `json:"auto,omitempty"`
}

// Fitted is what was tuned and proven for one precision matrix.
type Fitted struct {
	P int `json:"p"`
	N int `json:"n"`
	// Factors counts the hidden factors. With any, the figures below are those of the network given their loadings.
	Factors int `json:"factors"`
	// DegreesOfFreedom is N less what the means, the adjustments and the factors have used up. It is 0 in a result of release 1.
	DegreesOfFreedom int `json:"degrees_of_freedom"`
	// K is the budget, and EdgeCount the edges used.
	K           int         `json:"k"`
	EdgeCount   int         `json:"edges"`
	Regularizer Regularizer `json:"regularizer"`
	// Penalty is a baseline's λ.
	Penalty     Number           `json:"penalty"`
	Objective   Number           `json:"objective"`
	LowerBound  Number           `json:"lower_bound"`
	Gap         Number           `json:"gap"`
	RelativeGap Number           `json:"relative_gap"`
	ProvenShare Number           `json:"proven_share"`
	Status      precision.Status `json:"status"`
	// GapTolerance is the relative gap up to which the status is optimal. It is undefined in a result of release 1.
	GapTolerance Number `json:"gap_tolerance"`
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
	Criterion string `json:"criterion"`
	Value     Number `json:"value"`
	Edges     int    `json:"edges"`
	Score     Number `json:"score"`
	// Genes is set only for a trial of the inner folds.
	Genes int `json:"genes,omitempty"`
}

// estimation is one estimator's answer for one training set.
type estimation struct {
	Fitted
	precision.Estimate
	result   *precision.Result
	path     []Trial
	warnings []string
	// searched says that the graph was chosen by the objective, so that each edge has a cost of dropping it.
	searched bool
	// factors is nil unless they were asked for.
	factors *precision.Factors
	// custom says that the estimate is a caller's.
	custom bool
}

func positiveOrUndefined(v float64) Number {
	if v > 0 {
		return Number(v)
	}
	return undefined
}

func (t training) describe(s *precision.Selection, r precision.Regularizer, tuning precision.Tuning) *estimation {
	e := &estimation{Estimate: s.Estimate, result: s.Result, warnings: s.Warnings}
	e.Fitted = Fitted{
		P:                t.covariance.Variables(),
		N:                t.covariance.Samples(),
		DegreesOfFreedom: t.covariance.DegreesOfFreedom(),
		K:                s.Budget,
		EdgeCount:        len(s.Edges),
		Regularizer:      Regularizer{Kind: r.Kind, Value: undefined, FreeDiagonal: r.FreeDiagonal, Auto: r.Kind == precision.BigM && r.Auto},
		Penalty:          undefined,
		Objective:        Number(s.Objective),
		LowerBound:       Number(s.LowerBound),
		Gap:              Number(s.Gap),
		RelativeGap:      Number(s.RelativeGap),
		ProvenShare:      Number(s.ProvenShare),
		Status:           s.Status,
		GapTolerance:     Number(s.GapTolerance),
		Reason:           s.Reason,
		BoundKind:        s.BoundKind,
		ActiveBounds:     s.ActiveBounds,
		Nodes:            s.Nodes,
		Cuts:             s.Cuts,
		Matrices:         s.Matrices,
	}
	if r.Kind != precision.None {
		e.Regularizer.Value = positiveOrUndefined(s.Value)
	}
	criterion := SelectEBIC
	if tuning.Folds != nil && len(s.Path) > 1 {
		criterion = t.tuner.selection
	}
	for _, trial := range s.Path {
		e.path = append(e.path, Trial{Criterion: string(criterion), Value: positiveOrUndefined(trial.Value), Edges: trial.Edges, Score: Number(trial.Score)})
	}
	return e
}

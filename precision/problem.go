// Package precision estimates a sparse precision matrix with at most k edges, and proves how near optimal it is.
//
// It minimizes f(Θ) = ⟨S,Θ⟩ − log det Θ + Ω(Θ) over positive definite Θ with at most k nonzero pairs,
// after Bertsimas, Lamperski and Pauphilet (2019). Variables are numbered from 0.
package precision

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Kind is a kind of regularizer.
type Kind string

// The kinds of regularizer (the paper's section 3.2).
const (
	// Ridge is Ω = Σᵢⱼ θᵢⱼ²/2γ.
	Ridge Kind = proof.Ridge
	// BigM bounds every entry: |θᵢⱼ| ≤ Mᵢⱼ.
	BigM Kind = proof.BigM
	// None is Ω = 0.
	None Kind = proof.None
)

// Regularizer is Ω. It covers each edge twice and the diagonal once. The zero value is None.
type Regularizer struct {
	Kind Kind
	// Value is γ or M.
	Value float64
	// Bounds gives BigM a bound for each entry, in place of Value.
	Bounds mat.Symmetric
	// Auto has BigM derive bounds that do not cut off the unregularized optimum. It needs an invertible covariance.
	Auto bool
	// FreeDiagonal leaves the diagonal alone.
	FreeDiagonal bool
}

// Constraints are structural constraints on the graph (the paper's section 6). The zero value has none.
// All but Require and Forbid need HiGHS. An edge counts towards degrees even if its entry is zero.
type Constraints struct {
	Require, Forbid [][2]int
	// MinDegree and MaxDegree are nil, or hold a bound for every variable.
	MinDegree, MaxDegree []int
	// MeanDegree is a target and a tolerance.
	MeanDegree          *[2]float64
	MaxMeanSquareDegree *float64
	Hubs                *Hubs
	// Tree asks for a spanning tree.
	Tree bool
}

// Hubs lets at most Count variables have a degree above Low, and none above High.
type Hubs struct {
	Count int `json:"count"`
	Low   int `json:"low"`
	High  int `json:"high"`
}

// UnmarshalJSON requires all three numbers, since a missing one would read as 0 and forbid edges.
func (h *Hubs) UnmarshalJSON(data []byte) error {
	var fields map[string]int
	err := json.Unmarshal(data, &fields)
	if err != nil || !slices.Equal(slices.Sorted(maps.Keys(fields)), []string{"count", "high", "low"}) {
		return errors.New(`hubs needs three whole numbers, as in {"count": 3, "low": 2, "high": 20}`)
	}
	*h = Hubs{fields["count"], fields["low"], fields["high"]}
	return nil
}

// Problem is what to solve.
type Problem struct {
	Covariance *Covariance
	// Edges is the budget k.
	Edges       int
	Regularizer Regularizer
	Constraints Constraints
	// Graph, if it is not nil, is the only graph allowed, and takes the place of Edges.
	Graph [][2]int
	// Candidates, if it is not nil, are the only pairs that may be edges besides the required ones.
	Candidates *Candidates
}

// lacksValue reports whether the regularizer needs a γ or an M, and has none.
func (r Regularizer) lacksValue() bool {
	return (r.Kind == Ridge || r.Kind == BigM) && r.Value == 0 && !r.Auto && r.Bounds == nil
}

func (r Regularizer) penalty(p int) (problem.Penalty, error) {
	penalty := problem.Penalty{FreeDiagonal: r.FreeDiagonal}
	// Within these limits a value's square and its reciprocal's are finite.
	const least, most = 1e-150, 1e150
	usable := func(v float64) bool { return v >= least && v <= most }
	switch {
	case r.Kind == None || r.Kind == "" && r.Value == 0 && r.Bounds == nil && !r.Auto || r.Kind == BigM && r.Auto:
	case r.Kind == BigM && r.Bounds != nil:
		if r.Bounds.SymmetricDim() == p {
			penalty.Bounds = denseOf(r.Bounds)
		}
		if penalty.Bounds.Data == nil ||
			slices.ContainsFunc(penalty.Bounds.Data, func(v float64) bool { return !usable(v) }) {
			return penalty, errs.Usage("the bounds M must be a %d×%d matrix of positive, finite numbers", p, p)
		}
	case r.Kind != Ridge && r.Kind != BigM:
		return penalty, errs.Usage("the regularizer is %q; choose ridge, big-m or none", r.Kind)
	case !usable(r.Value):
		return penalty, errs.Usage("the %s regularizer needs a positive, finite value, not %g", r.Kind, r.Value)
	case r.Kind == Ridge:
		penalty.Gamma = r.Value
	default:
		penalty.M = r.Value
	}
	return penalty, nil
}

func (p Problem) constraintSpec() constraints.Spec {
	c := p.Constraints
	r := constraints.Spec{Require: c.Require, Forbid: c.Forbid, MinDegree: c.MinDegree, MaxDegree: c.MaxDegree,
		MeanDegree: c.MeanDegree, MaxMeanSquareDegree: c.MaxMeanSquareDegree, Hubs: (*constraints.Hubs)(c.Hubs),
		Tree: c.Tree}
	r.Candidates = (*constraints.Candidates)(p.Candidates)
	if p.Graph != nil {
		r.Candidates = nil
		r.Require = slices.Concat(r.Require, p.Graph)
		r.Only = &p.Graph
	}
	return r
}

// allowedGraphs checks the budget and the constraints, and returns the graphs that they allow: the paper's set 𝒮ₚᵏ.
func (p Problem) allowedGraphs() (*constraints.Set, error) {
	if err := p.Covariance.check(); err != nil {
		return nil, err
	}
	if p.Edges < 0 {
		return nil, errs.Usage("the edge budget must be at least 0, not %d", p.Edges)
	}
	size := p.Covariance.Variables()
	constraintSpec := p.constraintSpec()
	if err := constraintSpec.Validate(size); err != nil {
		return nil, errs.Data("constraints: %w", err)
	}
	if !highs.Available && constraintSpec.Structural() {
		return nil, errs.Usage("structural constraints need HiGHS, and %w", highs.ErrMissing)
	}
	if p.Graph != nil {
		p.Edges = len(constraints.Pairs(p.Graph))
	}
	return constraintSpec.Resolve(size, min(p.Edges, math.MaxInt32)), nil
}

// Package proof holds the data types of a certificate, and its files.
// The solver writes them and the verifier reads them.
// docs/certificate-format.md describes the files.
package proof

import (
	"math"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
)

// FormatVersion is the version in which a certificate is saved, and the latest that can be read.
const FormatVersion = 3

// AbsoluteGap is the gap that counts as closed whatever the objective.
const AbsoluteGap = 1e-9

// LeastShare is the proven share that Optimal needs.
// The gap alone can be small beside the objective, and yet be much of the gain.
const LeastShare = 0.99

// Allowance is how far two processors may differ in an objective or a bound of this size.
// Each is a sum of some p terms.
func Allowance(p int, size float64) float64 {
	const (
		relative  = 1e-10
		leastSize = AbsoluteGap / relative
	)
	return relative * max(float64(p), math.Abs(size), leastSize)
}

// The kinds of regularizer.
const (
	Ridge = "ridge"
	BigM  = "big-m"
	None  = "none"
)

// The states of a proof.
const (
	Optimal     = "optimal"
	Limit       = "limit"
	Uncertified = "uncertified"
)

// Origin says what was done to the samples before their covariance S was taken.
type Origin string

// The origins.
const (
	AsGiven      Origin = ""
	NormalScores Origin = "normal scores"
	Decorrelated Origin = "decorrelated normal scores"
)

// Regularizer is Ω. A big-M without a Value has a bound for each entry.
type Regularizer struct {
	Kind         string   `json:"kind"`
	Value        *float64 `json:"value"`
	FreeDiagonal bool     `json:"free_diagonal"`
	// Auto claims that those bounds cut off no Θ that is better than the answer.
	Auto bool `json:"auto,omitempty"`
}

// Certificate is a problem, an answer to it, and the proof of a lower bound.
type Certificate struct {
	FormatVersion int `json:"format_version"`

	Names       []string         `json:"names,omitempty"`
	P           int              `json:"p"`
	N           int              `json:"n"`
	K           int              `json:"k"`
	Regularizer Regularizer      `json:"regularizer"`
	Constraints constraints.Spec `json:"rules"`
	// DegreesOfFreedom and Origin describe S. The bound does not depend on them.
	DegreesOfFreedom int    `json:"degrees_of_freedom"`
	Origin           Origin `json:"origin,omitempty"`
	// Factors counts the hidden factors that were taken off S beforehand. The proof then holds for their loadings only.
	Factors int `json:"factors,omitempty"`

	Objective  float64  `json:"objective"`
	LowerBound *float64 `json:"lower_bound"`
	// Tolerance is the relative gap that was asked for.
	Tolerance float64 `json:"tolerance"`
	// LeastShare is the proven share that Optimal needs. It is 0 where the status goes by the gap alone.
	LeastShare float64 `json:"least_share"`
	Status     string  `json:"status"`
	// Kind names the evidence.
	Kind Kind `json:"bound_kind,omitempty"`

	Diagonal []float64 `json:"diagonal"`
	Edges    []Edge    `json:"edges"`

	Evidence

	// FactorColumns is the number of those Samples.
	FactorColumns int `json:"factor_columns,omitempty"`
	// Files holds the SHA-256 of each other file.
	Files map[string]string `json:"files"`

	S      matrix.Dense `json:"-"`
	Bounds matrix.Dense `json:"-"`
	// Loadings holds the columns of L, such that the covariance before the factors was S + LLᵀ.
	Loadings [][]float64 `json:"-"`
	// Samples, if set, have the covariance S, and are stored in its place. They are a factor of S, and no patients.
	// S is then empty unless the evidence needs it.
	Samples *covariance.Samples `json:"-"`
}

// IsMatrixFree reports whether S is held only as its samples.
func (c *Certificate) IsMatrixFree() bool { return c.S.Data == nil && c.Samples != nil }

// needsDense reports whether anything is checked on S as a p×p matrix.
func (c *Certificate) needsDense() bool {
	return len(c.Tree) > 0 || len(c.BaseMatrices) > 0 || c.Forests || c.Blocks != nil || c.Bounds.Data != nil
}

// IsWithinTolerance reports whether there is a bound, and the gap is as small as was asked for.
func (c *Certificate) IsWithinTolerance() bool {
	return c.LowerBound != nil && c.Objective-*c.LowerBound <= max(c.Tolerance*math.Abs(c.Objective), AbsoluteGap)
}

// Theta returns the answer.
func (c *Certificate) Theta() matrix.Sparse {
	return (&Point{Edges: c.Edges}).Unpack(c.Diagonal)
}

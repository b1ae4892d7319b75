// Package certificate is the format of a proof and its verifier. It imports none of the solver.
// docs/certificate-format.md describes the files.
package certificate

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/rules"
)

// FormatVersion is the version of the files that this package writes, and the latest that it reads.
const FormatVersion = 1

// AbsoluteGap is the gap that counts as closed whatever the objective.
const AbsoluteGap = 1e-9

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

// Regularizer is Ω. A big-M without a Value has a bound for each entry.
type Regularizer struct {
	Kind         string   `json:"kind"`
	Value        *float64 `json:"value"`
	FreeDiagonal bool     `json:"free_diagonal"`
}

// Certificate is a problem, an answer to it, and the proof of a lower bound.
type Certificate struct {
	FormatVersion int `json:"format_version"`

	Names       []string    `json:"names,omitempty"`
	P           int         `json:"p"`
	N           int         `json:"n"`
	K           int         `json:"k"`
	Regularizer Regularizer `json:"regularizer"`
	Rules       rules.Rules `json:"rules"`

	Objective  float64  `json:"objective"`
	LowerBound *float64 `json:"lower_bound"`
	// Tolerance is the relative gap that was asked for.
	Tolerance float64 `json:"tolerance"`
	Status    string  `json:"status"`

	Diagonal []float64 `json:"diagonal"`
	Edges    []Edge    `json:"edges"`

	// The lower bound is the best that Tree, Repairs, Forests and Blocks give.
	Repairs []Repair `json:"repairs,omitempty"`
	// Forests says that no allowed graph has a cycle, so that gains add over edges.
	Forests bool `json:"forests,omitempty"`
	// Blocks is the gain above which a search over 2-connected blocks lists every graph.
	Blocks *float64 `json:"blocks,omitempty"`
	// BlocksPrice is the price of an edge in that search. It sets only the speed.
	BlocksPrice float64 `json:"blocks_price,omitempty"`
	// BlocksWork is what that search took. The verifier gives up far beyond it.
	BlocksWork int `json:"blocks_work,omitempty"`
	// Shift lists the entries that are added to S for Forests and Blocks, on the diagonal too. The regularizer pays for them.
	Shift []Edge `json:"shift,omitempty"`
	// Rivals are dual points for graphs that the search lists, each for the graph of its own edges.
	Rivals []*Point `json:"rivals,omitempty"`

	// Files holds the SHA-256 of each other file.
	Files map[string]string `json:"files"`

	S      matrix.Dense `json:"-"`
	Bounds matrix.Dense `json:"-"`
	// Samples, if set, are the P rows of N centred values whose covariance is S, and are stored in its place.
	Samples []float64 `json:"-"`
	// Tree lists the nodes of the proof, each before its subtrees.
	Tree []Node `json:"-"`
}

// Forget drops the grounds of the lower bound.
func (c *Certificate) Forget() {
	c.Tree, c.Repairs, c.Forests, c.Shift = nil, nil, false, nil
	c.Blocks, c.BlocksPrice, c.BlocksWork, c.Rivals = nil, 0, 0, nil
}

// Theta returns the answer.
func (c *Certificate) Theta() matrix.Sparse {
	return (&Point{Edges: c.Edges}).Unpack(c.Diagonal)
}

// Figures are what follows from an objective and a lower bound.
type Figures struct {
	Gap, RelativeGap, ProvenShare float64
	Status                        string
}

// Figures derives the gaps and the status. Without a lower bound they are NaN and Uncertified.
func (c *Certificate) Figures() Figures {
	if c.LowerBound == nil {
		return Figures{math.NaN(), math.NaN(), math.NaN(), Uncertified}
	}
	f := Figures{Gap: c.Objective - *c.LowerBound, ProvenShare: 1, Status: Limit}
	f.RelativeGap = f.Gap / max(math.Abs(c.Objective), AbsoluteGap)
	if f.Gap <= max(c.Tolerance*math.Abs(c.Objective), AbsoluteGap) {
		f.Status = Optimal
	}
	if possible := c.emptyObjective() - *c.LowerBound; possible > 10*AbsoluteGap {
		f.ProvenShare = max(0, 1-f.Gap/possible)
	}
	return f
}

// emptyObjective is f₀, the objective without edges.
func (c *Certificate) emptyObjective() float64 {
	sum := 0.0
	for i, t := range c.alone() {
		sum += c.S.At(i, i)*t - math.Log(t) + c.penalty(i, i, t)
	}
	return sum
}

// boundFromGain turns a bound on the gain into one on the objective, rounded down.
func (c *Certificate) boundFromGain(gain float64) float64 {
	loss, magnitude := 0.0, gain
	for i := range c.P {
		loss += 1 + math.Log(c.S.At(i, i))
		magnitude += 1 + math.Abs(math.Log(c.S.At(i, i)))
	}
	return loss - gain - magnitude*float64(c.P+8)*0x1p-52
}

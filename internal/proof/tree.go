package proof

import (
	"encoding/json"
	"errors"
	"math"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Inside is the share of its bound M below which an entry counts as unaffected by it.
const Inside = 1 - 1e-9

// Point is a dual point R, given as a sparse Θ: R = Θ⁻¹ − S, set to zero wherever the diagonal is slack.
// An entry is slack if the regularizer leaves it free, or if it is Inside its bound M.
type Point struct {
	// Fitted sets R to zero on Θ's slack edges too.
	Fitted bool `json:"fitted,omitempty"`
	// Zero stands for R = 0 instead.
	Zero bool `json:"zero,omitempty"`
	// Diagonal lists θᵢᵢ for the vertices that have edges.
	// Any other vertex has the value that is optimal without edges.
	Diagonal []Vertex `json:"diagonal,omitempty"`
	Edges    []Edge   `json:"edges,omitempty"`
}

// Vertex is a diagonal entry, stored as [i, value].
type Vertex struct {
	I     int
	Value float64
}

// Edge is an entry above the diagonal, stored as [i, j, value].
type Edge matrix.Entry

// Node is one step of a proof. It covers the graphs that have all the edges fixed in on the way to it,
// and none of those fixed out.
type Node struct {
	// Point or BaseMatrix, with Multipliers, bounds all those graphs.
	// Without one the node keeps the bound that its parent gave it.
	Point       *Point                   `json:"point,omitempty"`
	BaseMatrix  *BaseMatrix              `json:"repair,omitempty"`
	Multipliers *constraints.Multipliers `json:"prices,omitempty"`

	// FixIn and FixOut are pairs whose opposite choice the point bounds separately.
	// Keep, if present, fixes out every free pair that it does not list.
	FixIn  [][2]int  `json:"fix_in,omitempty"`
	FixOut [][2]int  `json:"fix_out,omitempty"`
	Keep   *[][2]int `json:"keep,omitempty"`

	// At most one of these says how the proof goes on; with none the node is a leaf.
	Branch *[2]int `json:"branch,omitempty"` // two subtrees follow: with this edge, then without it
	Next   bool    `json:"next,omitempty"`   // one subtree follows
	Master *Master `json:"master,omitempty"`
}

// Master is the cutting-plane method's last master problem.
type Master struct {
	Cuts []Cut `json:"cuts"`
	// Bound is claimed for every graph that no cover settles. Cutoff, which lies above it, sets the problem's scale.
	Bound  float64 `json:"bound"`
	Cutoff float64 `json:"ceiling"`
}

// Cut is a dual point of a Master.
type Cut struct {
	Point
	// Linear adds the point's bound, which is linear in the graph, as a constraint.
	Linear bool `json:"linear,omitempty"`
	// Cover bounds all subgraphs of the point's own graph at once, and takes them out of the master.
	Cover bool `json:"cover,omitempty"`
}

// NewPoint packs a Θ whose isolated vertices have their best values.
func NewPoint(theta matrix.Sparse) *Point {
	point := &Point{Edges: make([]Edge, len(theta.Edges))}
	linked := make([]bool, len(theta.Diagonal))
	for at, e := range theta.Edges {
		point.Edges[at] = Edge(e)
		linked[e.I] = true
		linked[e.J] = true
	}
	for i, t := range theta.Diagonal {
		if linked[i] {
			point.Diagonal = append(point.Diagonal, Vertex{i, t})
		}
	}
	return point
}

// FittedPoint packs the best Θ on a graph.
func FittedPoint(theta matrix.Sparse) *Point {
	point := NewPoint(theta)
	point.Fitted = true
	return point
}

// Unpack returns Θ, given the diagonal of a graph without edges, which it overwrites.
func (p *Point) Unpack(alone []float64) matrix.Sparse {
	theta := matrix.Sparse{Diagonal: alone, Edges: make([]matrix.Entry, len(p.Edges))}
	for _, v := range p.Diagonal {
		theta.Diagonal[v.I] = v.Value
	}
	for at, e := range p.Edges {
		theta.Edges[at] = matrix.Entry(e)
	}
	return theta
}

// MarshalJSON writes [i, value].
func (v Vertex) MarshalJSON() ([]byte, error) { return json.Marshal([2]float64{float64(v.I), v.Value}) }

// MarshalJSON writes [i, j, value].
func (e Edge) MarshalJSON() ([]byte, error) {
	return json.Marshal([3]float64{float64(e.I), float64(e.J), e.Value})
}

// UnmarshalJSON reads [i, value].
func (v *Vertex) UnmarshalJSON(data []byte) error { return readTuple(data, &v.Value, &v.I) }

// UnmarshalJSON reads [i, j, value].
func (e *Edge) UnmarshalJSON(data []byte) error { return readTuple(data, &e.Value, &e.I, &e.J) }

func readTuple(data []byte, value *float64, indices ...*int) error {
	var numbers []float64
	if err := json.Unmarshal(data, &numbers); err != nil {
		return err
	}
	if len(numbers) != len(indices)+1 {
		return errors.New("an entry has the wrong length")
	}
	for at, index := range indices {
		if v := numbers[at]; v != math.Trunc(v) || v < 0 || v > math.MaxInt32 {
			return errors.New("an entry's index is not a whole number")
		}
		*index = int(numbers[at])
	}
	*value = numbers[len(indices)]
	return nil
}

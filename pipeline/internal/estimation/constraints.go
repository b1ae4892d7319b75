package estimation

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/precision"
)

// Constraints are structural constraints in terms of gene names.
// Their JSON is the file of constraints that the command line takes.
type Constraints struct {
	Require   []NamedPair `json:"require,omitempty"`
	Forbid    []NamedPair `json:"forbid,omitempty"`
	MaxDegree *Degrees    `json:"max_degree,omitempty"`
	MinDegree *Degrees    `json:"min_degree,omitempty"`
	// MeanDegree is a target and a tolerance.
	MeanDegree          []float64       `json:"mean_degree,omitempty"`
	MaxMeanSquareDegree *float64        `json:"max_mean_square_degree,omitempty"`
	Hubs                *precision.Hubs `json:"hubs,omitempty"`
	Tree                bool            `json:"tree,omitempty"`
}

// NamedPair is two genes.
type NamedPair [2]string

// UnmarshalJSON refuses any other number of genes, which an array would silently cut or pad.
func (p *NamedPair) UnmarshalJSON(data []byte) error {
	var names []string
	if err := json.Unmarshal(data, &names); err != nil || len(names) != 2 {
		return errors.New(`an edge is a list of two gene names, as in "require": [["ESR1", "GATA3"]]`)
	}
	*p = NamedPair(names)
	return nil
}

// Degrees bounds the degree of every gene by All or, if ByGene is not nil, of just those genes.
type Degrees struct {
	All    int
	ByGene map[string]int
}

// UnmarshalJSON takes a number, or an object from gene to number.
func (d *Degrees) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &d.All) != nil && json.Unmarshal(data, &d.ByGene) != nil {
		return errors.New("a degree bound is a whole number, or an object from gene name to whole number")
	}
	return nil
}

// MarshalJSON writes what UnmarshalJSON reads.
func (d Degrees) MarshalJSON() ([]byte, error) {
	if d.ByGene != nil {
		return json.Marshal(d.ByGene)
	}
	return json.Marshal(d.All)
}

// Genes lists those that have a bound of their own, in order.
func (d *Degrees) Genes() []string {
	if d == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(d.ByGene))
}

// Check reports a constraint that is malformed.
func (c Constraints) Check() error {
	if c.MeanDegree != nil && len(c.MeanDegree) != 2 {
		return errs.Data("constraints: mean_degree is a target and a tolerance, such as [2.0, 0.5]")
	}
	return nil
}

// IsEmpty reports whether there is no constraint at all.
func (c Constraints) IsEmpty() bool {
	return len(c.Require)+len(c.Forbid) == 0 && !c.IsStructural()
}

// IsStructural reports whether some constraint is about more than single pairs.
func (c Constraints) IsStructural() bool {
	return len(c.MeanDegree) > 0 || c.MaxDegree != nil || c.MinDegree != nil || c.MaxMeanSquareDegree != nil ||
		c.Hubs != nil || c.Tree
}

// NeedsEdges reports whether some constraint asks for edges that the significant pairs may not be able to give.
func (c Constraints) NeedsEdges() bool { return c.Tree || c.MinDegree != nil || len(c.MeanDegree) > 0 }

// Plain converts the pairs' type.
func Plain(pairs []NamedPair) (list [][2]string) {
	for _, p := range pairs {
		list = append(list, p)
	}
	return list
}

// numbered returns a bound for each variable. One without a bound of its own gets otherwise.
func (d *Degrees) numbered(v cohort.Variables, otherwise int) []int {
	if d == nil {
		return nil
	}
	if d.ByGene == nil {
		otherwise = d.All
	}
	bounds := slices.Repeat([]int{otherwise}, len(v.Columns))
	for name, bound := range d.ByGene {
		if i, ok := v.Find(name); ok {
			bounds[i] = bound
		}
	}
	return bounds
}

// numbered returns the constraints with the variables' numbers in the place of names.
func (c Constraints) numbered(v cohort.Variables) precision.Constraints {
	numbered := precision.Constraints{Require: v.Pairs(Plain(c.Require)), Forbid: v.Pairs(Plain(c.Forbid)),
		MinDegree: c.MinDegree.numbered(v, 0), MaxDegree: c.MaxDegree.numbered(v, len(v.Columns)),
		MaxMeanSquareDegree: c.MaxMeanSquareDegree, Hubs: c.Hubs, Tree: c.Tree}
	if c.MeanDegree != nil {
		numbered.MeanDegree = (*[2]float64)(c.MeanDegree)
	}
	return numbered
}

// Kinds lists the JSON keys of the constraints that are given.
func (c Constraints) Kinds() (keys []string) {
	for key, given := range map[string]bool{"require": len(c.Require) > 0, "forbid": len(c.Forbid) > 0,
		"max_degree": c.MaxDegree != nil, "min_degree": c.MinDegree != nil, "mean_degree": c.MeanDegree != nil,
		"max_mean_square_degree": c.MaxMeanSquareDegree != nil, "hubs": c.Hubs != nil, "tree": c.Tree} {
		if given {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

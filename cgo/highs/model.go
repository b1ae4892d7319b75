// Package highs binds the HiGHS solver for linear and mixed-integer programs.
//
// It is not part of the supported API. The build tag nohighs leaves the library out.
package highs

import (
	"errors"
	"fmt"
	"math"
)

// ErrMissing is returned by a build without HiGHS.
var ErrMissing = errors.New("this build has no HiGHS: install micromamba, mamba or conda " +
	"(or HiGHS 1.12 or later where pkg-config finds it), then run `make distclean && make build`")

// SmallestCoefficient is the least magnitude that a row may hold. HiGHS silently drops far smaller ones.
const SmallestCoefficient = 1e-8

// Column is a variable.
type Column struct {
	Cost, Lower, Upper float64
	Integer            bool
}

// Term is a coefficient in a row.
type Term struct {
	Column int
	Value  float64
}

// row is the constraint Lower ≤ Σ terms ≤ Upper. A column appears in it at most once.
type row struct {
	Lower, Upper float64
	Terms        []Term
}

// Model is a minimization problem.
type Model struct {
	Columns []Column
	rows    []row
}

// AddColumn appends a variable and returns its index.
func (m *Model) AddColumn(c Column) int {
	m.Columns = append(m.Columns, c)
	return len(m.Columns) - 1
}

// AddRow appends a constraint and returns its index.
func (m *Model) AddRow(lower, upper float64, terms ...Term) int {
	m.rows = append(m.rows, row{lower, upper, terms})
	return len(m.rows) - 1
}

// AddTerm appends a term to a constraint.
func (m *Model) AddTerm(row int, t Term) { m.rows[row].Terms = append(m.rows[row].Terms, t) }

func (m *Model) check() error {
	if len(m.Columns) == 0 {
		return errors.New("highs: a model without columns")
	}
	for at, c := range m.Columns {
		if math.IsNaN(c.Lower) || math.IsNaN(c.Upper) || math.IsNaN(c.Cost) || math.IsInf(c.Cost, 0) {
			return fmt.Errorf("highs: column %d is not a number", at)
		}
	}
	for at, r := range m.rows {
		if math.IsNaN(r.Lower) || math.IsNaN(r.Upper) {
			return fmt.Errorf("highs: a bound of row %d is not a number", at)
		}
		for _, t := range r.Terms {
			size := math.Abs(t.Value)
			if t.Column < 0 || t.Column >= len(m.Columns) ||
				!(size >= SmallestCoefficient && size < largestCoefficient) {
				return fmt.Errorf("highs: row %d has the unusable term %v", at, t)
			}
		}
	}
	return nil
}

// Options steer one run.
type Options struct {
	// RelativeGap and AbsoluteGap end a mixed-integer run.
	RelativeGap, AbsoluteGap float64
	// NodeLimit, if positive, ends it after that many nodes.
	NodeLimit int
	// Lean turns off presolve and the costly heuristics, which only slow small models down.
	Lean bool
	// Improved, if set, receives each improving solution. It must not keep the slice.
	Improved func(values []float64)
}

// Solution is the outcome of a run.
type Solution struct {
	// Infeasible says that no point meets the constraints.
	Infeasible bool
	// Values is the best feasible point, or nil.
	Values []float64
	// RowDuals are set for a linear model: the cost of raising each row's active bound by one.
	RowDuals []float64
	// Bound is the dual bound of a mixed-integer model, and +Inf if it is infeasible.
	Bound float64
	// Nodes and Iterations measure the work done.
	Nodes, Iterations int
}

// largestCoefficient is HiGHS's large_matrix_value, from which it refuses a model.
const largestCoefficient = 1e15

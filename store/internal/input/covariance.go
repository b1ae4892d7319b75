package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// ReadCovariance reads a square matrix with a name for each column, and with or without the same names on its rows.
// Two mirrored cells that differ only by rounding give their mean.
func ReadCovariance(path string) (names []string, s *mat.SymDense, err error) {
	err = withDocument(path, settings{}, func(d *document) error {
		if err := d.checkIsTable(); err != nil {
			return err
		}
		g, err := grid.ReadAll(d.source)
		if err != nil {
			return err
		}
		columns, rows, err := squareOf(g)
		if err != nil {
			return err
		}
		names = grid.Names((&grid.Grid{Columns: columns}).Fields())
		s, err = symmetric(g, columns, rows, grid.FindNotation(columns, d.notation))
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return names, s, nil
}

// squareOf returns the columns of the matrix, and the row that belongs to each.
func squareOf(g *grid.Grid) (columns []*grid.Column, rows []int, err error) {
	p := g.Rows()
	if p == 0 {
		return nil, nil, errors.New("the matrix has no rows")
	}
	columns = g.Columns
	var rowNames *grid.Column
	switch extra := len(columns) - p; {
	case extra == 1 && columns[0].Kind == grid.Number && columns[p].Kind != grid.Number:
		rowNames, columns = columns[p], columns[:p]
	case extra == 1:
		rowNames, columns = columns[0], columns[1:]
	case extra != 0 || columns[0].Name == "":
		return nil, nil, fmt.Errorf("a covariance matrix is square, with a header of names, "+
			"but this has %d rows under %d columns", p, len(columns))
	}
	names := grid.Names((&grid.Grid{Columns: columns}).Fields())
	if rowNames != nil && grid.IsNumber(rowNames.Name) && !slices.ContainsFunc(rowNames.Texts(), isNotNumber) {
		return nil, nil, errors.New("the matrix has no header; add a first row that names the variables")
	}
	if i, j, found := ids.FirstRepeat(names); found {
		return nil, nil, fmt.Errorf("variables %d and %d are both named %s; give each its own name",
			i+1, j+1, ids.Quote(names[i]))
	}
	if at := slices.Index(names, ""); at >= 0 {
		return nil, nil, fmt.Errorf("variable %d has no name; give it one", at+1)
	}
	rows = lists.UpTo(p)
	if rowNames != nil {
		rows, err = matchRows(names, rowNames.Texts())
	}
	return columns, rows, err
}

func isNotNumber(cell string) bool { return !grid.IsNumber(cell) }

// matchRows returns the row of each column. The rows have the same names in any order, or are numbered from 0 or 1.
func matchRows(names, rowNames []string) ([]int, error) {
	rows, _, err := (&table.Sheet{IDs: rowNames}).Match(names)
	if err == nil && !slices.Contains(rows, -1) {
		return rows, nil
	}
	for _, first := range []int{0, 1} {
		counted := true
		for i, name := range rowNames {
			counted = counted && name == strconv.Itoa(first+i)
		}
		if counted {
			return lists.UpTo(len(names)), nil
		}
	}
	at := 0
	for at+1 < len(names) && names[at] == rowNames[at] {
		at++
	}
	return nil, fmt.Errorf("the rows and columns of a covariance matrix need the same names, "+
		"but row %d is %s and column %d is %s", at+1, ids.Quote(rowNames[at]), at+1, ids.Quote(names[at]))
}

func symmetric(g *grid.Grid, columns []*grid.Column, rows []int, notation grid.Notation) (*mat.SymDense, error) {
	p := len(columns)
	where := func(i, j int) string {
		return fmt.Sprintf("%s, column %s", g.Place(rows[i]), ids.Quote(columns[j].Name))
	}
	values := make([]float64, p*p)
	for i, row := range rows {
		for j, c := range columns {
			v := 0.0
			if c.Kind == grid.Number {
				v = c.Numbers[row]
			} else {
				v, _ = notation.Parse(c.Text(row))
			}
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, fmt.Errorf("%s: %s is not a finite number; "+
					"a covariance matrix needs one in every cell of both triangles",
					where(i, j), ids.Quote(c.Text(row)))
			}
			values[i*p+j] = v
		}
	}
	// The tolerance is on the scale of correlations, so units do not matter. It allows for six printed digits.
	const tolerance = 1e-5
	for i := range p {
		for j := range i {
			lower := values[i*p+j]
			upper := values[j*p+i]
			if math.Abs(lower-upper) > tolerance*math.Sqrt(math.Abs(values[i*p+i]))*math.Sqrt(math.Abs(values[j*p+j])) {
				return nil, fmt.Errorf("the matrix is not symmetric: %s has %g, but %s has %g; correct one, "+
					"or read it as a table if it holds samples", where(j, i), upper, where(i, j), lower)
			}
			mean := upper + (lower-upper)/2
			values[i*p+j], values[j*p+i] = mean, mean
		}
	}
	return mat.NewSymDense(p, values), nil
}

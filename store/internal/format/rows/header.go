package rows

import (
	"errors"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
)

// opening holds the first rows of a file that are not blank. One of them, or the comment above them, is the header.
type opening struct {
	rows []*Row
	// comment is the last comment before the first of the rows.
	comment *Row
	// width is the commonest extent of the rows.
	width int
}

func readOpening(r Reader) (*opening, error) {
	const enoughRows, fewRows, enoughCells = 100, 4, 200_000
	o := &opening{}
	count := map[int]int{}
	for cells := 0; len(o.rows) < enoughRows && (len(o.rows) < fewRows || cells < enoughCells); {
		row := r.Next()
		if row == nil {
			break
		}
		extent := row.Extent()
		switch {
		case extent == 0 || len(o.rows) == 0 && strings.HasPrefix(row.Cells[0], "sep="):
		case row.IsComment():
			// A header such as #NAME may have rows such as #CLASS below it.
			belowHeader := o.comment != nil && o.comment.Extent() == extent && hasKnownName(o.comment) &&
				!hasKnownName(row)
			if len(o.rows) == 0 && !belowHeader {
				o.comment = row.Clone()
			}
		default:
			o.rows = append(o.rows, row.Clone())
			cells += len(row.Cells)
			// Wider rows get more votes, so that a few lines of title do not outvote a short table.
			count[extent] += min(extent, 4)
			if count[extent] >= count[o.width] {
				o.width = extent
			}
		}
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if len(o.rows) == 0 {
		return nil, errors.New("the file is empty, or holds only comments")
	}
	return o, nil
}

// header returns the header row, the rows after it, and the titles before it.
func (o *opening) header() (header *Row, data, titles []*Row) {
	// The header may stand behind a #.
	if c := o.comment; c != nil && c.Extent() == o.width && o.width > 1 {
		first := o.rows[0]
		numbersRows := c.Cells[0] == "#" && first.cell(0) == "1"
		c.Cells[0] = strings.TrimSpace(strings.TrimLeft(c.Cells[0], "#"))
		// A comment with numbers in it is a row of data that was commented out.
		namesAboveNumbers := isNumeric(first.cell(o.width-1)) && !slices.ContainsFunc(c.Cells, isNumeric)
		if !o.looksLikeHeader(0) && first.Extent() == o.width && (numbersRows || hasKnownName(c) || namesAboveNumbers) {
			return c, o.rows, nil
		}
	}
	at := 0
	for at+1 < len(o.rows) && o.isTitle(at) {
		at++
	}
	return o.rows[at], o.rows[at+1:], o.rows[:at]
}

// isTitle reports whether row i is a title above the header.
func (o *opening) isTitle(i int) bool {
	row := o.rows[i]
	next := o.rows[i+1]
	if row.Extent() < o.width-1 || 2*row.filled() < o.width {
		return true
	}
	emptyCorner := row.cell(0) == "" && row.filled() == o.width-1 && next.cell(0) != ""
	if row.filled() > 1 && hasKnownName(row) || emptyCorner {
		return false
	}
	if row.filled() >= o.width && next.Line == row.Line+1 || row.filled() > 3 {
		return false
	}
	// Above a narrow table, the width cannot tell a title from the header. So look for a likelier header just below.
	const longestTitle = 5 // rows
	for j := i + 1; j < len(o.rows) && j <= i+longestTitle; j++ {
		if o.rows[j].Extent() >= o.width && o.looksLikeHeader(j) {
			return true
		}
		if o.rows[j].filled() >= o.width && (j+1 == len(o.rows) || o.rows[j+1].Line == o.rows[j].Line+1) {
			return row.filled() < o.width && o.rows[j].Line > row.Line+1 && !row.Quoted[0] && o.width == 2
		}
	}
	return false
}

// looksLikeHeader reports whether a row has the name of a known column, or words above numbers.
func (o *opening) looksLikeHeader(i int) bool {
	row := o.rows[i]
	if hasKnownName(row) || row.cell(0) == "" {
		return true
	}
	if i+1 == len(o.rows) {
		return false
	}
	for c, cell := range row.Cells {
		if grid.IsWord(cell) && isNumeric(o.rows[i+1].cell(c)) {
			return !slices.ContainsFunc(row.Cells, isNumeric)
		}
	}
	return false
}

// hasKnownName reports whether the row's first filled cell names a column of IDs or of an edge list.
func hasKnownName(row *Row) bool {
	first := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	if first < 0 {
		return false
	}
	return grid.RoleOf(row.Cells[first]).IsID() || strings.EqualFold(row.Cells[first], "from")
}

func isNumeric(cell string) bool {
	_, class := grid.Notation{}.Parse(cell)
	return class == grid.Numeric || class == grid.Garbled
}

package grid

import (
	"regexp"
	"strings"
)

// Notation is the way that a file writes numbers. The zero value is a decimal point without grouping.
type Notation struct {
	DecimalComma bool
	// Grouped allows the other mark between thousands.
	Grouped bool
}

// Hint is what is known of a file's notation before its cells are read.
type Hint struct {
	// Given is the notation that the user chose, or nil.
	Given *Notation
	// ExpectComma says that 1,234 is likely to have a decimal comma.
	ExpectComma bool
	// StoredPoints says that the format itself writes numbers with a decimal point, so that 1.234 has no thousands.
	StoredPoints bool
}

// FindNotation infers how the columns write numbers. A cell such as 1,234 is ambiguous. It stays Garbled unless the
// other cells or the hint settle it.
func FindNotation(columns []*Column, hint Hint) Notation {
	if given := hint.Given; given != nil {
		return Notation{DecimalComma: given.DecimalComma, Grouped: !given.DecimalComma || !hint.StoredPoints}
	}
	comma := countMarks(columns, ",", commaGroups, Notation{true, true}, false)
	// Most files have no comma, and then their first decimal point settles it.
	point := countMarks(columns, ".", pointGroups, Notation{false, true}, comma == marks{})
	// These many cells must look grouped. A point is usually a decimal mark, so it needs more of them.
	const fewestForComma, fewestForPoint = 2, 5
	switch {
	case comma.groupsCounts(fewestForComma) && point.decimal+point.unclear == 0:
		return Notation{Grouped: true}
	case point.groupsCounts(fewestForPoint) && comma.unclear+comma.grouping == 0 && !hint.StoredPoints:
		return Notation{DecimalComma: true, Grouped: true}
	case comma == marks{}:
		return Notation{}
	}
	if hint.ExpectComma && comma.grouping == 0 {
		comma.decimal += comma.unclear
	}
	if point.grouping == 0 && comma.decimal < point.unclear {
		point.decimal += point.unclear
	}
	if comma.decimal > point.decimal || point.grouping > point.decimal {
		return Notation{DecimalComma: true, Grouped: point.grouping > 0}
	}
	return Notation{Grouped: comma.grouping > 0}
}

// marks counts the cells in which a point or a comma must be the decimal mark, must group thousands, or may do either.
type marks struct {
	decimal, grouping, unclear int
	// hundreds and thousands count the integers without a mark, of three digits and of more, in the same columns.
	hundreds, thousands int
}

// countMarks tallies the uses of a mark in the text columns. With untilDecimal, it stops at the first decimal use.
func countMarks(columns []*Column, mark string, groups *regexp.Regexp, asDecimal Notation,
	untilDecimal bool) (m marks) {
	for _, c := range columns {
		if c.Kind == Number || !strings.Contains(c.text.String(), mark) {
			continue
		}
		before := m
		for row := range c.Len() {
			m.count(tidy(c.Text(row)), mark, groups, asDecimal)
			if untilDecimal && m.decimal > 0 {
				return m
			}
		}
		if m.decimal+m.grouping+m.unclear == before.decimal+before.grouping+before.unclear { // the marks were in words
			m = before
		}
	}
	return m
}

func (m *marks) count(cell, mark string, groups *regexp.Regexp, asDecimal Notation) {
	_, rest, found := strings.Cut(cell, mark)
	mayGroup := len(rest) == 3 || len(rest) > 3 && (rest[3] == '.' || rest[3] == ',')
	switch {
	case !found && (len(cell) < 3 || strings.Trim(cell, "0123456789") != ""):
	case !found && len(cell) == 3:
		m.hundreds++
	case !found:
		m.thousands++
	case !mayGroup || !groups.MatchString(cell):
		if _, class := asDecimal.Parse(cell); class == Numeric {
			m.decimal++
		}
	case len(rest) == 3:
		m.unclear++
	default:
		m.grouping++
	}
}

// groupsCounts reports whether the mark groups the thousands of integer counts: many cells are integers in the
// hundreds, and none from 1000 up lacks the mark. Numbers with three decimals would seldom be integers.
func (m marks) groupsCounts(fewest int) bool {
	const markedPerHundred = 100
	return m.decimal == 0 && m.thousands == 0 && m.unclear+m.grouping >= fewest &&
		m.hundreds >= max(fewest, m.unclear/markedPerHundred)
}

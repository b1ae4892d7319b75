package grid

import (
	"strings"
	"unicode"
)

// runsAsFormula reports whether a spreadsheet would evaluate a cell of text. A sign followed only by letters, as in
// -ctrl, is harmless. Leading apostrophes are ignored, so that Unguard can always undo Guard.
func runsAsFormula(cell string) bool {
	cell = strings.TrimLeft(cell, "'")
	switch {
	case cell == "":
		return false
	case cell[0] == '=' || cell[0] == '@':
		return true
	case cell[0] != '+' && cell[0] != '-':
		return false
	}
	_, isNumber := Notation{}.plain(cell)
	return !isNumber && strings.ContainsFunc(cell[1:], func(r rune) bool { return !unicode.IsLetter(r) })
}

// Guard puts an apostrophe before a cell that would run as a formula, which makes a spreadsheet take it for text.
func Guard(cell string) string {
	if runsAsFormula(cell) {
		return "'" + cell
	}
	return cell
}

// Unguard undoes Guard.
func Unguard(cell string) string {
	if strings.HasPrefix(cell, "'") && runsAsFormula(cell) {
		return cell[1:]
	}
	return cell
}

package grid

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Class is what the text of a cell looks like.
type Class uint8

// The classes of cell.
const (
	Numeric Class = iota
	Missing
	// Garbled cells look like numbers but cannot be read as one for certain, such as "<0.5" or "1,234".
	Garbled
	Word
)

// Notation is the way that a file writes numbers. The zero value is a decimal point without grouping.
type Notation struct {
	DecimalComma bool
	// Grouped allows the other mark between thousands.
	Grouped bool
}

var (
	garbled = regexp.MustCompile(`^[-+<>=~≤≥($€£' ]*[.,]?\d[\d.,'’ \x{a0}\x{202f}]*([eEdD][-+]\d+)?[-%)*$€£ \x{a0}]*$`)
	// Spaces and apostrophes between thousands are never decimal marks.
	spaceGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d*)?$`)
	commaGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	pointGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	unspace     = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// Parse reads a cell. The value is NaN unless the class is Numeric, and may be infinite.
func (n Notation) Parse(cell string) (float64, Class) {
	if v, ok := n.plain(cell); ok {
		return v, Numeric
	}
	cell = tidy(cell)
	if IsMissingLabel(cell) || isMissingNumber(cell) {
		return math.NaN(), Missing
	}
	digits := cell
	switch {
	case spaceGroups.MatchString(cell):
		digits = unspace.Replace(cell)
	case n.Grouped && n.DecimalComma && pointGroups.MatchString(cell):
		digits = strings.ReplaceAll(cell, ".", "")
	case n.Grouped && !n.DecimalComma && commaGroups.MatchString(cell):
		digits = strings.ReplaceAll(cell, ",", "")
	}
	if v, ok := n.plain(digits); ok {
		return v, Numeric
	}
	if garbled.MatchString(cell) {
		return math.NaN(), Garbled
	}
	return math.NaN(), Word
}

func tidy(cell string) string { return strings.Replace(strings.TrimSpace(cell), "−", "-", 1) }

func (n Notation) plain(cell string) (float64, bool) {
	// Go also reads hexadecimal and underscores, which in a table are names.
	if cell == "" || strings.IndexByte(cell, '_') >= 0 || len(cell) > 2 && (cell[1]|0x20 == 'x' || cell[2]|0x20 == 'x') {
		return 0, false
	}
	if n.DecimalComma {
		if strings.Contains(cell, ".") {
			return 0, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(cell, 64)
	return v, (err == nil || errors.Is(err, strconv.ErrRange)) && !math.IsNaN(v)
}

// IsMissingLabel reports whether a cell of a sheet says that there is no value.
// "None" and "-" are not among these spellings, since they are real treatments and receptor states.
func IsMissingLabel(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>", `\N`:
		return true
	}
	return false
}

func isMissingNumber(cell string) bool {
	switch strings.ToLower(cell) {
	case "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing", ".", "-", "--", "–", "—", "?",
		"#na", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#null!":
		return true
	}
	return false
}

// FindNotation works out how the columns write numbers. Cells such as 1,234 prove nothing, and stay Garbled
// unless other cells settle it or the file is of a kind that comes with decimal commas.
func FindNotation(columns []*Column, expectComma bool) Notation {
	var point, comma marks
	for _, c := range columns {
		if c.Kind == Number || !strings.Contains(c.text.String(), ",") {
			continue
		}
		for row := range c.Len() {
			comma.count(tidy(c.Text(row)), ",", commaGroups, Notation{true, true})
		}
	}
	if comma == (marks{}) {
		return Notation{}
	}
	for _, c := range columns {
		if c.Kind == Number || !strings.Contains(c.text.String(), ".") {
			continue
		}
		for row := range c.Len() {
			point.count(tidy(c.Text(row)), ".", pointGroups, Notation{false, true})
		}
	}
	if expectComma && comma.grouping == 0 {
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
type marks struct{ decimal, grouping, unclear int }

func (m *marks) count(cell, mark string, groups *regexp.Regexp, asDecimal Notation) {
	at := strings.Index(cell, mark)
	if at < 0 {
		return
	}
	rest := cell[at+1:]
	mayGroup := len(rest) == 3 || len(rest) > 3 && (rest[3] == '.' || rest[3] == ',')
	if mayGroup && groups.MatchString(cell) {
		if len(rest) == 3 {
			m.unclear++
		} else {
			m.grouping++
		}
	} else if _, class := asDecimal.Parse(cell); class == Numeric {
		m.decimal++
	}
}

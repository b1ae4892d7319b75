package grid

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/table/vocabulary"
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
	if v, ok := n.short(cell); ok {
		return v, Numeric
	}
	if v, ok := n.plain(cell); ok {
		return v, Numeric
	}
	cell = tidy(cell)
	if IsMissingLabel(cell) || isMissingNumber(cell) {
		return math.NaN(), Missing
	}
	digits := cell
	switch {
	case startsName(cell):
		return math.NaN(), Word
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

// IsNumber reports whether a cell is a number with a decimal point, or an integer.
func IsNumber(cell string) bool {
	_, class := Notation{}.Parse(cell)
	return class == Numeric
}

// IsWord reports whether a cell is neither missing nor anything like a number.
func IsWord(cell string) bool {
	_, class := Notation{}.Parse(cell)
	return class == Word
}

func tidy(cell string) string { return strings.Replace(strings.TrimSpace(cell), "−", "-", 1) }

// short reads a number of a few digits without an exponent, which most cells are, three times as fast as strconv.
// Its digits and its power of ten are both exact, so their quotient is rounded once.
func (n Notation) short(cell string) (float64, bool) {
	const mostExactDigits = 15
	mark := byte('.')
	if n.DecimalComma {
		mark = ','
	}
	unsigned := strings.TrimPrefix(cell, "-")
	digits, whole, markAt := 0, int64(0), -1
	for at := range len(unsigned) {
		switch digit := unsigned[at] - '0'; {
		case digit <= 9:
			digits, whole = digits+1, 10*whole+int64(digit)
		case unsigned[at] == mark && markAt < 0:
			markAt = at
		default:
			return 0, false
		}
	}
	if digits == 0 || digits > mostExactDigits {
		return 0, false
	}
	v := float64(whole)
	if markAt >= 0 {
		v /= math.Pow10(digits - markAt)
	}
	if len(unsigned) < len(cell) {
		v = -v
	}
	return v, true
}

// startsName reports whether a cell begins with a letter that no number does. Infinity begins with an i.
func startsName(cell string) bool {
	return cell != "" && cell[0]|0x20 >= 'a' && cell[0]|0x20 <= 'z' && cell[0]|0x20 != 'i'
}

func (n Notation) plain(cell string) (float64, bool) {
	// Go also reads hexadecimal and underscores, which in a table are names.
	isHex := len(cell) > 2 && (cell[1]|0x20 == 'x' || cell[2]|0x20 == 'x')
	if cell == "" || isHex || startsName(cell) || strings.IndexByte(cell, '_') >= 0 {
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
func IsMissingLabel(cell string) bool { return slices.Contains(vocabulary.MissingLabel, cell) }

// IsPlaceholder reports whether a cell stands in for a value that is not known, as "[Not Available]" does.
func IsPlaceholder(cell string) bool {
	return vocabulary.Placeholder.Has(cell) || slices.Contains(vocabulary.PlaceholderMarks, cell)
}

func isMissingNumber(cell string) bool {
	return slices.Contains(vocabulary.MissingNumber, strings.ToLower(cell))
}

package table

import (
	"strconv"
	"strings"
)

// Printable makes one line for a terminal of a text that may hold names from a table. A line break, an escape or any
// other character that does not print is written as Go quotes it.
// So a name cannot forge a line or steer the screen.
func Printable(text string) string {
	var line strings.Builder
	for _, r := range text {
		if strconv.IsGraphic(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return line.String()
}

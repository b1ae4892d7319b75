package table

import (
	"strconv"
	"strings"
)

// Printable escapes line breaks and other unprintable characters as Go does, so that a name from a table cannot forge a
// line of output or control the terminal.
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

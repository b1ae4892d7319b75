package rows

import (
	"slices"
	"strings"
)

// isRemark recognises a footnote: a sentence or a mark in a row that is otherwise empty, with no number in it.
// Apart says that a blank row or another remark comes before it.
func (s *Source) isRemark(row *Row, apart bool) bool {
	// A legend has a term and its meaning. In a narrow table, so few cells may be a row of data.
	const legendCells, leastWidth, fewestWords = 2, 5, 3
	width := len(s.fields)
	mostCells := 1
	if apart && width >= leastWidth {
		mostCells = legendCells
	}
	// A short line of text that follows the data may be one that was cut off.
	mayBeCut := len(row.Cells) < s.margin+width && !s.Ragged && !apart
	if width < 2 || row.Extent() > s.margin+legendCells || row.filled() > mostCells || mayBeCut ||
		slices.ContainsFunc(row.Cells, isNumeric) {
		return false
	}
	text := strings.TrimSpace(strings.Join(row.Cells, " "))
	isSentence := len(strings.Fields(text)) >= fewestWords && (apart || width >= leastWidth)
	return isSentence || strings.IndexAny(text, "*†‡§") == 0 || apart && strings.HasSuffix(text, ":")
}

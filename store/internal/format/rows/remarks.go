package rows

import (
	"slices"
	"strings"
)

// isRemark recognises a footnote: a sentence or a mark in a row that is otherwise empty, with no number in it.
// Apart says that a blank row or another remark comes before it.
func (s *Source) isRemark(row *Row, apart bool) bool {
	// A legend has two cells, a term and its meaning. In a narrow table, such a row could also be data.
	const legendCells, leastWidth, fewestWords = 2, 5, 3
	width := len(s.fields)
	mostCells := 1
	if apart && width >= leastWidth {
		mostCells = legendCells
	}
	// A short row right after the data may be a truncated row of data, which must be reported.
	mayBeCut := len(row.Cells) < s.margin+width && !s.Ragged && !apart
	if width < 2 || row.Extent() > s.margin+legendCells || row.filled() > mostCells || mayBeCut ||
		slices.ContainsFunc(row.Cells, isNumeric) {
		return false
	}
	text := strings.TrimSpace(strings.Join(row.Cells, " "))
	isSentence := len(strings.Fields(text)) >= fewestWords && (apart || width >= leastWidth)
	return isSentence || strings.IndexAny(text, "*†‡§") == 0 || apart && strings.HasSuffix(text, ":")
}

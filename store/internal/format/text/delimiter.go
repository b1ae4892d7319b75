package text

import (
	"math"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
)

// Head returns the first lines of a text, enough to recognise its format and delimiter.
func Head(lines *Lines) ([]string, error) {
	const enoughLines, fewLines, enoughBytes = 200, 4, 1 << 20
	var head []string
	size := 0
	for len(head) < enoughLines && (len(head) < fewLines || size < enoughBytes) && lines.Next() {
		isComment := strings.HasPrefix(lines.Text, "#") && len(head) >= fewLines
		if strings.TrimSpace(lines.Text) != "" && !isComment {
			head = append(head, lines.Text)
			size += len(lines.Text)
		}
	}
	return head, lines.Err()
}

// FindDelimiter returns the delimiter that splits most lines into the same number of cells.
// Spaces count only if nothing else splits the lines. For a single column it returns a tab.
func FindDelimiter(head []string) byte {
	if len(head) > 0 {
		if declared, ok := strings.CutPrefix(strings.Trim(head[0], `"`), "sep="); ok && len(declared) == 1 {
			return declared[0]
		}
	}
	best, bestScore := byte('\t'), 0
	// The semicolon comes before the comma and so wins a tie, because such a file has decimal commas.
	for _, delimiter := range []byte("\t;,| ") {
		if delimiter == ' ' && bestScore > 0 {
			break
		}
		if score := agreement(head, delimiter); score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// agreement scores how well a delimiter splits the lines into equally many cells. Each line of the commonest width
// gives two points, and a header that is one cell short, as R writes it, gives one.
func agreement(head []string, delimiter byte) int {
	reader := NewReader(NewLines(strings.NewReader(strings.Join(head, "\n"))), delimiter)
	var widths []int
	count := map[int]int{}
	split, commonest := 0, 0
	for row := reader.Next(); row != nil; row = reader.Next() {
		if row.IsComment() {
			continue
		}
		width := len(row.Cells)
		widths = append(widths, width)
		if width > 1 {
			split++
			count[width]++
			if count[width] >= count[commonest] {
				commonest = width
			}
		}
	}
	if len(reader.row.Cells) > grid.MaxColumns { // so that reading with it reports the limit
		return math.MaxInt
	}
	if 3*split < len(widths) {
		return 0
	}
	score := 2 * count[commonest]
	for i, width := range widths {
		if width == commonest {
			if i > 0 && width > 2 && widths[i-1] == width-1 {
				score++
			}
			break
		}
	}
	return score
}

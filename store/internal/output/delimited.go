package output

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// writeDelimited writes the header, and returns functions that write rows and flush them.
// Annotation columns are quoted throughout, which tells the reader that they are not genes even if they hold numbers.
func writeDelimited(w io.Writer, columns table.Frame, annotations []string,
	delimiter byte) (add func(table.Frame) error, finish func() error) {
	// A bufio.Writer keeps its first error for every later call.
	out := bufio.NewWriterSize(w, 64<<10)
	quoted := make([]bool, len(columns))
	writeRow := func(cell func(column int) string) error {
		for i := range columns {
			if i > 0 {
				_ = out.WriteByte(delimiter)
			}
			_, _ = out.WriteString(cell(i))
		}
		return out.WriteByte('\n')
	}
	_ = writeRow(func(i int) string {
		quoted[i] = slices.Contains(annotations, columns[i].Name)
		return quote(columns[i].Name, quoted[i])
	})
	add = func(f table.Frame) (err error) {
		for row := 0; row < f.Rows() && err == nil; row++ {
			err = writeRow(func(i int) string {
				switch c := &f[i]; c.Kind {
				case table.KindFloat:
					return grid.FormatNumber(c.Floats[row])
				case table.KindBool:
					return strconv.FormatBool(c.Bools[row])
				case table.KindInt:
					return strconv.Itoa(c.Ints[row])
				default:
					return quote(c.Texts[row], quoted[i])
				}
			})
		}
		return err
	}
	return add, out.Flush
}

// quote puts a name in quotes if a reader might trim it, split it or take it for a comment. It also keeps a spreadsheet
// from evaluating it.
func quote(name string, always bool) string {
	name = grid.Guard(name)
	if always || strings.ContainsAny(name, "\t,;|\"\r\n\x1a\ufeff") || strings.HasPrefix(name, "#") ||
		strings.TrimSpace(name) != name {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

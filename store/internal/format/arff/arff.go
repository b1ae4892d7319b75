// Package arff reads Weka's ARFF files, in which each row is a sample.
package arff

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/table/grid"
)

// Is reports whether the first lines of a text are those of an ARFF file.
func Is(head []string) bool {
	first := slices.IndexFunc(head, func(line string) bool { return !isComment(line) })
	return first >= 0 && strings.HasPrefix(strings.ToLower(strings.TrimSpace(head[first])), "@relation")
}

func isComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "%") }

var (
	attribute = regexp.MustCompile(`^(?i:@attribute)\s+('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^\s{]+)\s*(\S.*)$`)
	cell      = regexp.MustCompile(`^\s*('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^,]*?)\s*(,|$)`)
	escape    = regexp.MustCompile(`\\(.)`)
)

func unquote(word string) string {
	if len(word) < 2 || word[0] != word[len(word)-1] || word[0] != '\'' && word[0] != '"' {
		return word
	}
	return escape.ReplaceAllString(word[1:len(word)-1], "$1")
}

// Open returns the table, in which all attributes but the numeric ones are labels.
// Each call of open gives the lines from their start.
func Open(open func() *text.Lines) (grid.Source, error) {
	lines := open()
	header := &rows.Row{}
	var kinds []grid.Kind
	for lines.Next() {
		line := strings.TrimSpace(lines.Text)
		if declared := attribute.FindStringSubmatch(line); declared != nil && unquote(declared[1]) != "" {
			header.Cells = append(header.Cells, unquote(declared[1]))
			kinds = append(kinds, kindOf(declared[2]))
		}
		if !strings.EqualFold(line, "@data") || len(kinds) == 0 {
			continue
		}
		header.Line = lines.Number
		header.Quoted = make([]bool, len(kinds))
		source := rows.Under(header, func() rows.Reader { return &reader{lines: open(), after: header.Line} })
		for i, kind := range kinds {
			source.Fields()[i].Kind = kind
		}
		return source, grid.CheckSize(1, len(kinds))
	}
	return nil, errors.Join(lines.Err(), errors.New("the ARFF file lacks its attributes or its @data line, "+
		"so it may be truncated; copy it again"))
}

func kindOf(declared string) grid.Kind {
	if slices.Contains([]string{"numeric", "real", "integer"}, strings.ToLower(strings.Fields(declared + " .")[0])) {
		return grid.Raw
	}
	return grid.Label
}

// reader gives the rows after the @data line.
type reader struct {
	lines *text.Lines
	after int
	err   error
}

func (r *reader) Err() error { return errors.Join(r.err, r.lines.Err()) }

func (r *reader) Next() *rows.Row {
	for r.err == nil && r.lines.Next() {
		line := strings.TrimSpace(r.lines.Text)
		switch {
		case r.lines.Number <= r.after || line == "" || isComment(line):
		case line[0] == '{':
			r.err = fmt.Errorf("line %d is sparse ARFF; convert the file with Weka's SparseToNonSparse filter, "+
				"or save it as CSV", r.lines.Number)
		default:
			return split(line, r.lines.Number)
		}
	}
	return nil
}

func split(line string, number int) *rows.Row {
	row := &rows.Row{Line: number}
	for more := true; more; {
		word := ""
		if start := strings.TrimSpace(line); strings.HasPrefix(start, "'") || strings.HasPrefix(start, `"`) {
			found := cell.FindStringSubmatch(line)
			word, line, more = unquote(found[1]), line[len(found[0]):], found[2] == ","
		} else {
			word, line, more = strings.Cut(line, ",")
			word = strings.TrimSpace(word)
			if word == "?" {
				word = ""
			}
		}
		row.Cells = append(row.Cells, word)
		row.Quoted = append(row.Quoted, true) // so that no row is a comment
	}
	row.Quoted[len(row.Quoted)-1] = len(row.Quoted) == 1
	return row
}

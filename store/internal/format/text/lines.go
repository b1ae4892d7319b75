// Package text reads lines and delimited cells, whatever the encoding and the line ends.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
)

// Lines reads text as UTF-8, one line at a time.
type Lines struct {
	scanner *bufio.Scanner
	source  *watched
	// Text is the current line, and End what followed it: LF, CRLF, CR or, at the end of the file, nothing.
	Text, End string
	// Number counts lines from 1.
	Number int
	err    error
}

// watched remembers a failure, so that the stump of a line before it is not taken for a line.
type watched struct {
	io.Reader
	err error
}

func (w *watched) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

// NewLines reads UTF-8, UTF-16, UTF-32 or Windows-1252, which includes Latin-1.
func NewLines(r io.Reader) *Lines {
	l := &Lines{source: &watched{Reader: narrowed(r)}}
	l.scanner = bufio.NewScanner(l.source)
	l.scanner.Buffer(make([]byte, 64<<10), grid.MaxLineBytes)
	l.scanner.Split(lineSplitter())
	return l
}

// lineSplitter returns lines with their ends. It remembers how far it has looked, so that a long line
// that arrives in small pieces takes linear time.
func lineSplitter() bufio.SplitFunc {
	searched := 0
	return func(data []byte, atEOF bool) (int, []byte, error) {
		end := searched
		for end < len(data) && data[end] != '\n' && data[end] != '\r' {
			end++
		}
		undecided := end == len(data) || data[end] == '\r' && end+1 == len(data)
		if undecided && !atEOF || len(data) == 0 {
			searched = end
			return 0, nil, nil
		}
		searched = 0
		if bytes.HasPrefix(data[end:], []byte("\r\n")) {
			end++
		}
		end = min(end+1, len(data))
		return end, data[:end], nil
	}
}

// Next moves to the next line, and reports whether there is one.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	if !l.scanner.Scan() || l.source.err != nil {
		l.err = l.source.err
		if errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
			l.err = fmt.Errorf("line %d is longer than %d MiB, which is the limit", l.Number+1, grid.MaxLineBytes>>20)
		}
		return false
	}
	l.Number++
	line := l.scanner.Text()
	if strings.IndexByte(line, 0) >= 0 {
		l.err = fmt.Errorf("line %d holds a zero byte, so this is not text, nor any other format that is read; "+
			"export the table as Parquet or CSV", l.Number)
		return false
	}
	// Files that were joined have a byte-order mark at each seam, and DOS ends a file with Ctrl-Z.
	line = strings.TrimSuffix(strings.TrimLeft(line, "\ufeff"), "\x1a")
	line, ok := decode(line)
	if !ok {
		l.err = fmt.Errorf("line %d mixes UTF-8 with another encoding, so its accents and Greek letters cannot all "+
			"be right: correct them, and save the file as UTF-8", l.Number)
	}
	l.Text = strings.TrimRight(line, "\r\n")
	l.End = line[len(l.Text):]
	return l.err == nil
}

// Err returns what stopped Next, or nil at the end of the text.
func (l *Lines) Err() error { return l.err }

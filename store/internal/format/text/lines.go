// Package text decodes a text file, and splits it into lines and delimited cells.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/grid"
)

// Lines reads text as UTF-8, one line at a time.
type Lines struct {
	scanner *bufio.Scanner
	source  *errorRecorder
	decoder decoder
	// Text is the current line, and End what followed it: LF, CRLF, CR or, at the end of the file, nothing.
	Text, End string
	// Number counts lines from 1.
	Number int
	err    error
}

// errorRecorder remembers a failed read, so that the partial line before it is not taken for a whole one.
type errorRecorder struct {
	io.Reader
	err error
}

func (w *errorRecorder) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

// NewLines reads text in the encoding of its byte order mark, or else in UTF-8 or Windows-1252.
func NewLines(r io.Reader) *Lines { return NewLinesIn(r, "") }

// NewLinesIn is NewLines with the name of the encoding to use if there is no byte order mark. See CheckEncoding.
func NewLinesIn(r io.Reader, encoding string) *Lines {
	l := &Lines{}
	l.source = &errorRecorder{Reader: l.decoder.start(r, encoding)}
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
		l.err = option.Errorf("line %d holds a zero byte, so this is not UTF-8 text, nor any other format that is "+
			"read; export it as Parquet or CSV in UTF-8. For a table or sheet in UTF-16, pass %s utf-16le or utf-16be",
			l.Number, option.Encoding)
		return false
	}
	// Concatenated files have a byte order mark at the start of each part, and DOS ends a file with Ctrl-Z.
	line = strings.TrimSuffix(strings.TrimLeft(line, "\ufeff"), "\x1a")
	line, ok := l.decoder.decode(line)
	if !ok {
		l.err = option.Errorf("line %d is not text in %s, as which the file is read, so the file has another "+
			"encoding or mixes two; save it as UTF-8, or name the encoding of a table or sheet with %s",
			l.Number, l.decoder.name, option.Encoding)
	}
	l.Text = strings.TrimRight(line, "\r\n")
	l.End = line[len(l.Text):]
	return l.err == nil
}

// AssumedCodePage reports whether the lines so far were read as Windows-1252 only because they are not UTF-8.
func (l *Lines) AssumedCodePage() bool { return l.decoder.codePage != nil }

// Err returns what stopped Next, or nil at the end of the text.
func (l *Lines) Err() error { return l.err }

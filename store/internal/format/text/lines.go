// Package text reads lines and delimited cells, whatever the encoding and the line ends.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/thetacut/thetacut/internal/format/grid"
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

// NewLines reads UTF-8, UTF-16 or UTF-32. A line that is none of them is read as Windows-1252, which includes Latin-1.
func NewLines(r io.Reader) *Lines {
	buffered := bufio.NewReader(r)
	r = buffered
	// A failure here comes back with the first read.
	head, _ := buffered.Peek(64)
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	l := &Lines{source: &watched{Reader: r}}
	l.scanner = bufio.NewScanner(l.source)
	l.scanner.Buffer(make([]byte, 64<<10), grid.MaxLineBytes)
	l.scanner.Split(lineSplitter())
	return l
}

func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch start := string(head); {
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), zeros[0] == 0 && zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), zeros[1] == 0 && zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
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
		l.err = fmt.Errorf("line %d holds a zero byte, so the file is damaged or is not in a supported format", l.Number)
		return false
	}
	// Files that were joined have a byte-order mark at each seam, and DOS ends a file with Ctrl-Z.
	line = strings.TrimSuffix(strings.TrimLeft(line, "\ufeff"), "\x1a")
	if !utf8.ValidString(line) {
		line, l.err = charmap.Windows1252.NewDecoder().String(line)
	}
	l.Text = strings.TrimRight(line, "\r\n")
	l.End = line[len(l.Text):]
	return l.err == nil
}

// Err returns what stopped Next, or nil at the end of the text.
func (l *Lines) Err() error { return l.err }

package text

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/encoding"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
)

const utf8Name = "utf-8"

// CheckEncoding refuses a name that is neither empty nor that of a known encoding.
func CheckEncoding(name string) error {
	if known, _ := charset.Lookup(name); known == nil && name != "" {
		return errs.Usage("%s is %q; choose a name such as utf-8, windows-1252, macintosh, shift_jis or gbk",
			option.Encoding, name)
	}
	return nil
}

// decoder turns one file into UTF-8. Package charset chooses its encoding, once.
type decoder struct {
	// name is empty until the encoding is chosen.
	name string
	// codePage is set if nothing declared the encoding, and the file turned out not to be UTF-8.
	codePage *encoding.Decoder
}

// start applies the encoding that a byte order mark declares, or else the given one, which may be empty.
func (d *decoder) start(r io.Reader, given string) io.Reader {
	buffered := bufio.NewReader(r)
	mark, _ := buffered.Peek(len("\ufeff")) // a failure comes back with the first read
	chosen, name, declared := charset.DetermineEncoding(mark, fmt.Sprintf("text/plain; charset=%q", given))
	if declared {
		d.name = name
	}
	if !declared || name == utf8Name {
		return buffered
	}
	return chosen.NewDecoder().Reader(buffered)
}

// decode returns a line as UTF-8, and reports whether the line is valid in the file's encoding.
func (d *decoder) decode(line string) (string, bool) {
	first := strings.IndexFunc(line, func(r rune) bool { return r >= utf8.RuneSelf })
	if first < 0 {
		return line, true
	}
	if d.name == "" {
		// The library reads only one kilobyte, so it gets the text from the first byte that is not ASCII.
		// It ignores a last character, which may be cut off, so a line end is added.
		chosen, name, _ := charset.DetermineEncoding([]byte(line[first:]+"\n"), "")
		d.name = name
		if name != utf8Name {
			d.codePage = chosen.NewDecoder()
		}
	}
	if d.name == utf8Name {
		return line, utf8.ValidString(line)
	}
	if d.codePage != nil {
		if holdsUTF8(line) {
			return "", false
		}
		line, _ = d.codePage.String(line)
	}
	// A decoder never fails. It puts U+FFFD in the place of bytes that it cannot read.
	return line, !strings.ContainsRune(line, utf8.RuneError)
}

// holdsUTF8 reports whether a line that is not ASCII is valid UTF-8, or has a Latin or Greek letter in UTF-8.
// A code page would decode such a line without complaint, but into the wrong letters.
func holdsUTF8(line string) bool {
	return utf8.ValidString(line) || strings.ContainsFunc(line, func(r rune) bool {
		return r >= utf8.RuneSelf && unicode.In(r, unicode.Latin, unicode.Greek)
	})
}

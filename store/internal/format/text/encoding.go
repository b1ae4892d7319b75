package text

import (
	"bufio"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
)

// decode leaves the choice between UTF-8 and Windows-1252 to package charset. That looks at one kilobyte only,
// so it begins at the first byte that is not ASCII. It reports false for a line that holds both.
func decode(line string) (string, bool) {
	first := strings.IndexFunc(line, func(r rune) bool { return r >= utf8.RuneSelf })
	if first < 0 {
		return line, true
	}
	// The library passes over a last character, which it takes to be cut off.
	encoding, _, _ := charset.DetermineEncoding([]byte(line[first:]+"\n"), "")
	text, err := encoding.NewDecoder().String(line)
	garbled := text != line && strings.ContainsFunc(line, isWideLetter)
	return text, err == nil && !garbled && utf8.ValidString(text)
}

// Decoder returns what turns text in the named encoding into UTF-8.
func Decoder(name string) (func(io.Reader) io.Reader, error) {
	encoding, _ := charset.Lookup(name)
	if encoding == nil {
		return nil, errs.Usage("%s is %q; choose a name such as utf-8, windows-1252, macintosh, shift_jis or gbk",
			option.Encoding, name)
	}
	return func(r io.Reader) io.Reader {
		return transform.NewReader(r, xunicode.BOMOverride(encoding.NewDecoder()))
	}, nil
}

// isWideLetter reports a letter of several bytes of UTF-8, which text in Windows-1252 hardly ever spells by chance.
func isWideLetter(r rune) bool {
	return r >= utf8.RuneSelf && unicode.In(r, unicode.Latin, unicode.Greek)
}

// narrowed turns UTF-16 into UTF-8 by its byte-order mark, so that line ends can be found.
// The three cases are files that release 1 read and that the library does not know, so they must stay.
func narrowed(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4) // a failure comes back with the first read
	decoder := xunicode.BOMOverride(transform.Nop)
	switch start := string(head); {
	case start == "\xff\xfe\x00\x00" || start == "\x00\x00\xfe\xff":
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case len(head) == 4 && head[0] != 0 && head[1] == 0 && head[3] == 0:
		decoder = xunicode.UTF16(xunicode.LittleEndian, xunicode.IgnoreBOM).NewDecoder()
	case len(head) == 4 && head[1] != 0 && head[0] == 0 && head[2] == 0:
		decoder = xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(buffered, decoder)
}

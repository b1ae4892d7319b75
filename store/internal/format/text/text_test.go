package text

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/grid"
)

func split(r io.Reader) ([][]string, error) {
	reader := NewReader(NewLines(r), ',')
	var all [][]string
	for row := reader.Next(); row != nil; row = reader.Next() {
		all = append(all, slices.Clone(row.Cells))
	}
	return all, reader.Err()
}

func TestCells(t *testing.T) {
	for text, want := range map[string][][]string{
		"a, b ,\r\nc\rd\n":          {{"a", "b", ""}, {"c"}, {"d"}},
		`" a ", "b""c" ,""`:         {{" a ", `b"c`, ""}},
		"\"a\r\nb\",c":              {{"a\r\nb", "c"}},
		`5" disk,"big" gene,x`:      {{`5" disk`, `"big" gene`, "x"}},
		`"a \"b\" c","d\",e`:        {{`a "b" c`, `d\`, "e"}},
		"# it's, \"open\nb":         {{"# it's", `"open`}, {"b"}},
		"caf\xe9,\x80\ncaf\xe9\x1a": {{"café", "€"}, {"café"}},
	} {
		got, err := split(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	const text = "sample,café\nA,IL-1β"
	far := strings.Repeat("x", 5000)
	encoded := func(e encoding.Encoding) string {
		bytes, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return bytes
	}
	marked := encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	unmarked := encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))
	for name, c := range map[string]struct{ bytes, given, want, refusal string }{
		"UTF-8 that ends in a letter": {bytes: text, want: text},
		"UTF-8 with a mark":           {bytes: "\ufeff" + text, want: text},
		"UTF-8 with U+FFFD":           {bytes: "a\ufffd", want: "a\ufffd"},
		"UTF-16":                      {bytes: marked, want: text},
		"UTF-16, big-endian":          {bytes: encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)), want: text},
		"UTF-16 by name":              {bytes: unmarked, given: "utf-16le", want: text},
		"a mark outranks the name":    {bytes: marked, given: "gbk", want: text},
		"UTF-8 after much ASCII":      {bytes: far + "\n" + far + "β", want: far + "\n" + far + "β"},
		"Latin-1 after much ASCII":    {bytes: far + "\ncaf\xe9", want: far + "\ncafé"},
		"German quotes":               {bytes: "\x84gro\xdf\x93", want: "„groß“"},

		"UTF-16 without a mark": {bytes: unmarked, refusal: "line 1 holds a zero byte"},
		"UTF-32":                {bytes: encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), refusal: "zero byte"},
		"UTF-8 after Latin-1":   {bytes: "caf\xe9\n5 °C", refusal: "line 2 is not text in windows-1252"},
		"Latin-1 after UTF-8":   {bytes: "IL-1β\ncaf\xe9", refusal: "line 2 is not text in utf-8"},
		"both in a line":        {bytes: "IL-1β,caf\xe9", refusal: "line 1 is not text in windows-1252"},
		"both, far apart":       {bytes: "IL-1β" + far + "caf\xe9", refusal: "line 1 is not text in utf-8"},
		"a false mark":          {bytes: "\ufeffcaf\xe9", refusal: "line 1 is not text in utf-8"},
		"a false name, UTF-8":   {bytes: "caf\xe9", given: "utf8", refusal: "line 1 is not text in utf-8"},
		"a false name":          {bytes: "caf\xe9,", given: "sjis", refusal: "line 1 is not text in shift_jis"},
	} {
		lines, got := NewLinesIn(strings.NewReader(c.bytes), c.given), ""
		for lines.Next() {
			got += lines.Text + lines.End
		}
		switch err := lines.Err(); {
		case c.refusal == "" && (err != nil || got != c.want):
			t.Errorf("%s: got %.60q, %v", name, got, err)
		case c.refusal != "" && (!slices.Contains(option.In(err), option.Encoding) ||
			!strings.Contains(err.Error(), c.refusal)):
			t.Errorf("%s: got %v, want %q and the option", name, err, c.refusal)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestRefusals(t *testing.T) {
	for want, r := range map[string]io.Reader{
		"line 2, column 2: a quote opens": strings.NewReader("a\nb,\"c\nd\n"),
		"line 1 is longer than 64 MiB":    endless('x'),
		"more than 2000000 columns":       io.LimitReader(endless(','), grid.MaxColumns+5),
		"zero byte":                       strings.NewReader("abc\x00defghi"),
	} {
		if _, err := split(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzCells holds the reader to what encoding/csv writes.
func FuzzCells(f *testing.F) {
	f.Add("a", `b"c`)
	f.Add("x,\ny", `\"`)
	f.Fuzz(func(t *testing.T, a, b string) {
		if both := a + " " + b; !utf8.ValidString(both) || strings.ContainsAny(both, "\x00\x1a\ufeff") {
			t.Skip()
		}
		want := []string{"first", a + "x", b + "y"}
		var text strings.Builder
		if err := csv.NewWriter(&text).WriteAll([][]string{want}); err != nil {
			t.Fatal(err)
		}
		if got, err := split(strings.NewReader(text.String())); err != nil || len(got) != 1 ||
			!slices.Equal(got[0], want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	})
}

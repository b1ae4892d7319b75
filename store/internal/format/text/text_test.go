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
		"a, b ,\r\nc\rd\n":       {{"a", "b", ""}, {"c"}, {"d"}},
		`" a ", "b""c" ,""`:      {{" a ", `b"c`, ""}},
		"\"a\r\nb\",c":           {{"a\r\nb", "c"}},
		`5" disk,"big" gene,x`:   {{`5" disk`, `"big" gene`, "x"}},
		`"a \"b\" c","d\",e`:     {{`a "b" c`, `d\`, "e"}},
		"# it's, \"open\nb":      {{"# it's", `"open`}, {"b"}},
		"caf\xe9,\x80\ncafé\x1a": {{"café", "€"}, {"café"}},
	} {
		got, err := split(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	const text = "sample,café\nA,IL-1β"
	padding := strings.Repeat("x", 5000)
	encoded := func(e encoding.Encoding) string {
		bytes, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return bytes
	}
	for name, example := range map[string][2]string{
		"UTF-8 that ends in a letter":  {text, text},
		"UTF-8 with a mark":            {"\ufeff" + text, text},
		"UTF-16":                       {encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), text},
		"UTF-16, big end first":        {encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)), text},
		"UTF-16 without a mark":        {encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), text},
		"UTF-32":                       {encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), text},
		"UTF-8 after much ASCII":       {padding + ",β", padding + ",β"},
		"Latin-1 after much ASCII":     {padding + ",caf\xe9", padding + ",café"},
		"German quotes that look wide": {"\x84gro\xdf\x93", "„groß“"},
		"two files joined":             {"sample,caf\xe9\nA,IL-1β", text},
	} {
		rows, err := split(strings.NewReader(example[0]))
		var lines []string
		for _, row := range rows {
			lines = append(lines, strings.Join(row, ","))
		}
		if got := strings.Join(lines, "\n"); err != nil || got != example[1] {
			t.Errorf("%s: got %.60q, %v", name, got, err)
		}
	}
}

func TestALineInTwoEncodingsIsRefused(t *testing.T) {
	far := strings.Repeat("x", 5000)
	for _, line := range []string{"IL-1β,TNF-α,caf\xe9", "caf\xe9,IL-1β", "IL-1β," + far + ",caf\xe9",
		"caf\xe9," + far + ",IL-1β"} {
		if rows, err := split(strings.NewReader("a\n" + line)); err == nil ||
			!strings.Contains(err.Error(), "line 2 mixes UTF-8") {
			t.Errorf("%.30q: got %.30q, %v", line, rows, err)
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

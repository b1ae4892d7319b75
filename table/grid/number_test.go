package grid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestNotation(t *testing.T) {
	for _, c := range []struct {
		cells      string
		semicolons bool
		want       string
	}{
		{"1.5|−2e3|+.5|1 234.5|1'000", false, "1.5|-2000|0.5|1234.5|1000"},
		{"1,5|2,125|3", false, "1.5|2.125|3"},
		{"1,234|5", true, "1.234|5"},
		{"1,234|5", false, "garbled|5"},
		{"1,234|1,234.5|2.5", false, "1234|1234.5|2.5"},
		{"1.234|1.234,5|2,5", true, "1234|1234.5|2.5"},
		{"1.234|2,5|3,5", true, "garbled|2.5|3.5"},
		{"1.234|2.345|3,5", false, "1.234|2.345|garbled"},
		{"NA||NaN|#DIV/0!|.|None", false, "missing|missing|missing|missing|missing|missing"},
		{"<0.5|12%|(3)|0x1p2|1_000|2020-01-02|1;2", false, "garbled|garbled|garbled|word|word|word|word"},
	} {
		column := &Column{}
		for cell := range strings.SplitSeq(c.cells, "|") {
			column.AddText(cell)
		}
		notation := FindNotation([]*Column{column}, Hint{ExpectComma: c.semicolons})
		var got []string
		for _, cell := range column.Texts() {
			v, class := notation.Parse(cell)
			got = append(got, []string{fmt.Sprint(v), "missing", "garbled", "word"}[class])
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("%s: got %v, want %s", c.cells, got, c.want)
		}
	}
}

func FuzzNumber(f *testing.F) {
	f.Add(0.1, "1,234.5")
	f.Add(math.Copysign(0, -1), "nan")
	f.Fuzz(func(t *testing.T, v float64, cell string) {
		if got, _ := (Notation{}).Parse(FormatNumber(v)); !math.IsNaN(v) &&
			math.Float64bits(got) != math.Float64bits(v) {
			t.Errorf("%v came back as %v", v, got)
		}
		for _, n := range []Notation{{}, {true, false}, {false, true}, {true, true}} {
			if got, class := n.Parse(cell); math.IsNaN(got) == (class == Numeric) {
				t.Errorf("%q is %v, of class %d", cell, got, class)
			}
		}
	})
}

func FuzzGuard(f *testing.F) {
	for cell, guarded := range map[string]bool{"=1+1": true, "@x": true, "-2+3": true, "+A1": true, "'=x": true,
		"-5-HT": true, "-1.5e3": false, "-ctrl": false, "+": false, "a=b": false, "'x": false, "": false} {
		if (Guard(cell) != cell) != guarded {
			f.Errorf("%q becomes %q", cell, Guard(cell))
		}
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if back := Unguard(Guard(cell)); back != cell {
			t.Errorf("%q comes back as %q", cell, back)
		}
	})
}

func TestShortNumbersAreReadAsStrconvReadsThem(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	const letters = "0123456789012345678900000..--e+ "
	for range 200_000 {
		cell := make([]byte, random.IntN(19))
		for at := range cell {
			cell[at] = letters[random.IntN(len(letters)-random.IntN(2)*6)]
		}
		want, err := strconv.ParseFloat(string(cell), 64)
		got, ok := Notation{}.short(string(cell))
		withComma, _ := Notation{DecimalComma: true}.short(strings.ReplaceAll(string(cell), ".", ","))
		if ok && (err != nil || math.Float64bits(got) != math.Float64bits(want) || withComma != want) {
			t.Fatalf("%q is read as %v and %v, and not as %v (%v)", cell, got, withComma, want, err)
		}
	}
}

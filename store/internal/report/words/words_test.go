package words

import (
	"math"
	"testing"
)

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Fixed(-0.001, 2), "0.00"}, {Fixed(-0.5, 1), "−0.5"}, {Fixed(math.NaN(), 1), Undefined},
		{Signed(0.25, 2), "+0.25"}, {Signed(0.001, 2), "0.00"},
		{Digits(23800.4, 3), "23800"}, {Digits(0.012345, 3), "0.0123"},
		{Percent(0.786), "79%"}, {AtLeast(0.99999), "99.9%"}, {AtLeast(1.0), "100%"},
		{Whole(-123456), "-123,456"}, {Count(1, "gene"), "1 gene"}, {Count(1400, "gene"), "1,400 genes"},
		{List([]string{"a", "b", "c"}), "a, b and c"}, {Clip("β-actin", 4), "β-a…"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

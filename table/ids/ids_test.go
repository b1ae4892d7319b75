package ids

import (
	"slices"
	"strings"
	"testing"
)

func TestWhichSpellingsMatch(t *testing.T) {
	for _, c := range []struct {
		table, sheet string
		want         bool
	}{
		{"S1", "S1", true},
		{"s 1", "S1", true},
		{"Be\u0301a", "B\u00e9a", true},
		{"X1001", "1001", true},
		{"PERU12-14", "PERU12.14", true},
		{"/data/A1.bam", "A1.bam", true},
		{"/data/A1_Aligned.sortedByCoord.out.bam", "A1", true},
		{"A1/hits.bam", "A1", true},
		{"GSM1_a.CEL.gz", "GSM1", true},
		{"TCGA-AB-0001", "TCGA-AB-0001-01A-11R", true},
		{"TCGA-AB-0001-01A", "TCGA-AB-0001-01", true},

		{"S1", "S2", false},
		{"S10", "S1", false},
		{"CD4+", "CD4-", false},
		{"1.5", "1", false},
		{"A1/hits.txt", "A1", false},
		{"TCGA-AB-0001-01A", "TCGA-AB-0001-11A", false},
		{"", "", false},
	} {
		table, sheet := []string{c.table}, []string{c.sheet}
		if a, b := NewIndex(sheet).Has(table)[0], InTable(sheet, table)[0]; a != c.want || b != c.want {
			t.Errorf("%q and %q: Has is %t and InTable is %t, want %t", c.table, c.sheet, a, b, c.want)
		}
	}
}

func TestASuffixCountsOnlyIfItMatchesMoreThanTheSafeRules(t *testing.T) {
	sheet := []string{"A", "B", "C"}
	for names, want := range map[string]struct{ exact, byRules int }{
		"A B C":     {3, 3},
		"A b D":     {1, 2},
		"A B C_2":   {2, 2},
		"A B_2":     {1, 1},
		"A B_2 C_2": {1, 3},
	} {
		table := strings.Fields(names)
		if exact, byRules := Shared(table, sheet), NewIndex(sheet).Overlap(table); exact != want.exact ||
			byRules != want.byRules {
			t.Errorf("%s: got %d and %d, want %v", names, exact, byRules, want)
		}
	}
}

func TestMakeNamesFollowsR(t *testing.T) {
	for id, want := range map[string]string{
		"1a": "x1a", "_a": "x_a", ".1": "x.1", ".a": ".a", "A-b c": "a.b.c", "a_1": "a_1", "é+": "é.",
	} {
		if got := makeNames(id); got != want {
			t.Errorf("%q gives %q, want %q", id, got, want)
		}
	}
}

func TestResemble(t *testing.T) {
	for name, want := range map[string]bool{"XY99": true, "patient": true, "7-t01": true, "blank": false} {
		if got := Resemble([]string{name}, []string{"PAT01"}); got != want {
			t.Errorf("%q: got %t", name, got)
		}
	}
}

func TestRepeats(t *testing.T) {
	names := []string{"b", "a", "c", "a", "b"}
	if first, second, found := FirstRepeat(names); first != 1 || second != 3 || !found {
		t.Errorf("got %d, %d, %t", first, second, found)
	}
	if _, _, found := FirstRepeat(names[:3]); found {
		t.Error("found a repeat among distinct names")
	}
	if got := Unique(names); !slices.Equal(got, names[:3]) {
		t.Errorf("got %q", got)
	}
}

func TestNamesInMessages(t *testing.T) {
	for want, got := range map[string]string{
		`"a", "b"`:            List([]string{"a", "b"}, 2),
		`"a", "b" and 1 more`: List([]string{"a", "b", "c"}, 2),
		`"a\nb"`:              Quote("a\nb"),
		// The cut falls inside a letter of two bytes.
		`"x` + strings.Repeat("é", 79) + `…"`: Quote("x" + strings.Repeat("é", 100)),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

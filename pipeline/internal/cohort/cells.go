package cohort

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table/grid"
)

// This file reads the cells of a sheet as people write them.

func tidy(cell string) string {
	cell = strings.TrimSpace(cell)
	if grid.IsMissingLabel(cell) {
		return ""
	}
	return cell
}

var wholeWithZeros = regexp.MustCompile(`^(-?\d+)[.,]0{1,2}$`)

// meaning returns one text for spellings that a reader takes for the same, such as 0 and 0.0, two Unicode forms of a
// word, or one space and two.
func meaning(cell string) string {
	return wholeWithZeros.ReplaceAllString(norm.NFC.String(strings.Join(strings.Fields(cell), " ")), "$1")
}

// unify gives all cells of one meaning the shortest of their spellings, in place.
func unify(cells []string) []string {
	spellings := lists.Distinct(cells)
	slices.SortStableFunc(spellings, func(a, b string) int { return len(a) - len(b) })
	shortest, unified := map[string]string{}, map[string]string{}
	for _, spelling := range spellings {
		key := meaning(spelling)
		if _, known := shortest[key]; !known {
			shortest[key] = spelling
		}
		unified[spelling] = shortest[key]
	}
	for at, cell := range cells {
		cells[at] = unified[cell]
	}
	return cells
}

// IndexOfMeaning is slices.Index for a cell that may be spelt in another way.
func IndexOfMeaning(names []string, cell string) int {
	if at := slices.Index(names, cell); at >= 0 {
		return at
	}
	meant := meaning(cell)
	return slices.IndexFunc(names, func(name string) bool { return meaning(name) == meant })
}

// SpelledAs returns cells in the spelling of the names that they mean, such as 1 for 1.0. Others stay as they are.
func SpelledAs(names, cells []string) []string {
	cells = slices.Clone(cells)
	for at, cell := range cells {
		if found := IndexOfMeaning(names, cell); found >= 0 {
			cells[at] = names[found]
		}
	}
	return cells
}

// checkNoSpoiltNumber refuses a measurement with a few cells such as 90+. It would otherwise be read as categories.
func checkNoSpoiltNumber(name string, cells, samples []string) error {
	numbers, _ := grid.NumbersOf(cells)
	first := slices.IndexFunc(lists.UpTo(len(cells)), func(at int) bool {
		return cells[at] != "" && math.IsNaN(numbers[at])
	})
	known := slices.DeleteFunc(numbers, math.IsNaN)
	if first < 0 || 2*len(known) <= len(cells) {
		return nil
	}
	if screen.CouldNameBatches(known) && 2*len(lists.Distinct(known)) <= len(known) {
		return nil
	}
	return errs.Data("sample %q has %q in the column %q, which otherwise holds numbers: write a number there or, "+
		"if the numbers name batches, put a letter before each", samples[first], cells[first], name)
}

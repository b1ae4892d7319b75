package layout

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// distinct names the repeats of A as A.1, A.2 and so on, as R's make.unique does, and an empty name as "unnamed".
func distinct(names []string) []string {
	taken := setOf(names)
	next := make(map[string]int, len(names))
	unique := make([]string, len(names))
	for i, name := range names {
		if name == "" {
			name = "unnamed"
			if taken[name] {
				next[name] = max(next[name], 1)
			}
		}
		unique[i] = name
		n := next[name]
		for ; n > 0; n++ {
			unique[i] = name + "." + strconv.Itoa(n)
			if !taken[unique[i]] {
				break
			}
		}
		taken[unique[i]] = true
		next[name] = n + 1
	}
	return unique
}

// dateName matches what spreadsheets make of symbols such as SEPT2 and MARCH1.
var dateName = regexp.MustCompile(
	`(?i)^(\d{1,2}[-. ]+(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|sept|oct|okt|nov|dec|dez)([-. ]\d{2,4})?` +
		`|(feb|mar|apr|sep|oct|nov|dec)-\d\d|\d{4}-\d\d-\d\d([ T]00:00:00)?` +
		`|\d{1,2}[/.]\d{1,2}[/.]\d{4}|\d{1,2}/\d{1,2}/\d\d|\d\.\d+E\+\d\d)$`)

// markRepeats sets Table.Repeated. The original names are those that the table's genes had in the file, and all has
// every name in the file.
func (r *Result) markRepeats(original, all []string) {
	uses := make(map[string]int, len(all))
	for _, name := range all {
		uses[name]++
	}
	for i, name := range original {
		if uses[name] > 1 {
			r.Table.Repeated = append(r.Table.Repeated, r.Table.Genes[i])
		}
	}
}

// warnAboutGenes reports the names that were changed to keep them apart, and those that look damaged.
func (r *Result) warnAboutGenes(original []string) {
	var renamed, dates, serials, hashes []string
	numeric := 0
	for i, name := range original {
		if name != r.Table.Genes[i] {
			renamed = append(renamed, r.Table.Genes[i])
		}
		if n, err := strconv.Atoi(name); err == nil {
			numeric++
			// Spreadsheets count days from 1900, so these are the years 2000 to 2040.
			const firstSerial, lastSerial = 36526, 51500
			if n >= firstSerial && n <= lastSerial {
				serials = append(serials, name)
			}
		} else if dateName.MatchString(name) {
			dates = append(dates, name)
		} else if strings.HasPrefix(name, "#") {
			hashes = append(hashes, name)
		}
	}
	// Where many names are numbers they are IDs, such as Entrez's, and no dates.
	const rareDivisor = 10
	if rareDivisor*numeric <= len(original) {
		dates = append(dates, serials...)
	}
	if len(renamed) > 0 {
		r.Warn("repeated or empty gene names were kept apart as %s", ids.Some(renamed))
	}
	if len(dates) > 0 {
		r.Warn("some gene names look like dates or numbers that a spreadsheet made of symbols such as SEPT2, "+
			"and were kept as they are: %s", ids.Some(dates))
	}
	if len(original) > 2 && slices.Equal(original, numbered(0, len(original))) {
		r.Warn("the genes are named 0, 1, 2 and so on, so their own names may have been lost when the file was written")
	}
	if len(hashes) > 0 {
		r.Warn("names that start with # were read as genes, not as comments: %s", ids.Some(hashes))
	}
}

// isSummary recognises the rows and columns that counting programs and people add to the real ones.
func isSummary(name string) bool {
	// R puts an X before a name that starts with underscores.
	return vocabulary.Total.Has(strings.TrimPrefix(name, "X_")) || slices.Contains(vocabulary.PlainTotal, name)
}

// numbered returns the names first, first+1 and so on.
func numbered(first, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(first + i)
	}
	return names
}

// IsRowCounter reports whether the first column is just the row numbers that R and pandas add.
func IsRowCounter(g *grid.Grid) bool {
	first := g.Columns[0]
	if grid.RoleOf(first.Name) != grid.Unnamed && first.Name != "X" && first.Name != "index" || len(g.Columns) < 2 {
		return false
	}
	for row := range g.Rows() {
		if _, err := strconv.ParseUint(first.Text(row), 10, 32); err != nil {
			return false
		}
	}
	return true
}

// risesInWholeSteps reports whether the values are increasing integers, and too many to be so by chance.
func risesInWholeSteps(values []float64) bool {
	const fewest = 8
	for i, v := range values {
		if v != math.Trunc(v) || i > 0 && v <= values[i-1] {
			return false
		}
	}
	return len(values) >= fewest
}

func isEvenlySpaced(values []float64) bool {
	for i := 2; i < len(values); i++ {
		if values[i]-values[i-1] != values[1]-values[0] {
			return false
		}
	}
	return true
}

// countsFromStart recognises 0, 1, 2 and 1, 2, 3.
func countsFromStart(values []float64) bool {
	return len(values) > 1 && (values[0] == 0 || values[0] == 1) && values[1] == values[0]+1 && isEvenlySpaced(values)
}

func hasRepeats(names []string) bool {
	_, _, found := ids.FirstRepeat(names)
	return found
}

// isGeneDetail reports whether a name is that of a detail of the genes, and too long to be an ID such as GC or End.
func isGeneDetail(name string) bool {
	const longestAmbiguous = 4
	return grid.RoleOf(name) == grid.GeneDetail && len(name) > longestAmbiguous
}

// Package ids knows how sample IDs change on their way through other programs.
package ids

import (
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Rule says that a table's ID and a sheet's ID are the same when their keys are equal and not empty.
type Rule struct {
	// Difference finishes the sentence "they differ by".
	Difference         string
	TableKey, SheetKey func(string) string
}

// Rules are the inexact ways to match, safest first. R's renaming is applied to one side at a time,
// because applying it to both would match CD4+ with CD4-.
var Rules = []Rule{
	{"case or spaces", fold, fold},
	{"R's renaming", fold, mangle},
	{"R's renaming", mangle, fold},
	{"the folder of an alignment file", alignmentFile, fold},
	{"the folder and suffix of an alignment file", alignmentStem, fold},
	{"the name of an alignment file", alignmentFolder, fold},
}

// fold also joins accents to their letters, which macOS stores apart.
func fold(id string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(id), "")))
}

// mangle is R's make.names, in lower case.
func mangle(id string) string {
	id = strings.ToLower(norm.NFC.String(strings.TrimSpace(id)))
	if id == "" {
		return ""
	}
	first, _ := utf8.DecodeRuneInString(id)
	dotThenDigit := first == '.' && len(id) > 1 && id[1] >= '0' && id[1] <= '9'
	if !unicode.IsLetter(first) && first != '.' || dotThenDigit {
		id = "x" + id
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, id)
}

var alignmentSuffix = regexp.MustCompile(
	`([._]?aligned(\.sortedbycoord|\.totranscriptome)?\.out)?([._](sorted|sort|markdup|dedup))*\.(bam|sam|cram)$`)

func alignmentFile(id string) string {
	id = fold(id)
	switch path.Ext(id) {
	case ".bam", ".sam", ".cram":
		return path.Base(id)
	}
	return ""
}

func alignmentStem(id string) string {
	id = alignmentFile(id)
	if id == "" {
		return ""
	}
	return alignmentSuffix.ReplaceAllString(id, "")
}

func alignmentFolder(id string) string {
	if alignmentFile(id) == "" || !strings.Contains(id, "/") {
		return ""
	}
	return path.Base(path.Dir(fold(id)))
}

// Overlap counts the names that some rule matches with one of the sheet's IDs.
func Overlap(names, sheet []string) int {
	found := make([]bool, len(names))
	count := 0
	for _, rule := range Rules {
		keys := make(map[string]bool, len(sheet))
		for _, id := range sheet {
			keys[rule.SheetKey(id)] = true
		}
		delete(keys, "")
		for i, name := range names {
			if !found[i] && keys[rule.TableKey(name)] {
				found[i] = true
				count++
			}
		}
	}
	return count
}

// FirstRepeat returns the positions of the first name that occurs twice.
func FirstRepeat(names []string) (first, second int, found bool) {
	seen := make(map[string]int, len(names))
	for i, name := range names {
		if j, ok := seen[name]; ok {
			return j, i, true
		}
		seen[name] = i
	}
	return 0, 0, false
}

// List quotes the first few names for a message, and counts the others.
func List(names []string, most int) string {
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = Quote(names[i])
	}
	list := strings.Join(quoted, ", ")
	if len(names) > most {
		list += " and " + strconv.Itoa(len(names)-most) + " more"
	}
	return list
}

// Quote quotes a name or a cell for a message, shortened if it would swamp it.
func Quote(name string) string {
	const longest = 160
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "") + "…"
	}
	return strconv.Quote(name)
}

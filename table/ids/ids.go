// Package ids knows how sample IDs change on their way through other programs.
package ids

import (
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/thetacut/thetacut/table/vocabulary"
)

// Rule says that a table's ID and a sheet's ID are the same when they share a key. The first keys are the likeliest.
type Rule struct {
	// Difference finishes the sentence "they differ by".
	Difference           string
	TableKeys, SheetKeys func(string) []string
	// Loose rules could pair different samples, so they hold only if they match more of a table than the others did.
	Loose bool
}

// Rules are the inexact ways to match, safest first. R's renaming is applied to one side at a time,
// because applying it to both would match CD4+ with CD4-.
var Rules = []Rule{
	{"case or spaces", only(fold), only(fold), false},
	{"R's renaming", only(fold), only(mangle), false},
	{"R's renaming", only(mangle), only(fold), false},
	{"the folder of an alignment file", only(alignmentFile), only(fold), false},
	{"the folder and suffix of an alignment file", only(alignmentStem), only(fold), false},
	{"the name of an alignment file", only(alignmentFolder), only(fold), false},
	{"a suffix in the table", beginnings, only(dotted), true},
	{"a suffix in the sheet", only(dotted), beginnings, true},
}

func only(key func(string) string) func(string) []string {
	return func(id string) []string {
		if k := key(id); k != "" {
			return []string{k}
		}
		return nil
	}
}

var separators = strings.NewReplacer("-", ".", "_", ".", " ", ".")

func dotted(id string) string { return fold(separators.Replace(strings.TrimSpace(id))) }

// beginnings returns what an ID may have been before a barcode or a file's name was made of it, the longest first.
func beginnings(id string) (keys []string) {
	if _, err := strconv.ParseFloat(id, 64); err == nil { // decimals are no suffix
		return nil
	}
	id = dotted(id[strings.LastIndexAny(id, `/\`)+1:])
	for end := len(id) - 1; end > 0; end-- {
		// The letter in TCGA-AB-1234-01A tells the vials of a sample apart.
		isVial := strings.HasPrefix(id, "tcga.") && unicode.IsDigit(rune(id[end-1])) && end == len("tcga.ab.1234.01")
		if id[end] == '.' && end+1 < len(id) || isVial {
			keys = append(keys, id[:end])
		}
	}
	return keys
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

// InSheet tells for each of a table's names whether some rule matches it with one of the sheet's IDs.
func InSheet(names, sheet []string) []bool {
	return found(names, sheet, func(r Rule) (own, others func(string) []string) { return r.TableKeys, r.SheetKeys })
}

// InTable is InSheet the other way round.
func InTable(sheet, names []string) []bool {
	return found(sheet, names, func(r Rule) (own, others func(string) []string) { return r.SheetKeys, r.TableKeys })
}

func found(names, among []string, keysOf func(Rule) (own, others func(string) []string)) []bool {
	matched := make([]bool, len(names))
	count := 0
	for _, rule := range Rules {
		if count == len(names) {
			break
		}
		own, others := keysOf(rule)
		keys := make(map[string]bool, len(among))
		for _, id := range among {
			for _, key := range others(id) {
				keys[key] = true
			}
		}
		var added []int
		for i, name := range names {
			if !matched[i] && len(keys) > 0 && slices.ContainsFunc(own(name), func(key string) bool {
				return keys[key]
			}) {
				added = append(added, i)
			}
		}
		if rule.Loose && len(added) <= count {
			continue
		}
		for _, i := range added {
			matched[i] = true
		}
		count += len(added)
	}
	return matched
}

// Overlap counts the names that some rule matches with one of the sheet's IDs.
func Overlap(names, sheet []string) (count int) {
	for _, matched := range InSheet(names, sheet) {
		if matched {
			count++
		}
	}
	return count
}

// Shared counts the names that are among the sheet's IDs as they are spelt, which is far quicker than Overlap.
func Shared(names, sheet []string) int {
	absent := make(map[string]bool, len(names))
	for _, name := range names {
		absent[name] = true
	}
	distinct := len(absent)
	for _, id := range sheet {
		delete(absent, id)
	}
	return distinct - len(absent)
}

// Resemble reports whether one of the names could be a misspelling of one of the IDs: they are built alike of letters
// and digits, or begin or end alike.
func Resemble(names, sheet []string) bool {
	const sharedLength = 3
	traits := func(id string) []string {
		shape := ""
		for _, word := range vocabulary.Split(id) {
			if unicode.IsDigit(rune(word.Text[0])) {
				shape += "9"
			} else {
				shape += "a"
			}
		}
		key := vocabulary.Key(id)
		return []string{"shape " + shape, "head " + key[:min(len(key), sharedLength)],
			"tail " + key[max(0, len(key)-sharedLength):]}
	}
	known := map[string]bool{}
	for _, id := range sheet {
		for _, trait := range traits(id) {
			known[trait] = true
		}
	}
	return slices.ContainsFunc(names, func(name string) bool {
		return slices.ContainsFunc(traits(name), func(trait string) bool { return known[trait] })
	})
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

// Some quotes the first few names, for a message.
func Some(names []string) string {
	const shown = 5
	return List(names, shown)
}

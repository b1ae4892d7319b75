// Package ids matches sample IDs that other programs have respelt, and quotes names for messages.
package ids

import (
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// Rule is one way to match IDs. It turns each ID into keys, the likeliest first, and two IDs match if they share a key.
type Rule struct {
	// Difference finishes the sentence "they differ by".
	Difference           string
	TableKeys, SheetKeys func(string) []string
	// A Loose rule could pair different samples, so it applies only if it matches more of them than all earlier rules.
	Loose bool
}

// Rules are the inexact ways to match, safest first. R's renaming is applied to one side at a time,
// because applying it to both would match CD4+ with CD4-.
var Rules = []Rule{
	{"case or spaces", oneKey(normalize), oneKey(normalize), false},
	{"R's renaming", oneKey(normalize), oneKey(makeNames), false},
	{"R's renaming", oneKey(makeNames), oneKey(normalize), false},
	{"the folder of an alignment file", oneKey(alignmentFile), oneKey(normalize), false},
	{"the folder and suffix of an alignment file", oneKey(alignmentStem), oneKey(normalize), false},
	{"the name of an alignment file", oneKey(alignmentFolder), oneKey(normalize), false},
	{"a suffix in the table", prefixes, oneKey(dotted), true},
	{"a suffix in the sheet", oneKey(dotted), prefixes, true},
}

// oneKey turns a function that gives one key, or "" for none, into one that gives a list of keys.
func oneKey(key func(string) string) func(string) []string {
	return func(id string) []string {
		if k := key(id); k != "" {
			return []string{k}
		}
		return nil
	}
}

var separators = strings.NewReplacer("-", ".", "_", ".", " ", ".")

// dotted is normalize with a dot for every separator.
func dotted(id string) string { return normalize(separators.Replace(strings.TrimSpace(id))) }

// prefixes returns the parts of an ID before each separator, the longest first. One of them may be the sample's own
// ID, if this one is a longer barcode or a file name.
func prefixes(id string) (keys []string) {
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

// normalize removes case and spaces. It also composes accented letters, which macOS stores decomposed.
func normalize(id string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(id), "")))
}

// makeNames is R's make.names, in lower case.
func makeNames(id string) string {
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
	id = normalize(id)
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
	return path.Base(path.Dir(normalize(id)))
}

// Index finds names among some IDs by the Rules. It works out each rule's keys once, when they are first needed.
type Index struct {
	// own has each rule's keys for a name, and keys those of all the IDs.
	own  []func(string) []string
	keys []func() map[string]bool
	// exact has the IDs as they are spelt, and count is their number.
	exact func() map[string]int
	count int
}

// NewIndex is for finding a table's names among a sheet's IDs.
func NewIndex(sheet []string) *Index {
	return indexOf(sheet, func(r Rule) (own, others func(string) []string) { return r.TableKeys, r.SheetKeys })
}

func indexOf(among []string, keysOf func(Rule) (own, others func(string) []string)) *Index {
	index := &Index{count: len(among), exact: sync.OnceValue(func() map[string]int { return lists.Places(among) })}
	for _, rule := range Rules {
		own, others := keysOf(rule)
		index.own = append(index.own, own)
		index.keys = append(index.keys, sync.OnceValue(func() map[string]bool {
			keys := make(map[string]bool, len(among))
			for _, id := range among {
				for _, key := range others(id) {
					keys[key] = true
				}
			}
			return keys
		}))
	}
	return index
}

// InTable tells for each of a sheet's IDs whether some rule matches it with one of the table's names.
func InTable(sheet, names []string) []bool {
	return indexOf(names, func(r Rule) (own, others func(string) []string) { return r.SheetKeys, r.TableKeys }).
		Has(sheet)
}

// Has tells for each name whether some rule matches it with one of the IDs.
func (x *Index) Has(names []string) []bool {
	matched := make([]bool, len(names))
	count := 0
	for at, rule := range Rules {
		if count == len(names) {
			break
		}
		keys := x.keys[at]()
		isKey := func(key string) bool { return keys[key] }
		var added []int
		for i, name := range names {
			if !matched[i] && len(keys) > 0 && slices.ContainsFunc(x.own[at](name), isKey) {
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

// Overlap counts the names that some rule matches with one of the IDs.
func (x *Index) Overlap(names []string) (count int) {
	for _, matched := range x.Has(names) {
		if matched {
			count++
		}
	}
	return count
}

// Shared is the function Shared for the IDs.
func (x *Index) Shared(names []string) int {
	exact := x.exact()
	return len(slices.DeleteFunc(Unique(names), func(name string) bool {
		_, found := exact[name]
		return !found
	}))
}

// HasRepeats reports whether an ID occurs twice.
func (x *Index) HasRepeats() bool { return len(x.exact()) < x.count }

// Shared counts the distinct names that are exactly among the sheet's IDs. It is far quicker than Overlap.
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

// Resemble reports whether one of the names could be a misspelling of one of the IDs: they have the same pattern of
// letters and digits, or the same first or last three characters.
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

// Unique returns each name once, in the order of first occurrence.
func Unique(names []string) (unique []string) {
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] {
			unique = append(unique, name)
			seen[name] = true
		}
	}
	return unique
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

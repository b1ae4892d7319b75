// Package vocabulary holds, as data, the words by which the readers recognise what other programs and people write.
// To teach them another spelling, add it to words.go.
package vocabulary

import (
	"strings"
	"unicode"
)

// Set is a set of names, each in the form that Key returns.
type Set map[string]bool

func setOf(names string) Set {
	set := Set{}
	for name := range strings.FieldsSeq(names) {
		set[name] = true
	}
	return set
}

// Key returns a name in lower case, without spaces and punctuation.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Has reports whether the whole name is in the set.
func (s Set) Has(name string) bool { return s[Key(name)] }

// Find returns the first word, or run of up to three words, that is in the set. It returns "" if there is none.
func (s Set) Find(words []Word) string {
	const longestPhrase = 3
	for first := range words {
		phrase := ""
		for _, word := range words[first:min(len(words), first+longestPhrase)] {
			phrase += word.Text
			if s[phrase] {
				return phrase
			}
		}
	}
	return ""
}

// Word is a run of letters or of digits in lower case, and where it stands in its name.
type Word struct {
	Text     string
	From, To int
}

// Split breaks a name at punctuation, between letters and digits, and where lower case turns to upper.
func Split(name string) (words []Word) {
	from, before := -1, ' '
	for at, r := range name + " " {
		inWord := unicode.IsLetter(r) || unicode.IsDigit(r)
		turns := unicode.IsDigit(r) != unicode.IsDigit(before) || unicode.IsLower(before) && unicode.IsUpper(r)
		if from >= 0 && (!inWord || turns) {
			words = append(words, Word{strings.ToLower(name[from:at]), from, at})
			from = -1
		}
		if from < 0 && inWord {
			from = at
		}
		before = r
	}
	return words
}

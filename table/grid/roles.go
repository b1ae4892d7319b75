package grid

import (
	"strings"
	"unicode"

	"github.com/thetacut/thetacut/table/vocabulary"
)

// Role is what a column's name says about its cells.
type Role int

// The roles that a name can have.
const (
	NoRole Role = iota
	// SampleID and GeneID columns name samples and genes.
	SampleID
	GeneID
	// Occasion columns, such as day, name samples only when they come first.
	Occasion
	// SomeID columns name the rows without saying what they are.
	SomeID
	// Unnamed is the empty name and what programs put in its place.
	Unnamed
	// GeneDetail and SampleDetail columns describe genes and samples, even with numbers.
	GeneDetail
	SampleDetail
	// Value names the measurements of a long table.
	Value
)

// PandasIndex is what pandas calls an index without a name.
const PandasIndex = "__index_level_0__"

// IndexPrefix marks the column that the Python package makes of a named index. The index's name follows it.
const IndexPrefix = "index: "

var roles = map[string]Role{}

func init() {
	for role, names := range map[Role]vocabulary.Set{
		SampleID: vocabulary.SampleID, GeneID: vocabulary.GeneID, Occasion: vocabulary.Occasion,
		SomeID: vocabulary.SomeID, Unnamed: vocabulary.Unnamed, GeneDetail: vocabulary.GeneDetail,
		SampleDetail: vocabulary.SampleDetail, Value: vocabulary.Value,
	} {
		for name := range names {
			roles[name] = role
		}
	}
}

// RoleOf looks a name up without regard to case, spaces and punctuation.
func RoleOf(name string) Role {
	if strings.TrimSpace(name) == "" || name == "...1" || name == "_c0" {
		return Unnamed
	}
	// These are genes of humans and of mice, though they are also words for IDs and values.
	if name == "IDS" || name == "CPM" || name == "Ids" || name == "Cpm" {
		return NoRole
	}
	// ExpressAnalyst marks its rows of labels with this prefix.
	if strings.HasPrefix(name, "#CLASS:") {
		return SampleDetail
	}
	if strings.HasPrefix(name, IndexPrefix) {
		return SampleID
	}
	role := roles[vocabulary.Key(name)]
	if role == NoRole && endsInID(name) {
		return SomeID
	}
	return role
}

// endsInID matches case_id and caseID, but not the gene BID.
func endsInID(name string) bool {
	n := len(name)
	if n < 4 || !strings.EqualFold(name[n-2:], "id") {
		return false
	}
	before := rune(name[n-3])
	return strings.ContainsRune("_ .", before) || unicode.IsLower(before) && name[n-2] == 'I'
}

// NamesRows reports whether a first column of this role holds the names of the rows.
func (r Role) NamesRows() bool { return r >= SampleID && r <= Unnamed }

// IsID reports whether a column of this role holds IDs, wherever it stands.
func (r Role) IsID() bool { return r == SampleID || r == GeneID || r == SomeID }

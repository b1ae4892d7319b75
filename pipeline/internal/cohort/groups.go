package cohort

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// subjectWords mark a column of the people or animals that the samples came from, anywhere in its name.
var subjectWords = vocabulary.Set{"patient": true, "subject": true, "donor": true, "individual": true,
	"participant": true, "person": true, "volunteer": true, "animal": true, "mouse": true, "cellline": true,
	"rat": true}

// idWords may stand beside those. With any other word, as in patient_age, the column only describes the subjects.
var idWords = []string{"id", "no", "nr", "num", "number", "name", "code", "barcode", "identifier", "ch", "1",
	"cell", "line"}

const (
	// A larger set of similar samples is a batch or a kind of cell. A subject seldom gives more.
	mostReplicates = 12
	// A table of up to so many samples may come from only a few subjects in each class.
	mostForFewSubjects = 8 * mostReplicates
)

// Replicates says how the samples that must stay together were found.
type Replicates struct {
	// Columns are those of the sheet that name the samples' subjects. The first may have been given.
	Columns []string `json:"columns,omitempty"`
	// ByValues counts the samples that were joined to another only because their values are nearly the same.
	ByValues int `json:"by_values,omitempty"`
	// Groups counts the groups, with each sample that is alone as one.
	Groups int `json:"groups"`
}

// String completes "samples with ...".
func (r Replicates) String() string {
	var parts []string
	if r.Columns != nil {
		parts = append(parts, "the same "+strings.Join(r.Columns, " or "))
	}
	if r.ByValues > 0 {
		parts = append(parts, "nearly the same values")
	}
	return strings.Join(parts, ", or ")
}

// findGroups groups all samples, and says so unless the user has asked for just that.
func (a *Assembly) findGroups() error {
	if _, err := a.CompleteColumn(a.settings.Group); err != nil {
		return err
	}
	a.Groups, a.Replicates = a.groupsAmong(lists.UpTo(len(a.Samples)))
	for s, group := range a.Groups {
		a.Checks[a.SamplePlaces[s]].Group = group
	}
	if r := a.Replicates; r != nil && (a.settings.Group == "" || r.ByValues > 0) {
		a.log.Note("samples with %s are replicates, and stay together whenever the samples are divided: "+
			"%d samples form %d groups. %s treats them as independent", r, len(a.Samples), r.Groups, option.NoGroup)
	}
	return nil
}

// TrainingGroups is Groups as a training set alone shows them. It has no names for the other samples.
func (a *Assembly) TrainingGroups(samples []int) []string {
	names, _ := a.groupsAmong(samples)
	if names == nil {
		return nil
	}
	groups := make([]string, len(a.Samples))
	for at, s := range samples {
		groups[s] = names[at]
	}
	return groups
}

// groupsAmong joins the samples that share the given column or a column of subjects, or that are near copies.
// It returns nil if there are no groups.
func (a *Assembly) groupsAmong(samples []int) ([]string, *Replicates) {
	if a.settings.NoGroup {
		return nil, nil
	}
	n, isGiven := len(samples), a.settings.Group != ""
	values, classes := a.Values.Table.WithSamples(samples), lists.Pick(a.Classes, samples)
	alike := newSimilarity(values, a.TableGenes, classes)
	places := lists.Pick(a.SamplePlaces, samples)
	var columns []table.Column
	if isGiven {
		cells, _ := a.joined.complete(a.settings.Group, places) // findGroups has checked it
		columns = []table.Column{{Name: a.settings.Group, Cells: cells}}
	} else {
		columns = slices.DeleteFunc(a.joined.Describing(places, func(name string) bool { return name != a.Label }),
			func(c table.Column) bool { return !holdsSubjects(c, alike) })
	}
	found, joined := &Replicates{Groups: n}, matrix.NewForest(n)
	join := func(sets [][]int) (joins int) {
		for _, set := range sets {
			for _, s := range set[1:] {
				if joined.Join(matrix.Pair{I: set[0], J: s}) {
					joins++
				}
			}
		}
		found.Groups -= joins
		return joins
	}
	for _, c := range columns {
		if join(setsOf(c.Cells, !isGiven)) > 0 || isGiven {
			found.Columns = append(found.Columns, c.Name)
		}
	}
	if alike != nil {
		found.ByValues = join(nearCopies(alike, n))
	}
	if found.Groups == n && classes != nil && n <= mostForFewSubjects {
		found.ByValues = join(fewSubjects(newSimilarity(values, a.TableGenes, nil), classes))
	}
	if !isGiven && found.Groups == n {
		return nil, nil
	}
	return nameGroups(joined, lists.Pick(a.Samples, samples), columns), found
}

// nameGroups gives each group the name of its first sample's subject or, without one, of that sample.
func nameGroups(joined matrix.Forest, samples []string, columns []table.Column) (groups []string) {
	names, isTaken := map[int]string{}, map[string]bool{}
	for s, name := range samples {
		root := joined.Root(s)
		if names[root] == "" {
			if len(columns) > 0 && columns[0].Cells[s] != "" && !isTaken[columns[0].Cells[s]] {
				name = columns[0].Cells[s]
			}
			for isTaken[name] {
				name += "'"
			}
			names[root], isTaken[name] = name, true
		}
		groups = append(groups, names[root])
	}
	return groups
}

// setsOf lists the samples of each level that has several. It may pass over the cells that say nothing.
func setsOf(cells []string, skipsUnknown bool) (sets [][]int) {
	byLevel := map[string][]int{}
	for s, cell := range cells {
		if !skipsUnknown || cell != "" && !grid.IsPlaceholder(cell) {
			byLevel[cell] = append(byLevel[cell], s)
		}
	}
	for _, level := range slices.Sorted(maps.Keys(byLevel)) {
		if len(byLevel[level]) > 1 {
			sets = append(sets, byLevel[level])
		}
	}
	return sets
}

// holdsSubjects goes by a column's name or, if it has many levels and is no batch, by whether its samples are alike.
func holdsSubjects(c table.Column, alike *similarity) bool {
	// Fewer levels are conditions or sites, whatever they are called.
	const fewestNamed, fewestUnnamed = 4, 8
	sets := setsOf(c.Cells, true)
	levels := len(lists.Distinct(c.Cells))
	if sets == nil || levels < fewestNamed {
		return false
	}
	words := vocabulary.Split(c.Name)
	if subjectWords.Find(words) != "" && !slices.ContainsFunc(words, func(w vocabulary.Word) bool {
		return !subjectWords[w.Text] && !slices.Contains(idWords, w.Text)
	}) {
		return true
	}
	return levels >= fewestUnnamed && !NamesBatches(c.Name) && alike != nil && alike.areAlike(sets)
}

// nearCopies lists the sets of samples whose values are nearly the same.
func nearCopies(alike *similarity, samples int) [][]int {
	linked := matrix.NewForest(samples)
	for _, pair := range alike.replicates() {
		linked.Join(pair)
	}
	roots := lists.Map(lists.UpTo(samples), func(s int) string { return fmt.Sprint(linked.Root(s)) })
	return slices.DeleteFunc(setsOf(roots, false), func(set []int) bool { return len(set) > mostReplicates })
}

// fewSubjects serves classes of so few subjects that taking off the class means hides them. It takes the similarity
// with those means left in, and so it returns nothing if any set is most of a class.
func fewSubjects(alike *similarity, classes []int) [][]int {
	if alike == nil {
		return nil
	}
	sets, sizes, covered := nearCopies(alike, len(classes)), map[int]int{}, 0
	for _, class := range classes {
		sizes[class]++
	}
	for _, set := range sets {
		if 2*len(set) > sizes[classes[set[0]]] {
			return nil
		}
		covered += len(set)
	}
	// Subjects account for most samples, and the extremes of a class for few.
	if 2*covered < len(classes) {
		return nil
	}
	return sets
}

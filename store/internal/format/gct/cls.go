package gct

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

var clsCounts = regexp.MustCompile(`^\s*(\d{1,9})\s+(\d{1,9})\s+1\s*$`)

// IsCLS reports whether the first lines of a text are those of a CLS file.
func IsCLS(head []string) bool {
	return len(head) > 1 && (strings.TrimSpace(head[0]) == "#numeric" ||
		clsCounts.MatchString(head[0]) && strings.HasPrefix(strings.TrimSpace(head[1]), "#"))
}

// ReadCLS returns a sheet without IDs, whose one column is named class.
func ReadCLS(lines *text.Lines) (*table.Sheet, error) {
	var counts, names, labels []string
	for lines.Next() {
		switch line := strings.TrimSpace(lines.Text); {
		case line == "":
		case counts == nil:
			counts = clsCounts.FindStringSubmatch(line)
			if counts == nil {
				return nil, errors.New("this CLS file does not start with its counts of samples and classes; " +
					"continuous labels cannot be used")
			}
		case names == nil:
			names = append([]string{}, strings.Fields(strings.TrimPrefix(line, "#"))...)
		default:
			labels = append(labels, strings.Fields(line)...)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if counts == nil {
		return nil, errors.New("the CLS file is empty")
	}
	if counts[1] != strconv.Itoa(len(labels)) || counts[2] != strconv.Itoa(len(names)) {
		return nil, fmt.Errorf("the CLS file declares %s samples in %s classes, "+
			"but has %d labels and %d names of classes; correct its first line",
			counts[1], counts[2], len(labels), len(names))
	}
	classes, err := nameClasses(labels, names)
	if err != nil {
		return nil, err
	}
	sheet := &table.Sheet{Columns: []table.Column{{Name: "class", Cells: classes}}}
	// GSEA gives the names to the codes in the order in which those first appear.
	if seen := ids.Unique(classes); !slices.Equal(classes, labels) && !slices.Equal(seen, names[:len(seen)]) {
		sheet.Warnings = []string{fmt.Sprintf("in the CLS file, code %s was read as %q, counting the names from 0 as "+
			"GenePattern does. GSEA would call it %q, since it comes first; "+
			"write the names in the place of the codes to leave no doubt", labels[0], classes[0], names[0])}
	}
	return sheet, nil
}

// nameClasses gives each label its class name. It tries three readings in turn: the labels are the names, they are
// indices from 0, or they stand for the names in the order in which they first occur.
func nameClasses(labels, names []string) ([]string, error) {
	same := map[string]string{}
	numbered := map[string]string{}
	inOrder := map[string]string{}
	for i, name := range names {
		same[name], numbered[strconv.Itoa(i)] = name, name
	}
	for _, label := range labels {
		if _, ok := inOrder[label]; !ok && len(inOrder) < len(names) {
			inOrder[label] = names[len(inOrder)]
		}
	}
	for _, meaning := range []map[string]string{same, numbered, inOrder} {
		var classes []string
		for _, label := range labels {
			if name, ok := meaning[label]; ok {
				classes = append(classes, name)
			}
		}
		if len(classes) == len(labels) {
			return classes, nil
		}
	}
	return nil, fmt.Errorf("the CLS file has more kinds of label than its classes %s; name them all on its second line",
		ids.List(names, 10))
}

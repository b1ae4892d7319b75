package gct

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/format/ids"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/table"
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
				return nil, errors.New("this CLS file does not start with its counts of samples and classes; continuous labels cannot be used")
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
		return nil, fmt.Errorf("the CLS file declares %s samples in %s classes, but has %d labels and %d names of classes; correct its first line",
			counts[1], counts[2], len(labels), len(names))
	}
	classes, err := nameClasses(labels, names)
	if err != nil {
		return nil, err
	}
	return &table.Sheet{Columns: []table.Column{{Name: "class", Cells: classes}}}, nil
}

// nameClasses reads labels as the names themselves, as numbers from 0, or else as symbols in the order of the names.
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
	return nil, fmt.Errorf("the CLS file has more kinds of label than its classes %s; name them all on its second line", ids.List(names, 10))
}

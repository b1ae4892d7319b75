package input

import (
	"errors"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// ReadGeneSets reads a GMT file. Each line has a set's name, a description and the genes, with tabs between them.
func ReadGeneSets(path string) ([]network.GeneSet, error) {
	if err := objects.CheckPath(path); err != nil {
		return nil, err
	}
	f, err := openFile(path)
	if err != nil {
		return nil, withPath(path, err)
	}
	defer f.close()
	content, err := f.content()
	var sets []network.GeneSet
	if err == nil {
		sets, err = readGeneSets(text.NewReader(text.NewLines(content), '\t'))
	}
	return sets, withPath(path, f.explain(err))
}

func readGeneSets(reader *text.Reader) (sets []network.GeneSet, err error) {
	const firstGene = 2
	lineOf := map[string]int{}
	for row := reader.Next(); row != nil; row = reader.Next() {
		name := row.Cells[0]
		switch {
		case !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" }):
			continue
		case len(row.Cells) < firstGene || name == "":
			return nil, fmt.Errorf("line %d is no gene set: save the file as GMT, with a name, a description and "+
				"the genes on each line, and tabs between them", row.Line)
		case lineOf[name] > 0:
			return nil, fmt.Errorf("lines %d and %d both have the set %q: give each set one line",
				lineOf[name], row.Line, name)
		}
		lineOf[name] = row.Line
		// A spreadsheet fills the shorter lines up with empty cells.
		genes := slices.DeleteFunc(slices.Clone(row.Cells[firstGene:]), func(gene string) bool { return gene == "" })
		if len(genes) > 0 {
			sets = append(sets, network.GeneSet{Name: name, Genes: genes})
		}
	}
	if reader.Err() == nil && sets == nil {
		return nil, errors.New("no line has a name, a description and then genes: save the sets as GMT")
	}
	return sets, reader.Err()
}

package gct

import (
	"errors"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table/grid"
)

// IsRES reports whether the first lines of a text are those of a RES file, in which a present or absent call follows
// each value.
func IsRES(head []string) bool {
	if len(head) < 3 || !strings.HasPrefix(strings.ToLower(head[0]), "description\taccession\t") {
		return false
	}
	// The line of the samples' descriptions may be blank.
	return isCount(head[1]) || isCount(head[2])
}

func isCount(line string) bool {
	_, err := strconv.ParseUint(strings.TrimSpace(line), 10, 31)
	return err == nil
}

// OpenRES returns the table, with genes in rows. Each call of open gives the rows from their start.
func OpenRES(open func() rows.Reader) (grid.Source, error) {
	reader := open()
	var header *rows.Row
	for row := reader.Next(); row != nil; row = reader.Next() {
		switch {
		case header == nil && row.Extent() > 0:
			header = row.Clone()
		case header != nil && row.Extent() == 1 && isCount(row.Cells[0]):
			genes, _ := strconv.Atoi(row.Cells[0])
			header.Line = row.Line
			return resUnder(header, genes, open), nil
		}
	}
	return nil, errors.Join(reader.Err(), errors.New("the RES file does not count its genes on its third line"))
}

func resUnder(header *rows.Row, genes int, open func() rows.Reader) grid.Source {
	const accession, firstSample = 1, 2
	header.Cells = append(header.Cells[:header.Extent()], "")
	kept := []int{accession}
	for sample := firstSample; sample+1 < len(header.Cells); sample += 2 {
		kept = append(kept, sample)
		header.Cells[sample+1] = "call"
	}
	header.Quoted = make([]bool, len(header.Cells))
	return rowCountCheck{grid.Selection{Source: rows.Under(header, open), Columns: kept}, "RES", genes}
}

package parquet

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/thetacut/thetacut/table/grid"
)

// rangeIndex adds a pandas RangeIndex to a source as its first column. Such an index is stored only in the metadata.
// It may hold sample IDs, because pandas stores any evenly spaced integers this way.
type rangeIndex struct {
	grid.Source
	Name  *string `json:"name"`
	Start int64   `json:"start"`
	Stop  int64   `json:"stop"`
	Step  int64   `json:"step"`
}

// withRangeIndex adds the RangeIndex that pandas' metadata describe, unless it is the default one, 0, 1, 2 and so on.
func withRangeIndex(source grid.Source, pandas string) (grid.Source, error) {
	var metadata struct {
		Index []rangeIndex `json:"index_columns"`
	}
	if json.Unmarshal([]byte(pandas), &metadata) != nil || len(metadata.Index) != 1 || len(source.Fields()) == 0 {
		return source, nil //nolint:nilerr // an index that is stored as a column is listed by its name
	}
	r := &metadata.Index[0]
	r.Source = source
	isStored := r.Name != nil && slices.Contains(grid.Names(source.Fields()), *r.Name)
	if r.Step == 0 || r.Name == nil && r.Start == 0 && r.Step == 1 || isStored {
		return source, nil
	}
	// A program that filters the rows copies the metadata unchanged. So the index is used only if it has as many
	// entries as there are rows, as in pandas.
	rows := int64(0)
	err := source.Read([]int{0}, grid.BatchRows(1), func(g *grid.Grid) error {
		rows += int64(g.Rows())
		return nil
	})
	last := r.Start + (rows-1)*r.Step
	if err != nil || cmp.Compare(r.Stop, last) != cmp.Compare(r.Step, 0) ||
		cmp.Compare(r.Stop, last+r.Step) == cmp.Compare(r.Step, 0) {
		return source, err
	}
	return r, nil
}

func (r *rangeIndex) index() grid.Field {
	field := grid.Field{Name: grid.PandasIndex, Kind: grid.Label, Whole: true}
	if r.Name != nil {
		field.Name = *r.Name
	}
	return field
}

func (r *rangeIndex) Fields() []grid.Field {
	return slices.Concat([]grid.Field{r.index()}, r.Source.Fields())
}

func (r *rangeIndex) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	next := r.Start
	stored := make([]int, len(columns))
	for i, c := range columns {
		stored[i] = c - 1
	}
	return grid.ReadWithComputed(r.Source, stored, batch, visit, func(_, rows int) *grid.Column {
		c := &grid.Column{Field: r.index()}
		for range rows {
			c.AddInt(next)
			next += r.Step
		}
		return c
	})
}

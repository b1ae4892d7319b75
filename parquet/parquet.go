// Package parquet turns Arrow records into tables and results into records, and reads and writes Parquet and Arrow
// files.
//
// ReadRecords, ScanRecords and FromRecords take records in; ToRecord and ToRecords give them out.
// For files use package store, which Open, OpenArrow, Write and WriteArrow serve.
package parquet

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/table/grid"
)

// annotationsKey is the metadata in which a written table lists its annotation columns,
// so that they are never taken for genes.
const annotationsKey = "thetacut.annotations"

// catchPanic calls f and turns a panic into an error, because Arrow's code panics on damaged input.
func catchPanic(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
			if unread, ok := cause.(unreadTypeError); ok {
				err = unread
			}
		}
	}()
	return f()
}

// arrange moves pandas' index to the front, and makes labels of the columns that the metadata mark as an index, a
// category, a duration or an annotation. It also returns each field's position in the file.
func arrange(fields []grid.Field, metadata func(key string) string) (arranged []grid.Field, positions []int) {
	var pandas struct {
		// An entry is the name of a column, or an object for a range that is not stored.
		Index   []json.RawMessage `json:"index_columns"`
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"pandas_type"`
		}
	}
	var annotations []string
	// Metadata are hints: a file is readable without them.
	_ = json.Unmarshal([]byte(metadata("pandas")), &pandas)
	_ = json.Unmarshal([]byte(metadata(annotationsKey)), &annotations)
	labels := map[string]bool{}
	for _, name := range annotations {
		labels[name] = true
	}
	for _, name := range storedDurations(metadata("ARROW:schema")) {
		labels[name] = true
	}
	for _, c := range pandas.Columns {
		labels[c.Name] = labels[c.Name] || c.Type == "categorical"
	}
	inIndex := map[string]bool{}
	for _, entry := range pandas.Index {
		var name string
		if json.Unmarshal(entry, &name) == nil {
			inIndex[name], labels[name] = true, true
		}
	}
	var others []int
	for i, f := range fields {
		if inIndex[f.Name] {
			positions = append(positions, i)
		} else {
			others = append(others, i)
		}
	}
	positions = slices.Concat(positions, others)
	for _, i := range positions {
		f := fields[i]
		if labels[f.Name] && f.Kind != grid.Opaque {
			f.Kind = grid.Label
		}
		arranged = append(arranged, f)
	}
	return arranged, positions
}

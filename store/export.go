package store

import (
	"encoding/json"
	"io"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/table"
)

// export is a result as one JSON document.
type export struct {
	Result json.RawMessage             `json:"result"`
	Tables map[string][]exportedColumn `json:"tables"`
	pipeline.Log
}

type exportedColumn struct {
	Name   string          `json:"name"`
	Type   string          `json:"type"`
	Values json.RawMessage `json:"values"`
}

// Export writes a finished result's figures, tables and log as JSON. The tables have the same types from every format.
func Export(w io.Writer, dir string) error {
	return withFinished(dir, func(result *Result) error {
		all := export{Tables: map[string][]exportedColumn{}, Log: result.Record.Log}
		if slices.Contains(result.Record.Files, resultFile) {
			if err := folder.ReadJSON(input.Join(result.Dir, resultFile), &all.Result); err != nil {
				return err
			}
		}
		files, err := folder.OwnFiles(result.Dir, result.Record.listing(), nil)
		if err != nil {
			return err
		}
		for _, file := range files {
			suffix := path.Ext(file)
			if !slices.Contains(Formats(), Format(strings.TrimPrefix(suffix, "."))) {
				continue
			}
			frame, err := readFrame(input.Join(result.Dir, file))
			if err != nil {
				return err
			}
			all.Tables[strings.TrimSuffix(file, suffix)] = exportColumns(frame)
		}
		if result.Model != nil {
			all.Tables["coefficients"] = exportColumns(coefficientFrame(result.Model))
		}
		return json.NewEncoder(w).Encode(all)
	})
}

func exportColumns(frame table.Frame) []exportedColumn {
	columns := make([]exportedColumn, len(frame))
	for at, s := range frame {
		switch s.Kind {
		case table.KindText:
			columns[at] = exportedColumn{s.Name, "text", jsonTexts(s)}
		case table.KindInt:
			columns[at] = exportedColumn{s.Name, "int", jsonList(s.Ints)}
		case table.KindBool:
			columns[at] = exportedColumn{s.Name, "bool", jsonList(s.Bools)}
		case table.KindFloat:
			columns[at] = exportedColumn{s.Name, "float", jsonFloats(s.Floats)}
		}
	}
	return columns
}

// jsonTexts writes a missing class as null, since not every format tells that from empty text.
func jsonTexts(s table.Series) json.RawMessage {
	return jsonList(lists.Map(s.Texts, func(cell string) *string {
		if cell == "" && s.Name == "class" {
			return nil
		}
		return &cell
	}))
}

func jsonList[Cell *string | int | bool](cells []Cell) json.RawMessage {
	encoded, _ := json.Marshal(append([]Cell{}, cells...)) // these types always encode
	return encoded
}

// jsonFloats writes NaN as null, and the infinities, which JSON lacks, as the strings "Inf" and "-Inf".
func jsonFloats(cells []float64) json.RawMessage {
	encoded := []byte{'['}
	for at, x := range cells {
		if at > 0 {
			encoded = append(encoded, ',')
		}
		switch {
		case math.IsNaN(x):
			encoded = append(encoded, "null"...)
		case math.IsInf(x, 1):
			encoded = append(encoded, `"Inf"`...)
		case math.IsInf(x, -1):
			encoded = append(encoded, `"-Inf"`...)
		default:
			encoded = strconv.AppendFloat(encoded, x, 'g', -1, 64)
		}
	}
	return append(encoded, ']')
}

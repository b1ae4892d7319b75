package store

import (
	"context"
	"os"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

// Convert reads a table and writes it as WriteTable does. If ctx ends first, it leaves no file.
// It keeps only the label column, if one is named, so that other programs read a plain matrix.
func (r *Run) Convert(ctx context.Context, from, to, label string, o table.ReadOptions) error {
	if sameFile(from, to) {
		return errs.Usage("%s would replace its own input: choose another name", to)
	}
	if err := output.CheckPath(to); err != nil {
		return err
	}
	data, err := r.ReadTable(RoleTable, from, o)
	if err != nil {
		return err
	}
	if label == "" {
		return output.WriteTable(ctx, to, data.Table, nil)
	}
	cells, err := data.Column(label)
	if err != nil {
		return r.blame(err)
	}
	if sheet, _ := data.Sheet.Resolve(data.Table.Samples); sheet != nil { // Column has reported any error
		log := pipeline.Log{Notes: sheet.Notes, Warnings: sheet.Warnings}
		log.Replay(r.Log)
	}
	labels := &table.Sheet{IDs: data.Table.Samples, Columns: []table.Column{{Name: label, Cells: cells}}}
	return output.WriteTable(ctx, to, data.Table, labels)
}

func sameFile(a, b string) bool {
	if objects.Is(a) {
		return a == b
	}
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

package store

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"

	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/output"
)

// SaveSimulation draws a simulation's tables one at a time, and saves them with the true edges and the classes.
func (o *Output) SaveSimulation(ctx context.Context, s *simulate.Simulation) error {
	if s == nil {
		return o.failure(nil)
	}
	err := o.publish(jobSimulate, nil, func(f *folder.Folder) {
		for name, t := range s.Tables() {
			f.Do(f.TableName(name), func(path string) error { return output.WriteTable(ctx, path, t, nil) })
			f.Fail(ctx.Err())
			if f.Err() != nil {
				return
			}
		}
		f.Table("truth", s.TruthFrame())
		if len(s.ClassSizes) > 1 {
			f.Write("samples.csv", func(w io.Writer) error { return writeClasses(w, s.Study) })
		}
	})
	if err == nil {
		o.summarize(fmt.Sprintf("Simulated %s.\n", s))
	}
	return err
}

func writeClasses(w io.Writer, s *simulate.Study) error {
	classes := s.Sheet.Columns[0]
	rows := [][]string{{"sample", classes.Name}}
	for at, id := range s.Sheet.IDs {
		rows = append(rows, []string{id, classes.Cells[at]})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

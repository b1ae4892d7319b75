package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/output"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/simulate"
)

type simulateFlags struct {
	genes, n, edges, classes, informative, validation, test int
	sizes                                                   []int
	design                                                  string
	sparsity, condition, effect                             float64
}

func (a *app) simulateCommand() *cobra.Command {
	var f simulateFlags
	command := &cobra.Command{
		Use:   "simulate -o DIR",
		Short: "Draw synthetic data with a known network",
		Long:  "Writes the tables expression, validation and test, the true edges as truth and, with classes, samples.csv.",
		Example: `  thetacut simulate --genes 200 --n 200 --edges 199 -o data
  thetacut simulate --genes 2000 --design block --classes 2 --class-sizes 34,99 -o cohort`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return a.simulate(c.Context(), &f) },
	}
	a.addOutputFlag(command)
	flags := command.Flags()
	flags.IntVar(&f.genes, "genes", 200, "number of genes")
	flags.IntVar(&f.n, "n", 200, "number of samples")
	flags.IntVar(&f.edges, "edges", 0, "number of true edges (default: by --sparsity, and at most 5 for each gene)")
	flags.Float64Var(&f.sparsity, "sparsity", 0.01, "share of all pairs that are edges")
	flags.StringVar(&f.design, "design", "random", "the graph: "+strings.Join(simulate.Designs, ", "))
	flags.Float64Var(&f.condition, "condition", 0, "condition number of the precision matrix (default: the number of genes)")
	flags.IntVar(&f.classes, "classes", 1, "number of classes")
	flags.IntSliceVar(&f.sizes, "class-sizes", nil, "samples in each class, in place of --n")
	flags.IntVar(&f.informative, "informative", 100, "number of genes whose means differ between classes")
	flags.Float64Var(&f.effect, "effect", 0.4, "that difference, in standard deviations")
	flags.IntVar(&f.validation, "validation-size", 0, "samples in the validation table; 0 skips it (default: half of --n)")
	flags.IntVar(&f.test, "test-size", 0, "samples in the test table; 0 skips it (default: five times --n)")
	offer(command, "design", simulate.Designs...)
	return command
}

func (f *simulateFlags) complete(a *app) error {
	const mostCells, mostEdges = 5e8, 1e7
	if f.sizes != nil && !a.changed("classes") {
		f.classes = len(f.sizes)
	}
	if f.classes < 1 || f.classes > 26 || f.sizes != nil && len(f.sizes) != f.classes {
		return errs.Usage("--classes must lie between 1 and 26, and --class-sizes needs a size for each")
	}
	if f.sizes == nil {
		f.sizes = apportion(f.n, slices.Repeat([]int{1}, f.classes))
	}
	f.n = 0
	for _, size := range f.sizes {
		f.n += min(size, mostCells)
	}
	if !a.changed("validation-size") {
		f.validation = f.n / 2
	}
	if !a.changed("test-size") {
		f.test = 5 * f.n
	}
	if !a.changed("edges") {
		if f.edges = int(f.sparsity*float64(matrix.CountPairs(f.genes)) + 1e-9); !a.changed("sparsity") {
			f.edges = min(f.edges, 5*f.genes)
		}
	}
	switch {
	case slices.Min(f.sizes) < 1 || min(f.validation, f.test, f.informative) < 0 || !(math.Abs(f.effect) < 1e6):
		return errs.Usage("every class needs a sample, sizes cannot be negative, and --effect must be a number")
	case float64(f.genes)*float64(max(f.n, f.validation, f.test, 100)) > mostCells || f.edges > mostEdges:
		return errs.Usage("a simulated table may have at most %.0f values and %.0f edges: lower --genes, --n, --test-size or --edges", mostCells, mostEdges)
	}
	return nil
}

// apportion divides a total in proportion to the weights.
func apportion(total int, weights []int) []int {
	sum, reached, given := 0, 0, 0
	for _, w := range weights {
		sum += w
	}
	shares := make([]int, len(weights))
	for at, w := range weights {
		reached += w
		shares[at] = total*reached/sum - given
		given += shares[at]
	}
	return shares
}

func (a *app) simulate(ctx context.Context, f *simulateFlags) error {
	if err := f.complete(a); err != nil {
		return err
	}
	model, err := simulate.NewModel(a.seed, f.design, f.genes, f.edges, f.condition)
	if err != nil {
		return err
	}
	if err := a.claim(ctx); err != nil {
		return err
	}
	defer a.target.Close()
	study := simulate.NewStudy(model, f.classes, f.informative, f.effect)
	err = a.publish(nil, func(folder *results.Folder) {
		for _, set := range []struct {
			name, prefix string
			size         int
		}{{"expression", "S", f.n}, {"validation", "V", f.validation}, {"test", "T", f.test}} {
			if set.size > 0 {
				folder.Do(folder.TableName(set.name), func(path string) error {
					return cmp.Or(output.WriteTable(path, study.Draw(set.prefix, apportion(set.size, f.sizes)), nil), ctx.Err())
				})
			}
		}
		if folder.Table("truth", truthFrame(study)); f.classes > 1 {
			folder.Do("samples.csv", func(path string) error { return os.WriteFile(path, sheetText(study), 0o666) })
		}
	})
	if err == nil {
		a.summarize(fmt.Sprintf("Simulated %d samples of %d genes, from a %s graph with %d edges.\n", f.n, f.genes, f.design, f.edges))
	}
	return err
}

func truthFrame(s *simulate.Study) frame.Frame {
	var from, to []string
	var values []float64
	for _, e := range s.Theta.Edges {
		from, to, values = append(from, s.Genes[e.I]), append(to, s.Genes[e.J]), append(values, e.Value)
	}
	return frame.Frame{frame.Text("from", from), frame.Text("to", to), frame.Float("precision", values)}
}

// sheetText needs no quoting, since the names are our own.
func sheetText(s *simulate.Study) []byte {
	text := []byte("sample,class\n")
	for at, id := range s.Sheet.IDs {
		text = fmt.Appendf(text, "%s,%s\n", id, s.Sheet.Columns[0].Cells[at])
	}
	return text
}

package simulate

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
)

// Options describe a whole simulation. A nil pointer stands for the default.
type Options struct {
	Genes int
	// Design is one of Designs, and defaults to "random".
	Design string
	// Edges is the number of true edges. It defaults to the share Sparsity of all pairs.
	Edges *int
	// Sparsity defaults to the paper's 1%, but to no more than five edges for each gene.
	Sparsity *float64
	// Condition is the condition number of the precision matrix; 0 stands for the number of genes.
	Condition float64
	// Factors is the number of hidden factors, and FactorShare their share of the variance.
	// 0 stands for DefaultFactorShare.
	Factors     int
	FactorShare float64

	// Samples are divided evenly among Classes, unless ClassSizes says otherwise. Classes defaults to 1.
	Samples, Classes int
	ClassSizes       []int
	// The means of the first Informative genes differ between classes by Effect standard deviations.
	Informative int
	Effect      float64
	// ValidationSize and TestSize default to the paper's n/2 and 5n samples. 0 leaves the table out.
	ValidationSize, TestSize *int

	Seed uint64
}

// The defaults of the paper's synthetic experiments (section 5.1).
const (
	// DefaultSparsity is the share of all pairs that are edges.
	DefaultSparsity = 0.01
	testPerSample   = 5
	// mostEdgesPerGene keeps the default graph of thousands of genes as sparse as a real one.
	mostEdgesPerGene = 5
)

// Limits of size.
const (
	mostCells   = 5e8
	mostEdges   = 1e7
	mostFactors = 100
	mostClasses = 26 // they are named A to Z
)

// Simulation is a study with the sizes of its three tables.
type Simulation struct {
	*Study
	// ClassSizes are those of the main table. The other two have the same shares.
	ClassSizes       []int
	design           string
	validation, test int
}

// New checks the options, and draws the true network. An error matches precision.ErrUsage.
func New(o Options) (*Simulation, error) {
	sizes, err := o.classSizes()
	if err != nil {
		return nil, err
	}
	n := 0
	for _, size := range sizes {
		n += min(size, mostCells)
	}
	s := &Simulation{
		ClassSizes: sizes,
		design:     cmp.Or(o.Design, Designs[0]),
		validation: *cmp.Or(o.ValidationSize, new(n/2)),
		test:       *cmp.Or(o.TestSize, new(testPerSample*n)),
	}
	const mostEffect = 1e6 // standard deviations; it keeps the values finite
	edges := o.edges()
	switch {
	case slices.Min(sizes) < 1 || min(s.validation, s.test, o.Informative) < 0 || !(math.Abs(o.Effect) < mostEffect):
		return nil, errs.Usage("every class needs a sample, sizes cannot be negative, and %s must be a number",
			option.Effect)
	case o.Factors < 0 || o.Factors > mostFactors || !(o.FactorShare >= 0 && o.FactorShare < 1):
		return nil, errs.Usage("%s must lie between 0 and %d, and %s above 0 and below 1",
			option.Factors, mostFactors, option.FactorShare)
	case float64(o.Genes)*float64(max(n, s.validation, s.test, pilotSize)) > mostCells || edges > mostEdges:
		return nil, errs.Usage("a simulated table may have at most %.0f values and %.0f edges: "+
			"lower %s, %s, %s or %s", mostCells, mostEdges, option.Genes, option.Samples, option.TestSize, option.Edges)
	}
	model, err := newModel(o.Seed, s.design, o.Genes, edges, o.Condition, max(n, s.validation, s.test, pilotSize))
	if err != nil {
		return nil, err
	}
	if o.Factors > 0 {
		model.AddFactors(o.Factors, cmp.Or(o.FactorShare, DefaultFactorShare))
	}
	s.Study = NewStudy(model, len(sizes), o.Informative, o.Effect)
	return s, nil
}

func (o Options) classSizes() ([]int, error) {
	classes := cmp.Or(o.Classes, len(o.ClassSizes), 1)
	if classes < 1 || classes > mostClasses || o.ClassSizes != nil && len(o.ClassSizes) != classes {
		return nil, errs.Usage("%s must lie between 1 and %d, and %s needs a size for each",
			option.Classes, mostClasses, option.ClassSizes)
	}
	if o.ClassSizes != nil {
		return o.ClassSizes, nil
	}
	return apportion(o.Samples, slices.Repeat([]int{1}, classes)), nil
}

func (o Options) edges() int {
	// The margin keeps a product that should be whole from rounding down.
	const margin = 1e-9
	atShare := func(share float64) int { return int(share*float64(matrix.CountPairs(o.Genes)) + margin) }
	switch {
	case o.Edges != nil:
		return *o.Edges
	case o.Sparsity != nil:
		return atShare(*o.Sparsity)
	}
	return min(atShare(DefaultSparsity), mostEdgesPerGene*o.Genes)
}

func total(sizes []int) (sum int) {
	for _, size := range sizes {
		sum += size
	}
	return sum
}

// apportion divides a count in proportion to the weights.
func apportion(count int, weights []int) []int {
	shares := make([]int, len(weights))
	reached, given := 0, 0
	for at, w := range weights {
		reached += w
		shares[at] = count*reached/total(weights) - given
		given += shares[at]
	}
	return shares
}

// Tables draws the tables "expression", "validation" and "test", in that order. Their samples join the Sheet.
func (s *Simulation) Tables() iter.Seq2[string, *table.Table] {
	sets := []struct {
		name, prefix string
		size         int
	}{{"expression", "S", total(s.ClassSizes)}, {"validation", "V", s.validation}, {"test", "T", s.test}}
	return func(yield func(string, *table.Table) bool) {
		for _, set := range sets {
			if set.size > 0 && !yield(set.name, s.Draw(set.prefix, apportion(set.size, s.ClassSizes))) {
				return
			}
		}
	}
}

// TruthFrame has a row for each true edge.
func (s *Study) TruthFrame() table.Frame {
	var from, to []string
	var values []float64
	for _, e := range s.theta.Edges {
		from = append(from, s.Genes[e.I])
		to = append(to, s.Genes[e.J])
		values = append(values, e.Value)
	}
	return table.Frame{table.TextSeries("from", from), table.TextSeries("to", to),
		table.FloatSeries("precision", values)}
}

// String describes the main table and the graph.
func (s *Simulation) String() string {
	text := fmt.Sprintf("%d samples of %d genes, from a %s graph with %d edges",
		total(s.ClassSizes), len(s.Genes), s.design, len(s.theta.Edges))
	if len(s.loadings) > 0 {
		text += fmt.Sprintf(", and hidden factors: %d", len(s.loadings))
	}
	return text
}

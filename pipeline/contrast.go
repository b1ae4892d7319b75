package pipeline

import (
	"context"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// Contrast compares the genes' correlations between the two levels of a column.
type Contrast struct {
	Column string    `json:"column"`
	Levels [2]string `json:"levels"`
	Sizes  [2]int    `json:"sizes"`
	// Count is the number of pairs that differ. Differences lists them from the most changed, up to a million.
	Count       int              `json:"count"`
	Differences []PairDifference `json:"differences,omitempty"`

	// samples lists those of each level.
	samples [2][]int
}

// differences is nil without a contrast.
func (c *Contrast) differences() []PairDifference {
	if c == nil {
		return nil
	}
	return c.Differences
}

// newContrast reads the column's two levels. It returns nil for an empty name.
func (s *study) newContrast(column string) (*Contrast, error) {
	// Fewer samples give no correlation worth comparing.
	const fewestSamples = 5
	if column == "" {
		return nil, nil
	}
	cells, err := s.Column(column)
	if err != nil {
		return nil, err
	}
	levels := slices.DeleteFunc(lists.Distinct(cells), func(cell string) bool { return cell == "" })
	if len(levels) > 2 {
		levels = slices.DeleteFunc(levels, grid.IsPlaceholder)
	}
	if len(levels) != 2 {
		return nil, errs.Data("%s needs a column with two levels, and %q has %d: %s. Choose two with %s",
			option.Contrast, column, len(levels), ids.Some(levels), option.Where)
	}
	c := &Contrast{Column: column, Levels: [2]string(levels)}
	for level, name := range levels {
		c.samples[level] = slices.DeleteFunc(lists.UpTo(len(cells)), func(s int) bool { return cells[s] != name })
		c.Sizes[level] = len(c.samples[level])
		if c.Sizes[level] < fewestSamples {
			return nil, errs.Data("%s needs at least %d samples at each level of %q, and %q has %d: add some",
				option.Contrast, fewestSamples, column, name, c.Sizes[level])
		}
	}
	return c, nil
}

// compare finds the contrast's differences. Its permutations keep each group of replicates together.
func (s *study) compare(ctx context.Context, c *Contrast, set *prepare.Set, threads int) (err error) {
	samples := slices.Concat(c.samples[0], c.samples[1])
	levels := slices.Concat(make([]int, c.Sizes[0]), slices.Repeat([]int{1}, c.Sizes[1]))
	shuffler := sampling.Sampler{Seed: s.protocol.Seed, Groups: lists.Pick(s.Groups, samples),
		Cohort: cohort.Cohort{ClassNames: c.Levels[:], Classes: levels}}
	scores := s.tuner.Preparer.ScoresWithin(set, c.samples[:], threads)
	c.Differences, c.Count, err = network.Contrast(ctx, scores, levels, shuffler.ShuffleLabels, threads)
	if c.Count > len(c.Differences) {
		s.log.Note("the table of differences has the %d largest of %d", len(c.Differences), c.Count)
	}
	return err
}

// DifferenceFrame has a row for each pair whose correlation differs.
func (n *Network) DifferenceFrame() table.Frame {
	found := n.Contrast.Differences
	frame := table.Frame{
		table.TextsOf("from", found, func(d PairDifference) string { return n.Genes[d.I] }),
		table.TextsOf("to", found, func(d PairDifference) string { return n.Genes[d.J] }),
	}
	for level, name := range n.Contrast.Levels {
		frame = append(frame, table.FloatsOf("correlation_"+name, found, func(d PairDifference) float64 {
			return d.Correlations[level]
		}))
	}
	return append(frame, table.FloatsOf("q_value", found, func(d PairDifference) float64 { return d.QValue }))
}

// DifferencesByGene counts each gene's pairs that differ.
func (n *Network) DifferencesByGene() []int {
	counts := make([]int, len(n.Genes))
	for _, d := range n.Contrast.differences() {
		counts[d.I]++
		counts[d.J]++
	}
	return counts
}

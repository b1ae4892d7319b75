package simulate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/table"
)

// pilotSize is the number of samples from which a gene's standard deviation is estimated, to scale its effect.
const pilotSize = 100

// Study draws named tables from a model, in classes whose means differ.
type Study struct {
	*Model
	Genes []string
	// Sheet has the class of every sample drawn so far.
	Sheet  table.Sheet
	shifts [][]float64 // by class, then by gene
}

// NewStudy moves the first `informative` genes of each class but the first by `effect` standard deviations, up or down.
func NewStudy(m *Model, classes, informative int, effect float64) *Study {
	p := len(m.theta.Diagonal)
	s := &Study{Model: m, Genes: numbered("G", p), shifts: make([][]float64, classes),
		Sheet: table.Sheet{Columns: []table.Column{{Name: "class"}}}}
	if classes < 2 {
		return s
	}
	pilot := m.Sample(pilotSize)
	for class := 1; class < classes; class++ {
		for g := range min(p, informative) {
			s.shifts[class] = append(s.shifts[class],
				math.Copysign(effect*stat.StdDev(pilot[g*pilotSize:(g+1)*pilotSize], nil), m.rng.NormFloat64()))
		}
	}
	return s
}

func numbered(prefix string, count int) []string {
	names := make([]string, count)
	width := len(fmt.Sprint(count))
	for at := range names {
		names[at] = fmt.Sprintf("%s%0*d", prefix, width, at+1)
	}
	return names
}

// Draw returns a table with the given number of samples in each class, in random order and named after the prefix.
func (s *Study) Draw(prefix string, sizes []int) *table.Table {
	var classes []int
	for class, size := range sizes {
		classes = append(classes, slices.Repeat([]int{class}, size)...)
	}
	t := &table.Table{Samples: numbered(prefix, len(classes)), Genes: s.Genes, Values: s.Sample(len(classes))}
	s.rng.Shuffle(len(classes), func(a, b int) { classes[a], classes[b] = classes[b], classes[a] })
	for sample, class := range classes {
		for g, shift := range s.shifts[class] {
			t.Gene(g)[sample] += shift
		}
		s.Sheet.Columns[0].Cells = append(s.Sheet.Columns[0].Cells, string(rune('A'+class)))
	}
	s.Sheet.IDs = append(s.Sheet.IDs, t.Samples...)
	return t
}

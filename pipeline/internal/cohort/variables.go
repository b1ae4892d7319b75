package cohort

import (
	"errors"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/precision"
)

// All numbers every gene.
func (g *GeneNames) All() Variables { return Variables{Genes: g, Columns: lists.UpTo(len(g.Names))} }

// Variables numbers the genes that screening kept.
type Variables struct {
	Genes   *GeneNames
	Columns []int // ascending
}

// Find returns the number of a named gene, and whether it was kept.
func (v Variables) Find(name string) (int, bool) {
	return slices.BinarySearch(v.Columns, v.Genes.index[name])
}

// Names lists the kept genes in order.
func (v Variables) Names() []string { return lists.Pick(v.Genes.Names, v.Columns) }

func (v Variables) name(i int) string { return v.Genes.Names[v.Columns[i]] }

// Pairs leaves out the pairs with a gene that was not kept. Nil stays nil.
func (v Variables) Pairs(named [][2]string) [][2]int {
	if named == nil {
		return nil
	}
	pairs := [][2]int{}
	for _, pair := range named {
		i, hasFirst := v.Find(pair[0])
		j, hasSecond := v.Find(pair[1])
		if hasFirst && hasSecond {
			pairs = append(pairs, [2]int{min(i, j), max(i, j)})
		}
	}
	return pairs
}

// Explain puts the genes' names into the estimator's errors.
func (v Variables) Explain(err error) error {
	var about *precision.VariableError
	if errors.As(err, &about) {
		return errs.Data("gene %s", about.Describe(func(i int) string { return `"` + v.name(i) + `"` }))
	}
	return err
}

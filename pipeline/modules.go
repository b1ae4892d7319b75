package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/progress"
	"github.com/thetacut/thetacut/table"
)

// Meaning is what the samples say of a network's modules. A covariance has no scores, traits or memberships.
type Meaning struct {
	// Memberships has each gene's correlation with the sum of its module's other genes.
	Memberships []Number `json:"memberships,omitempty"`
	// ModuleScores has each module's score in each sample, from module 1 on.
	ModuleScores [][]float64   `json:"module_scores,omitempty"`
	ModuleTraits []ModuleTrait `json:"module_traits,omitempty"`
	// TraitColumns are the sheet's columns that some module goes with.
	TraitColumns []table.Column `json:"trait_columns,omitempty"`
	// Enrichments is by module, from the strongest. TestedSets counts the gene sets that had enough genes in the fit.
	Enrichments []Enrichment `json:"enrichments,omitempty"`
	TestedSets  int          `json:"tested_sets,omitempty"`
	// Contrast is nil unless one was asked for.
	Contrast *Contrast `json:"contrast,omitempty"`
}

// foundModules is what the samples say of the listed genes of a set.
type foundModules struct {
	genes, moduleOf []int
	memberships     []float64
}

// moduleGenes lists the genes among which modules are sought. A set's last variables are covariates, which join none.
func moduleGenes(set *prepare.Set) []int {
	return slices.DeleteFunc(set.MostVariable(network.MostModuleGenes), func(g int) bool {
		return g >= len(set.Columns)-set.Covariates
	})
}

// startModules returns a function that waits for the modules of a set, which do not depend on its network. With several
// threads they are sought meanwhile, since parts of the network's search use only one. The genes' scores may be nil.
func (s *study) startModules(ctx context.Context, set *prepare.Set, scores *mat.Dense,
	threads int) func() (foundModules, error) {
	find := sync.OnceValues(func() (found foundModules, err error) {
		found.genes = moduleGenes(set)
		if len(found.genes) == 0 || ctx.Err() != nil {
			return found, ctx.Err()
		}
		if scores == nil {
			scores = s.tuner.Preparer.Scores(set, set.Samples, threads).Of(found.genes)
		}
		found.moduleOf, found.memberships, err = network.Modules(ctx, scores, s.Groups,
			set.Covariance.DegreesOfFreedom(), threads)
		return found, err
	})
	if threads > 1 {
		go find() //nolint:errcheck // the caller gets the same error
	}
	return find
}

// addModules waits for the modules, gives them to a network, and tests them against the sheet.
func (s *study) addModules(ctx context.Context, n *Network, set *prepare.Set, wait func() (foundModules, error)) error {
	progress.Of(ctx).Begin("finding the modules")
	found, err := wait()
	if err != nil || len(found.genes) == 0 {
		return err
	}
	if len(found.genes) == network.MostModuleGenes {
		s.log.Note("modules are sought among the %d genes of largest variance", len(found.genes))
	}
	n.Memberships = slices.Repeat([]Number{table.Undefined()}, len(n.Genes))
	for at, g := range found.genes {
		n.Modules[g], n.Memberships[g] = found.moduleOf[at], Number(found.memberships[at])
	}

	values := s.tuner.Preparer.Values(set, set.Samples)
	n.ModuleScores = lists.Map(network.Members(n.Modules), func(members []int) []float64 {
		return network.ModuleScore(values, members)
	})
	columns := s.Columns()
	if s.Label != "" {
		columns = slices.Insert(columns, 0, table.Column{Name: s.Label, Cells: lists.Pick(s.ClassNames, s.Classes)})
	}
	// The scores keep the class means, so only the adjustments have used up degrees of freedom.
	usedUp := len(s.Samples) - max(1, len(s.ClassNames)) - set.Covariance.DegreesOfFreedom()
	wasScreened := s.Label != "" && !s.protocol.OnlyGenes && len(n.Genes) < s.TableGenes &&
		(s.protocol.Genes == 0 || s.protocol.Genes < s.TableGenes)
	n.ModuleTraits = network.ModuleTraits(n.ModuleScores, s.traitsOf(columns, usedUp), func(column string) bool {
		return wasScreened && column == s.Label ||
			slices.ContainsFunc(s.protocol.Adjust, func(name string) bool { return strings.EqualFold(name, column) })
	})
	n.TraitColumns = slices.DeleteFunc(columns, func(c table.Column) bool {
		return !slices.ContainsFunc(n.ModuleTraits, func(t ModuleTrait) bool {
			return t.Column == c.Name && t.QValue <= network.SignificantQValue
		})
	})
	return nil
}

// traitsOf counts each group of replicates once.
func (s *study) traitsOf(columns []table.Column, usedUp int) []network.Trait {
	return lists.Map(columns, func(c table.Column) network.Trait { return network.NewTrait(c, s.Groups, usedUp) })
}

// Module sums up one of a network's modules.
type Module struct {
	Number int
	// Genes are from the one that follows the module best or, without samples, from the one with the most edges.
	Genes []int
	// Edges and Pairs count those within the module, of the pairs only the significant ones in Network.Pairs.
	// Differences counts the contrast's pairs with a gene in it.
	Edges, Pairs, Differences int
	// Set and Trait are the best that are significant, or nil.
	Set   *Enrichment
	Trait *ModuleTrait
}

// ModuleName names a module's column of scores.
func ModuleName(number int) string { return fmt.Sprint("module_", number) }

// ListModules sums up each module, from the largest.
func (n *Network) ListModules() []Module {
	// The first entry collects what belongs to no module.
	modules := []Module{{}}
	for at, genes := range network.Members(n.Modules) {
		modules = append(modules, Module{Number: at + 1, Genes: genes})
	}
	within := func(i, j int) *Module {
		if n.Modules[i] != n.Modules[j] {
			return &modules[0]
		}
		return &modules[n.Modules[i]]
	}
	// Genes rank by their membership or, without one, by their edges. The negation puts the best first.
	negated := make([]float64, len(n.Genes))
	for _, e := range n.Estimate.Edges {
		within(e.I, e.J).Edges++
		negated[e.I]--
		negated[e.J]--
	}
	for g, membership := range n.Memberships {
		if membership.Defined() {
			negated[g] = -float64(membership)
		}
	}
	for _, p := range n.Pairs {
		if p.QValue <= network.SignificantQValue {
			within(p.I, p.J).Pairs++
		}
	}
	for _, d := range n.Contrast.differences() {
		for _, module := range slices.Compact([]int{n.Modules[d.I], n.Modules[d.J]}) {
			modules[module].Differences++
		}
	}
	for at, e := range n.Enrichments {
		if m := &modules[e.Module]; m.Set == nil && e.QValue <= network.SignificantQValue {
			m.Set = &n.Enrichments[at]
		}
	}
	for at, t := range n.ModuleTraits {
		if m := &modules[t.Module]; t.QValue <= network.SignificantQValue &&
			(m.Trait == nil || t.PValue < m.Trait.PValue) {
			m.Trait = &n.ModuleTraits[at]
		}
	}
	for at, m := range modules {
		modules[at].Genes = lists.Pick(m.Genes, lists.Order(lists.Pick(negated, m.Genes)))
	}
	return modules[1:]
}

// ModuleFrame has a row for each module.
func (n *Network) ModuleFrame() table.Frame {
	const namedGenes = 5
	modules := n.ListModules()
	none := Number(math.NaN())
	set := func(m Module) Enrichment { return *cmp.Or(m.Set, &Enrichment{QValue: math.NaN()}) }
	trait := func(m Module) ModuleTrait { return *cmp.Or(m.Trait, &ModuleTrait{QValue: none}) }
	frame := table.Frame{
		table.IntsOf("module", modules, func(m Module) int { return m.Number }),
		table.IntsOf("size", modules, func(m Module) int { return len(m.Genes) }),
		table.IntsOf("edges", modules, func(m Module) int { return m.Edges }),
		table.TextsOf("top_genes", modules, func(m Module) string {
			return strings.Join(lists.Pick(n.Genes, m.Genes[:min(namedGenes, len(m.Genes))]), ", ")
		}),
		table.TextsOf("set", modules, func(m Module) string { return set(m).Set }),
		table.FloatsOf("set_q_value", modules, func(m Module) float64 { return set(m).QValue }),
		table.TextsOf("column", modules, func(m Module) string { return trait(m).Column }),
		table.FloatsOf("column_q_value", modules, func(m Module) Number { return trait(m).QValue }),
	}
	if n.Contrast != nil {
		frame = append(frame, table.IntsOf("differences", modules, func(m Module) int { return m.Differences }))
	}
	return frame
}

// ModuleScoreFrame has a row for each sample, and a column for each module.
func (n *Network) ModuleScoreFrame() table.Frame {
	frame := table.Frame{table.TextSeries("sample", n.Samples)}
	for at, scores := range n.ModuleScores {
		frame = append(frame, table.FloatSeries(ModuleName(at+1), scores))
	}
	return frame
}

// ModuleTraitFrame has a row for each module and each column that could be tested.
func (n *Network) ModuleTraitFrame() table.Frame {
	traits := n.ModuleTraits
	return table.Frame{
		table.IntsOf("module", traits, func(t ModuleTrait) int { return t.Module }),
		table.TextsOf("column", traits, func(t ModuleTrait) string { return t.Column }),
		table.TextsOf("highest", traits, func(t ModuleTrait) string { return t.Highest }),
		table.FloatsOf("r_squared", traits, func(t ModuleTrait) float64 { return t.RSquared }),
		table.FloatsOf("p_value", traits, func(t ModuleTrait) Number { return t.PValue }),
		table.FloatsOf("q_value", traits, func(t ModuleTrait) Number { return t.QValue }),
	}
}

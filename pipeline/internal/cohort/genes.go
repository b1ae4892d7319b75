package cohort

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/ids"
)

// GeneNames are the table's genes under the names that results use.
type GeneNames struct {
	Names, Sources []string
	index          map[string]int
}

// NewGeneNames names probes by symbol. Probes that share a symbol become "symbol|probe".
func NewGeneNames(sources []string, symbols map[string]string, log *notes.Logger) *GeneNames {
	g := &GeneNames{Names: sources, Sources: sources, index: make(map[string]int, len(sources))}
	for at, source := range sources {
		g.index[source] = at
	}
	if symbols == nil {
		return g
	}
	uses := map[string]int{}
	named := 0
	for _, source := range sources {
		uses[symbols[source]]++
	}
	g.Names = slices.Clone(sources)
	for at, source := range sources {
		symbol := symbols[source]
		if symbol == "" {
			continue
		}
		if other, taken := g.index[symbol]; uses[symbol] > 1 || taken && other != at {
			symbol += "|" + source
		}
		g.Names[at] = symbol
		g.index[symbol] = at
		named++
	}
	if named == 0 {
		log.Warn("the gene map names none of the table's genes, such as %s", ids.Some(sources))
	} else {
		log.Note("the gene map named %d of %d genes", named, len(sources))
	}
	return g
}

// Symbols returns what the gene map calls a gene, which may be several things, or else its name in the table.
func (g *GeneNames) Symbols(gene int) []string {
	return strings.Split(strings.TrimSuffix(g.Names[gene], "|"+g.Sources[gene]), " /// ")
}

// Place finds a gene by either of its names.
func (g *GeneNames) Place(name string) (int, bool) {
	at, found := g.index[name]
	return at, found
}

func (g *GeneNames) find(name, where string) (int, error) {
	if at, ok := g.index[name]; ok {
		return at, nil
	}
	var similar []string
	for _, other := range g.Names {
		if symbol, _, _ := strings.Cut(other, "|"); strings.EqualFold(symbol, strings.TrimSpace(name)) {
			similar = append(similar, other)
		}
	}
	if similar != nil {
		return 0, errs.Data("%s names the gene %q, which is not in the table; it has %s",
			where, name, ids.Some(similar))
	}
	return 0, errs.Data("%s names the gene %q, which is not in the table: correct it or remove it", where, name)
}

// GeneList is some genes or pairs that the options name.
type GeneList struct {
	// Where is what an error calls the list.
	Where string
	Genes []string
	Pairs [][2]string
	// Kept says that its genes must survive screening.
	Kept bool
}

// Resolve checks every gene in the lists, and returns those that must survive screening.
func (g *GeneNames) Resolve(all []GeneList) (kept []int, err error) {
	for _, list := range all {
		names := slices.Clone(list.Genes)
		for _, pair := range list.Pairs {
			if pair[0] == pair[1] {
				return nil, errs.Data("%s joins the gene %q to itself: remove that edge", list.Where, pair[0])
			}
			names = append(names, pair[:]...)
		}
		for _, name := range names {
			at, err := g.find(name, list.Where)
			if err != nil {
				return nil, err
			}
			if list.Kept {
				kept = append(kept, at)
			}
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept), nil
}

// ResolveKept is Resolve for a job that may name its only genes. No list may then bring in another gene.
// The last `predictors` names are covariates, which need not be among those genes.
func (g *GeneNames) ResolveKept(all []GeneList, onlyGenes []string, predictors int) ([]int, error) {
	kept, err := g.Resolve(all)
	if err != nil || onlyGenes == nil {
		return kept, err
	}
	wanted := lists.Places(lists.Map(onlyGenes, func(name string) int { return g.index[name] }))
	for _, gene := range kept {
		if _, isWanted := wanted[gene]; !isWanted && gene < len(g.Names)-predictors {
			return nil, errs.Data("the graph or a constraint needs the gene %q, which %s leaves out: add it there",
				g.Names[gene], option.OnlyGenes)
		}
	}
	return kept, nil
}

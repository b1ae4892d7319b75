package network

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
)

// GeneSet is a named list of genes, such as a pathway.
type GeneSet struct {
	Name  string
	Genes []string
}

// Enrichment is a gene set that is over-represented in a module.
type Enrichment struct {
	Module int    `json:"module"`
	Set    string `json:"set"`
	// Genes are those that both have, and SetSize counts the set's genes in the background.
	Genes   []string `json:"genes"`
	SetSize int      `json:"set_size"`
	// PValue is the hypergeometric tail. QValue allows for all modules and sets.
	PValue float64 `json:"p_value"`
	QValue float64 `json:"q_value"`
}

// A set is tested if it has so many genes in the background. A match is listed from so many genes on, up to a p-value.
const leastSetSize, leastOverlap, listedPValue = 5, 2, 0.05

// Enrich tests each module against each set. It returns the matches by module, from the strongest, and the number of
// sets that it tested.
//
// The background is the genes of the fit, since genes that vary much are already rich in many sets. Each has its names
// in symbols. A symbol counts once, however many probes have it.
func Enrich(moduleOf []int, symbols [][]string, sets []GeneSet) (found []Enrichment, tested int) {
	modulesOf := map[string][]int{}
	sizes := make([]int, slices.Max(moduleOf)+1)
	for g, names := range symbols {
		for _, name := range names {
			if module := moduleOf[g]; !slices.Contains(modulesOf[name], module) {
				modulesOf[name] = append(modulesOf[name], module)
				sizes[module]++
			}
		}
	}
	// A set's p-value is that of its best module, times the number of modules. The FDR is then over the sets.
	modules := float64(len(sizes) - 1)
	var best []float64
	for _, set := range sets {
		genes := slices.DeleteFunc(lists.Distinct(set.Genes), func(name string) bool { return modulesOf[name] == nil })
		if len(genes) < leastSetSize {
			continue
		}
		shared := map[int][]string{}
		for _, name := range genes {
			for _, module := range modulesOf[name] {
				shared[module] = append(shared[module], name)
			}
		}
		least := 1.0
		for _, module := range slices.Sorted(maps.Keys(shared)) {
			if module == 0 || len(shared[module]) < leastOverlap {
				continue
			}
			pValue := hypergeometricTail(len(shared[module]), len(modulesOf), len(genes), sizes[module])
			least = min(least, modules*pValue)
			if pValue <= listedPValue {
				found = append(found, Enrichment{Module: module, Set: set.Name, Genes: shared[module],
					SetSize: len(genes), PValue: pValue})
			}
		}
		best = append(best, least)
	}
	slices.Sort(best)
	qValues := screen.QValues(best, len(best))
	for at, e := range found {
		// A set's other modules get the q-value of the first set that is no stronger.
		found[at].QValue = 1
		if rank := sort.SearchFloat64s(best, modules*e.PValue); rank < len(best) {
			found[at].QValue = min(qValues[rank], modules*e.PValue*float64(len(best))/float64(max(1, rank)))
		}
	}
	slices.SortStableFunc(found, func(a, b Enrichment) int {
		return cmp.Or(a.Module-b.Module, cmp.Compare(a.PValue, b.PValue))
	})
	return found, len(best)
}

// hypergeometricTail is the chance that so many drawn items include at least `hits` of the marked ones.
func hypergeometricTail(hits, items, marked, drawn int) (tail float64) {
	ways := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	for k := max(hits, drawn+marked-items); k <= min(marked, drawn); k++ {
		tail += math.Exp(ways(marked, k) + ways(items-marked, drawn-k) - ways(items, drawn))
	}
	return min(1, tail)
}

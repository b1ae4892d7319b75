package report

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// modules describes how the modules were found, and what they were tested against.
func (p *paragraph) modules(n *pipeline.Network) {
	if hasGraphModules(n) && network.Members(n.Modules) == nil {
		return
	}
	if hasGraphModules(n) {
		p.add("Modules were cut from the graph by the Louvain method, " +
			"with the sizes of the partial correlations as weights.")
	} else {
		p.moduleRecipe(n)
	}
	if len(n.ModuleTraits) > 0 {
		p.moduleTraits(n)
	}
	if n.Protocol.GeneSets > 0 {
		p.add(fmt.Sprintf("Of %s, the %s with at least five genes in the background were tested for "+
			"over-representation in each module by the hypergeometric test. The background was the %s of the "+
			"network, with each symbol counted once. P-values were multiplied by the number of modules, and then "+
			"adjusted over the sets by the Benjamini–Hochberg method.", words.Count(n.Protocol.GeneSets, "gene set"),
			words.Whole(n.TestedSets), words.Count(variablesOf(n).geneCount, "gene")))
	}
	if n.Contrast != nil {
		p.contrast(n)
	}
}

func (p *paragraph) moduleRecipe(n *pipeline.Network) {
	genes := "the genes"
	if variablesOf(n).geneCount > network.MostModuleGenes {
		genes = "the " + words.Whole(network.MostModuleGenes) + " genes of largest variance"
	}
	p.add("Modules were sought apart from the network, in the rank-based scores of " + genes + ", whose singular " +
		"values were replaced by their square roots. Ward's method joined nearest neighbours into groups, which were " +
		"refined by reassigning each gene to the closest. This was done five times, each without a fifth of the " +
		"samples, and a gene needed three of the five votes. A gene stayed if its correlation with the rest of its " +
		"module passed a one-sided test at 0.05 with Bonferroni's correction, and a module if it had five or more " +
		"genes and a likelihood beyond what a search of noise would give.")
}

func (p *paragraph) moduleTraits(n *pipeline.Network) {
	p.add("A module's score, the mean of its standardized genes, was tested against each column of the sample " +
		"sheet by an F-test, with Benjamini–Hochberg q-values over all modules and columns.")
	if n.Protocol.Replicates != nil {
		p.add("Replicates with the same value in a column were averaged, and counted once.")
	}
	if slices.ContainsFunc(n.ModuleTraits, func(t pipeline.ModuleTrait) bool { return !t.PValue.Defined() }) {
		p.add("A column that had chosen the genes or had been adjusted for got no p-value.")
	}
}

func (p *paragraph) contrast(n *pipeline.Network) {
	c, groups := n.Contrast, ""
	if n.Protocol.Replicates != nil {
		groups = " that respected the groups of replicates"
	}
	p.add(fmt.Sprintf("Each pair's correlation, of normal scores within a level, was compared on Fisher's scale "+
		"between %s = %s (%s) and %s (%s). False discovery rates came from %d permutations of the levels%s, and %s "+
		"had q ≤ %g.", c.Column, c.Levels[0], words.Count(c.Sizes[0], "sample"), c.Levels[1],
		words.Count(c.Sizes[1], "sample"), network.ContrastPermutations, groups, words.Count(c.Count, "pair"),
		network.DifferingQValue))
}

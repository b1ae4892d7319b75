package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// An edge counts as stable from the stability stableShare, where most edges were true in simulations.
// Below shakyShare most were false, and so it is drawn dashed. assets/drawing.js has that value too.
const stableShare, shakyShare = 0.8, 0.5

// rankedEdge has NaN for a figure that was not measured.
type rankedEdge struct {
	from, to int
	// correlation is the partial correlation, plain the marginal one, and loss the likelihood loss.
	correlation, plain, qValue, loss, stability float64
}

// rankedNetwork is a network with its edges sorted by their evidence: by q-value, and then by partial correlation.
type rankedNetwork struct {
	*pipeline.Network
	variables             variables
	edges                 []rankedEdge
	degrees               []int
	hasLoss, hasStability bool
}

func rankEdges(n *pipeline.Network) rankedNetwork {
	stability, failed := n.Stability()
	r := rankedNetwork{Network: n, edges: make([]rankedEdge, len(n.Estimate.Edges)), degrees: make([]int, len(n.Genes)),
		variables: variablesOf(n), hasLoss: len(n.LikelihoodLoss) == len(n.Estimate.Edges),
		hasStability: stability != nil && len(n.Units) > failed}
	for at, edge := range n.Estimate.Edges {
		r.edges[at] = rankedEdge{from: edge.I, to: edge.J, correlation: n.Estimate.PartialCorrelation(edge),
			plain: n.Correlations[at], qValue: n.QValues[at], loss: math.NaN(), stability: math.NaN()}
		if r.hasLoss {
			r.edges[at].loss = n.LikelihoodLoss[at]
		}
		if r.hasStability {
			r.edges[at].stability = stability[at]
		}
		r.degrees[edge.I]++
		r.degrees[edge.J]++
	}
	slices.SortFunc(r.edges, func(a, b rankedEdge) int {
		return cmp.Or(cmp.Compare(a.qValue, b.qValue),
			cmp.Compare(math.Abs(b.correlation), math.Abs(a.correlation)), a.from-b.from, a.to-b.to)
	})
	return r
}

func (r rankedNetwork) linkedGenes() (linked int) {
	for _, degree := range r.degrees {
		linked += min(degree, 1)
	}
	return linked
}

func (r rankedNetwork) cards() []card {
	negative, stable := 0, 0
	for _, edge := range r.edges {
		if edge.correlation < 0 {
			negative++
		}
		if edge.stability >= stableShare {
			stable++
		}
	}
	genes := card{"Genes", words.Whole(r.variables.geneCount), words.Whole(r.linkedGenes()) + " with an edge"}
	if terms := len(r.variables.covariateTerms()); terms > 0 {
		genes.Detail = "and " + countVariables(0, terms)
	}
	signs := words.Whole(len(r.edges)-negative) + " positive, " + words.Whole(negative) + " negative"
	cards := append(sampleCards(r.Network), genes, card{"Edges", words.Whole(len(r.edges)), signs})
	if r.hasStability {
		cards = append(cards, card{"Stable edges", words.Whole(stable), "in 80% of subsamples or more"})
	}
	return cards
}

func (r rankedNetwork) strongestListing() listing {
	l := listing{Head: []string{"Edge", "Partial correlation", "Plain correlation", "q-value"}}
	if r.hasLoss {
		l.Head = append(l.Head, "Likelihood loss")
	}
	if r.hasStability {
		l.Head = append(l.Head, "Stability")
	}
	for _, edge := range r.edges[:min(len(r.edges), listedEdges)] {
		cells := []string{words.Signed(edge.correlation, 3), words.Signed(edge.plain, 3), qValueText(edge.qValue)}
		if r.hasLoss {
			cells = append(cells, words.Fixed(edge.loss, 1))
		}
		if r.hasStability {
			cells = append(cells, words.Percent(edge.stability))
		}
		ends := r.variables.links(edge.from, edge.to)
		ends.Separator = " – "
		l.addGenes(ends, 0, cells...)
	}
	return l
}

func (r rankedNetwork) explanation() string {
	text := "The edges are ranked by their evidence, the q-value: the share of false edges to expect down to that " +
		"one. A partial correlation is that of two genes with all others held fixed."
	if r.Decorrelated {
		text += " It comes from the decorrelated samples, and the plain correlation from the samples as they are."
	} else if r.Fitted.Factors > 0 {
		text += " It has the hidden factors taken out, and the plain correlation has them left in."
	} else if r.Fitted.Regularizer.Value.Defined() || r.Fitted.Penalty.Defined() {
		text += " The regularizer shrinks it, so even a pair with no other edges shows less than its plain correlation."
	}
	if r.hasLoss {
		text += " The likelihood loss is the log-likelihood lost by dropping that edge alone"
		if !r.ExactLoss {
			text += ", from a refit of the genes around it"
		}
		text += "."
	}
	if !r.hasStability {
		return text + " To learn which edges other samples would give too, run thetacut fit with --stability."
	}
	_, failed := r.Stability()
	return text + fmt.Sprintf(" Stability is the share of %s that have the edge too.",
		words.Count(len(r.Units)-failed, "random subsample"))
}

// hubs returns the genes that have an edge, by falling degree. Ties go by the summed strength of their edges.
func (r rankedNetwork) hubs() (genes []int) {
	strengths := make([]float64, len(r.Genes))
	for _, edge := range r.edges {
		strengths[edge.from] += math.Abs(edge.correlation)
		strengths[edge.to] += math.Abs(edge.correlation)
	}
	for gene, degree := range r.degrees {
		if degree > 0 {
			genes = append(genes, gene)
		}
	}
	slices.SortFunc(genes, func(a, b int) int {
		return cmp.Or(r.degrees[b]-r.degrees[a], cmp.Compare(strengths[b], strengths[a]), a-b)
	})
	return genes
}

func (r rankedNetwork) hubsListing() listing {
	genes := r.hubs()
	l := listing{Head: []string{"Gene", "Module", "Edges"}}
	for _, gene := range genes[:min(len(genes), listedGenes)] {
		bar := float64(r.degrees[gene]) / float64(r.degrees[genes[0]])
		l.addGenes(r.variables.links(gene), bar, moduleText(r.Modules[gene]), words.Whole(r.degrees[gene]))
	}
	return l
}

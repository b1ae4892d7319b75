package report

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// basisSentence says what the check of the samples found, and what was done about it. It is empty without a check.
func basisSentence(n *pipeline.Network) string {
	worth := fmt.Sprintf("The %s are worth %s independent ones.", words.Count(n.Fitted.N, "sample"),
		words.Whole(n.EffectiveSamples))
	ranked := ""
	if n.NormalScores {
		ranked = " The genes are not Gaussian, so they were replaced by their normal scores."
	}
	switch {
	case n.Protocol.Decorrelate == pipeline.On:
		return "The samples were decorrelated, as asked. " + worth
	case n.Protocol.Decorrelate != pipeline.Auto:
		return ""
	case n.Decorrelated && n.EffectiveSamples >= n.Fitted.N:
		return "A sparse network does not explain the samples, so they were decorrelated. " + worth
	case n.Decorrelated:
		return "The samples resemble each other more than a sparse network explains, as batches and replicates do, " +
			"so they were decorrelated. " + worth
	case n.Fitted.Factors > 0:
		return fmt.Sprintf("The samples were not decorrelated, and %s fitted beside the network. %s%s",
			countWith(n.Fitted.Factors, "hidden factor", "was", "were"), worth, ranked)
	}
	return "The samples were taken as independent, and were not decorrelated. " + worth + ranked
}

func countWith(count int, noun, singular, plural string) string {
	return words.Count(count, noun) + " " + byCount(count, singular, plural)
}

func byCount(count int, singular, plural string) string {
	if count == 1 {
		return singular
	}
	return plural
}

// candidatesText completes "graphs ...". It is empty if every pair could be an edge.
func candidatesText(n *pipeline.Network) string {
	if n.Protocol.Candidates != pipeline.SignificantPairs {
		return ""
	}
	text := "on the " + words.Count(n.Candidates, "candidate pair")
	if slices.Contains(n.Protocol.Constraints, "require") {
		text += " and the required edges"
	}
	return text
}

// onCandidates returns the caveat that a proof covers only graphs on the candidates, if that is so.
func onCandidates(n *pipeline.Network) string {
	if candidatesText(n) == "" || !n.Fitted.LowerBound.Defined() {
		return ""
	}
	return " The proof is for graphs " + candidatesText(n) + ". Candidates are the most strongly correlated pairs."
}

// basis describes the check of the samples and the candidates.
func (p *paragraph) basis(n *pipeline.Network) {
	if n.NormalScores {
		p.add("Each gene was replaced by the normal scores of its ranks.")
	}
	if n.Protocol.Decorrelate == pipeline.Auto {
		p.add("The eigenvalues of a pilot fit's residuals were compared with the Marchenko–Pastur law, " +
			"to check whether the samples could be taken as independent.")
	}
	if n.Decorrelated {
		p.add(fmt.Sprintf("The samples were decorrelated by their own shrunken covariance, as in a matrix-normal "+
			"model, which left %s.", words.Count(n.EffectiveSamples, "effective sample")))
	}
	if candidates := candidatesText(n); candidates != "" {
		p.add("The network and its proof were restricted to graphs " + candidates +
			". Candidates were the pairs that alone would lower the extended Bayesian information criterion, " +
			"and at least three for each edge of a given budget.")
	}
	if n.CandidatePartners > 0 {
		p.add(fmt.Sprintf("Since over a million pairs were significant, each gene kept only its %d strongest.",
			n.CandidatePartners))
	}
}

// pairsListing lists the pairs that are most clearly expressed together.
func pairsListing(n *pipeline.Network, v variables) (l listing, note string) {
	l.Head = []string{"Pair", "Adjusted correlation", "Plain correlation", "q-value", "Edge"}
	for _, pair := range n.Pairs[:min(len(n.Pairs), listedEdges)] {
		ends := v.links(pair.I, pair.J)
		ends.Separator = " – "
		l.addGenes(ends, 0, words.Signed(pair.Adjusted, 3), words.Signed(pair.Correlation, 3), qValueText(pair.QValue),
			yesOrNo(pair.IsEdge))
	}
	significant := slices.DeleteFunc(slices.Clone(n.Pairs), func(p pipeline.Pair) bool {
		return p.QValue > network.SignificantQValue
	})
	note = fmt.Sprintf("The table pairs lists %s with q ≤ %g. A pair is two genes that are expressed together. An "+
		"edge is a pair that the other genes do not explain. Unless decorrelation is off, "+
		"the adjusted correlation and its q-value allow for samples that resemble each other.",
		words.Count(len(significant), "pair"), network.SignificantQValue)
	return l, note
}

// qValueText gives two digits. No model holds so far into the tail as the least q-values, so those get a bound.
func qValueText(q float64) string {
	const least = 1e-100
	if q < least {
		return fmt.Sprintf("< %g", least)
	}
	return fmt.Sprintf("%.2g", q)
}

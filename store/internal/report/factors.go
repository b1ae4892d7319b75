package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// A factor is described by so many of its columns and of its genes.
const listedColumns, listedLoadings = 3, 5

// givenLoadings limits what Proof says. It is empty without factors.
func givenLoadings(f pipeline.Fitted) string {
	if f.Factors == 0 {
		return ""
	}
	subject := "certificate"
	if !f.LowerBound.Defined() {
		subject = "objective"
	}
	return fmt.Sprintf(" The %s is for the network given the loadings of %s, not for the two together.", subject, words.Count(f.Factors, "hidden factor"))
}

func columnsText(f pipeline.Factor) string {
	var parts []string
	for _, a := range f.Columns[:min(len(f.Columns), listedColumns)] {
		parts = append(parts, fmt.Sprintf("%s (R² %.2f)", a.Column, a.RSquared))
	}
	return strings.Join(parts, ", ")
}

// factorsText is the part of the summary that is about hidden factors.
func factorsText(h *pipeline.Hidden) string {
	if h == nil {
		return ""
	}
	var out strings.Builder
	if len(h.Factors) == 0 {
		out.WriteString("No hidden factor was chosen.\n")
	}
	for _, f := range h.Factors {
		fmt.Fprintf(&out, "%s has %.1f%% of the variance", f.Name, 100*f.VarianceShare)
		if len(f.Columns) > 0 {
			out.WriteString(", and goes with " + columnsText(f))
		}
		out.WriteString(".\n")
	}
	if h.Blend > 0 {
		fmt.Fprintf(&out, "For the likelihood of new samples, the model is blended with the sample covariance, which gets the weight %g.\n", h.Blend)
	}
	return out.String()
}

func factorsListing(n *pipeline.Network) (l listing) {
	if n.Hidden == nil {
		return l
	}
	l.Head = []string{"Factor", "Variance", "Goes with", "Genes with the largest loadings"}
	for _, f := range n.Hidden.Factors {
		var names []string
		for _, g := range largest(f.Loadings, listedLoadings) {
			names = append(names, n.Genes[g])
		}
		l.add(f.Name, 0, words.Percent(f.VarianceShare), cmp.Or(columnsText(f), "no column"), strings.Join(names, ", "))
	}
	return l
}

// factors comes before the sentences on the network, which is fitted to what the factors leave.
func (p *paragraph) factors(n *pipeline.Network) {
	if n.Hidden == nil {
		return
	}
	p.add(fmt.Sprintf("The covariance was modelled as the inverse of a sparse precision matrix plus %s, and the two were fitted in turn.",
		words.Count(n.Fitted.Factors, "hidden factor")))
	var chosen []string
	if n.Protocol.Factors == pipeline.AutoFactors {
		chosen = append(chosen, "the number of factors")
	}
	criterion := heldOutCriterion(n.Protocol)
	if criterion != "" {
		if n.Protocol.TunedValue {
			chosen = append(chosen, "the regularizer's strength")
		}
		chosen = append(chosen, fmt.Sprintf("the weight of a blend with the sample covariance (%g)", n.Hidden.Blend))
	}
	if chosen != nil {
		p.add(fmt.Sprintf("We chose %s by %s.", words.List(chosen), cmp.Or(criterion, "the Bayesian information criterion")))
	}
	if n.Fitted.Factors > 0 {
		p.add("The loadings were then held fixed, so what follows is conditional on them.")
	}
}

// afterFactors returns the protocol of the network alone. Under factors, EBIC tunes whatever their folds have not.
func afterFactors(protocol pipeline.Protocol) pipeline.Protocol {
	if protocol.Factors != 0 && heldOutCriterion(protocol) != "" {
		protocol.Select, protocol.TunedValue = pipeline.SelectEBIC, false
	}
	return protocol
}

package report

import (
	"cmp"
	"fmt"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// factors describes the hidden factors. It comes before the network, which is fitted to the residual covariance.
func (p *paragraph) factors(n *pipeline.Network) {
	if n.Hidden == nil {
		return
	}
	p.add(fmt.Sprintf("The covariance was modelled as the inverse of a sparse precision matrix plus %s, "+
		"and the two were fitted in turn.",
		words.Count(n.Fitted.Factors, "hidden factor")))
	var chosen []string
	if n.Protocol.Factors == pipeline.AutoFactors {
		chosen = append(chosen, "the number of factors")
	}
	criterion := steps{Protocol: n.Protocol}.heldOutCriterion()
	if criterion != "" {
		if n.Protocol.TunedValue {
			chosen = append(chosen, "the regularizer's strength")
		}
		chosen = append(chosen, fmt.Sprintf("the weight of a blend with the sample covariance (%g)", n.Hidden.Blend))
	}
	if chosen != nil {
		p.add(fmt.Sprintf("We chose %s by %s.", words.List(chosen),
			cmp.Or(criterion, "the Bayesian information criterion")))
	}
	if n.Fitted.Factors > 0 {
		p.add("The loadings were then held fixed, so what follows is conditional on them.")
	}
}

// afterFactors returns the steps that describe the network's own tuning. If held-out samples tuned the factor model,
// they also chose the regularizer, and the network only chose its edges, by EBIC.
func afterFactors(s steps) steps {
	if s.Factors != 0 && s.heldOutCriterion() != "" {
		s.Select, s.TuningTable = pipeline.SelectEBIC, false
		if s.TunedValue {
			s.TunedValue, s.Values = false, nil
		}
	}
	return s
}

package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

var constraintTitles = map[string]string{"require": "required edges", "forbid": "forbidden edges",
	"max_degree": "a largest degree", "min_degree": "a smallest degree", "mean_degree": "a mean degree",
	"max_mean_square_degree": "a largest mean square degree", "hubs": "a limit on hubs", "tree": "the form of a tree"}

func (p *paragraph) estimation(s steps, estimator string) {
	switch {
	case estimator == pipeline.L0:
		p.problem(s)
		p.budget(s)
		p.regularizer(s)
		if !s.GivenGraph {
			p.solver(s.Solver)
		}
	case s.Paper && pipeline.PaperGridTop(estimator) > 0:
		s.Regularizer, s.GridTop = precision.Ridge, pipeline.PaperGridTop(estimator)
		if estimator == pipeline.PaperBigM {
			s.Regularizer = precision.BigM
		}
		p.estimation(s, pipeline.L0)
	case estimator == precision.Diagonal:
		p.add("The diagonal estimate of the precision matrix has no edges.")
	case slices.Contains(precision.Baselines(), estimator):
		p.add(fmt.Sprintf("A precision matrix was estimated by %s, whose penalty λ was %s.",
			estimatorTitle(estimator), s.penaltyText()))
	default:
		p.add(fmt.Sprintf("A precision matrix was estimated by %s.", estimator))
	}
}

func (p *paragraph) problem(s steps) {
	limit := "with at most k edges"
	if s.GivenGraph {
		limit = "on a given graph"
	}
	regularizer := map[precision.Kind]string{precision.Ridge: "a ridge penalty",
		precision.BigM: "bounds on its entries"}[s.Regularizer]
	if regularizer != "" && s.FreeDiagonal {
		regularizer += " off the diagonal"
	}
	p.add(fmt.Sprintf("The precision matrix of the ℓ₀ network was estimated by Gaussian maximum likelihood %s, "+
		"under %s (Bertsimas, Lamperski and Pauphilet, 2019).",
		limit, cmp.Or(regularizer, "no regularizer")))
	var rules []string
	for _, key := range s.Constraints {
		rules = append(rules, constraintTitles[key])
	}
	if s.Constrained {
		p.add("The graph was constrained by " + cmp.Or(words.List(rules), "further rules") + ".")
	}
}

func (p *paragraph) budget(s steps) {
	switch {
	case s.TunedEdges:
		p.add("The number of edges k was chosen " + among(numbersText(s.Edges)) + "by " + s.criterion() + ".")
	case len(s.Edges) == 1:
		p.add(fmt.Sprintf("We set k = %d.", s.Edges[0]))
	}
}

func (p *paragraph) regularizer(s steps) {
	symbol := regularizerSymbols[s.Regularizer]
	candidates := numbersText(s.Values)
	if s.GridTop > 0 {
		candidates = fmt.Sprintf("the doublings of the paper's %s₀ up to %g times that", symbol, s.GridTop)
	}
	switch {
	case symbol == "":
	case s.TunedValue:
		p.add(fmt.Sprintf("The regularizer's %s was %s.", symbol, s.chosen(candidates)))
	case s.GridTop == 1:
		p.add(fmt.Sprintf("We set %[1]s to the paper's %[1]s₀.", symbol))
	case len(s.Values) == 1:
		p.add(fmt.Sprintf("We set %s = %g.", symbol, s.Values[0]))
	case s.BoundsByEntry:
		p.add("Each entry had a bound of its own.")
	}
}

func (s steps) penaltyText() string {
	switch {
	case len(s.Penalties) == 1:
		return fmt.Sprintf("set to %g", s.Penalties[0])
	case len(s.Penalties) == 0 && len(s.Edges) == 1:
		return "set to give at most " + words.Count(s.Edges[0], "edge")
	case len(s.Penalties) == 0 && len(s.Edges) > 1:
		return "chosen by " + s.criterion() + ", among those that give at most " + numbersText(s.Edges) + " edges"
	}
	return s.chosen(numbersText(s.Penalties))
}

// chosen says how a regularizer's value was tuned. It completes "The value was ...".
func (s steps) chosen(candidates string) string {
	if s.Classifier != nil && cmp.Or(s.Select, pipeline.SelectAuto) == pipeline.SelectAuto {
		return s.chosenInFolds(candidates)
	}
	return "chosen " + among(candidates) + "by " + s.criterion()
}

func (s steps) criterion() string {
	weight := precision.DefaultEBICWeight
	if s.EBICWeight != nil {
		weight = *s.EBICWeight
	}
	return cmp.Or(s.heldOutCriterion(), fmt.Sprintf("the extended Bayesian information criterion with the weight %g",
		weight))
}

// heldOutCriterion is empty unless held-out samples do the tuning.
func (s steps) heldOutCriterion() string {
	switch {
	case s.TuningTable:
		return "the likelihood of a separate table of samples"
	case s.Select == pipeline.SelectHoldout:
		return "the likelihood of a held-out third of the samples"
	case s.Select == pipeline.SelectCV:
		return fmt.Sprintf("the likelihood in %d-fold cross-validation", s.Folds)
	}
	return ""
}

func (p *paragraph) solver(s pipeline.SolverProtocol) {
	if s.CuttingPlanes {
		p.add("The solver was set to use that paper's cutting planes, where they apply.")
	}
	if s.Start == "graph" {
		p.add("It started from a given graph.")
	} else if s.Start != "" {
		p.add("It started from the graph of " + estimatorTitle(s.Start) + ".")
	}
	var limits []string
	if s.Gap > 0 {
		limits = append(limits, "a relative gap of "+gapText(s.Gap))
	}
	if s.NodeLimit > 0 {
		limits = append(limits, words.Count(s.NodeLimit, "node"))
	}
	if s.Seconds > 0 {
		limits = append(limits, fmt.Sprintf("%g s", s.Seconds))
	}
	if limits != nil {
		p.add("Each fit's limits were " + words.List(limits) + ".")
	}
}

// gapText formats a gap tolerance. In the options 0 means the default, so the least positive number stands for 0.
func gapText(gap float64) string {
	if gap == math.SmallestNonzeroFloat64 {
		return "0"
	}
	return fmt.Sprint(gap)
}

func numbersText[N int | float64](numbers []N) string {
	var texts []string
	for _, number := range numbers {
		texts = append(texts, fmt.Sprint(number))
	}
	return words.List(texts)
}

// among returns "among CANDIDATES " with its final space, or "" if there are none.
func among(candidates string) string {
	if candidates == "" {
		return ""
	}
	return "among " + candidates + " "
}

func regularizerText(r pipeline.Regularizer) string {
	var text string
	switch {
	case r.Kind == precision.Ridge:
		text = "a ridge penalty of γ = " + words.Digits(r.Value, 4)
	case r.Kind == precision.BigM && r.Value.Defined():
		text = "entries bounded by M = " + words.Digits(r.Value, 4)
	case r.Kind == precision.BigM:
		text = "a bound of its own on each entry"
	default:
		return "no regularizer"
	}
	if r.FreeDiagonal {
		text += " off the diagonal"
	}
	return text
}

// paperSentence states the grids of the paper's protocol.
func paperSentence() string {
	return fmt.Sprintf("This is the protocol of the paper's section 5.2, which does not say where its grids end. "+
		"Ours double up to %gγ₀ and %gM₀, which was matched to the paper's table afterwards.",
		pipeline.PaperGridTop(pipeline.PaperRidge), pipeline.PaperGridTop(pipeline.PaperBigM))
}

package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

const listedEdges = 15

type networkBody struct {
	Network, Tuning, Regularizer, Bound *panel
	// Index is the JSON that the search box goes through.
	Index template.JS
	// GeneLegend and GeneCaption explain the pictures that the page draws of a module or a neighbourhood.
	GeneLegend  []plot.Key
	GeneCaption string
	Modules     listing
	ModulesNote string
	Traits      *panel
	Scores      scoreViews
	Contrast    contrastView
	// Weights has a listing for the positive class or, with more classes than two, for each.
	Weights      []listing
	FactorPanels []*panel

	Edges, Hubs              listing
	EdgesNote                string
	Pairs                    listing
	PairsNote                string
	Proof, Proven, NotProven string
	Certificate              listing
	WeightsNote              string
	HasCovariates            bool
	Factors                  listing
	FactorDoubts             []string
	FactorsNote              string
}

// Network returns report.html and the plots of a network. The model is nil for a fit.
func Network(run Run, n *pipeline.Network, model *pipeline.Model) ([]File, error) {
	f := n.Fitted
	ranked := rankEdges(n)
	p := page[networkBody]{Run: run, Kind: "Network", Log: n.Log, Methods: networkMethods(run, n, model),
		Partial: run.partial(len(n.Units), n.Protocol.Stability, "subsample"),
		Caveat:  basisSentence(n),
		Cards:   ranked.cards()}
	linked := "all"
	if count := ranked.linkedGenes(); count < f.P {
		linked = words.Whole(count) + " of"
	}
	p.Answer = fmt.Sprintf("The network links %s %s by %s.", linked, words.Count(f.P, "gene"),
		words.Count(len(ranked.edges), "edge"))
	if len(ranked.edges) == 0 {
		p.Answer = fmt.Sprintf("The network has no edges: it treats all %s as independent.", words.Count(f.P, "gene"))
	}
	listed := n.ListModules()
	if model == nil && !hasGraphModules(n) {
		p.Answer = modulesSentence(n, listed) + " " + p.Answer
	}
	if model == nil {
		p.Findings = findings(n, listed)
	}
	body := networkBody{Proof: proofSentence(n), Traits: traitsPanel(n, listed), Scores: moduleScoreViews(n, listed),
		Contrast: viewContrast(n, listed), Bound: boundPanel(n), Certificate: certificateListing(n),
		Factors: factorsListing(n), FactorPanels: factorPanels(n)}
	body.FactorDoubts, body.FactorsNote = factorDoubts(n.Hidden), factorsNote(n)
	body.HasCovariates = len(ranked.variables.covariateTerms()) > 0
	p.Alerts = cohortAlerts(n.Cohort, n.Protocol)
	if n.SuspectsFactors {
		p.Alerts = append(p.Alerts, "Strong hidden factors seem to act on these genes, so many edges may be false: "+
			"fit allows for them under --decorrelate auto.")
	}
	body.Tuning, body.Regularizer = tuningPanels(n)
	body.Proven, body.NotProven = proofInWords(n)
	if len(ranked.edges) > 0 || len(listed) > 0 {
		groups := groupGenes(run.Nodes, n.Genes)
		modules := ranked.withSharedEdges(listed)
		body.Network = ranked.overview(modules, groups)
		body.Index = ranked.index(listed, groups)
		body.GeneLegend, body.GeneCaption = ranked.legend(groups), ranked.marksSentence(groups)
		body.Modules, body.ModulesNote = ranked.modulesListing(modules), modulesNote(n)
		body.Edges = ranked.strongestListing()
		body.EdgesNote = ranked.explanation()
		body.Pairs, body.PairsNote = pairsListing(n, ranked.variables)
		body.Hubs = ranked.hubsListing()
	}
	if model != nil {
		p.Kind = "Model"
		p.Answer = fmt.Sprintf("The model tells %s with a network of %s among %s.",
			classTask(model.Classes, model.Positive), words.Count(len(ranked.edges), "edge"),
			ranked.variables.countAll())
		body.Weights, body.WeightsNote = weightsListings(model, ranked.variables)
		if threshold := model.Threshold(); threshold.Defined() {
			p.Cards = append(p.Cards, card{"Threshold", words.Digits(threshold, 3), "the probability from which " +
				model.Classes[model.Positive] + " is called"})
		}
	}
	p.Body = body
	return p.files("network", slices.Concat([]*panel{body.Network, body.Tuning, body.Regularizer, body.Bound,
		body.Traits, body.Contrast.Panel}, body.FactorPanels, body.Scores.First, body.Scores.Rest)...)
}

// proofInWords says what the certificate covers, and what it does not.
func proofInWords(n *pipeline.Network) (proven, notProven string) {
	f := n.Fitted
	if !f.LowerBound.Defined() {
		return "Nothing: " + cmp.Or(f.Reason, "no lower bound was computed") + ".",
			"Another graph of this size may fit the samples better, " +
				"and a graph that fits well need not be the true one."
	}
	rivals := "with at most " + words.Count(f.K, "edge")
	if candidates := candidatesText(n); candidates != "" {
		rivals += " " + candidates
	}
	if n.Protocol.GivenGraph {
		rivals = "on the given graph"
	} else if n.Protocol.Constrained {
		rivals += " that meets the constraints"
	}
	given, others := "these samples", "another budget or regularizer"
	if f.Factors > 0 {
		given, others = "these samples, the hidden factors' loadings",
			"other loadings, or another budget or regularizer"
	}
	if candidatesText(n) != "" {
		others = "graphs with other pairs, or " + others
	}
	if n.Decorrelated {
		given = "these samples, once decorrelated,"
	}
	proven = fmt.Sprintf("For %s and %s, no precision matrix %s has an objective below the lower bound. ",
		given, regularizerText(f.Regularizer), rivals)
	if f.Status == precision.Optimal {
		proven += "This one reaches the bound, to within the tolerance, so none fits better."
	} else {
		proven += fmt.Sprintf("So this one has at least %s of the best possible gain over a graph with no edges.",
			words.AtLeast(f.ProvenShare))
		notProven = "A better graph may exist: " + cmp.Or(f.Reason, "the proof stopped early") + ". "
		if f.ProvenShare < 0.5 {
			notProven += "A low share may mean a loose bound rather than a poor graph, " +
				"and a stronger regularizer tightens the bound. "
		}
	}
	notProven += "The proof says nothing about " + others + ". Nor is the best-fitting graph the true one: " +
		"other samples would give other edges, and an edge is an association, not a cause."
	if f.ActiveBounds > 0 {
		notProven += fmt.Sprintf(" The result depends on M, which %s of its entries reach.",
			words.Whole(f.ActiveBounds))
	}
	return proven, notProven
}

func certificateListing(n *pipeline.Network) (l listing) {
	f := n.Fitted
	l.add("Status", 0, string(f.Status))
	for _, figure := range []struct {
		name   string
		value  pipeline.Number
		digits int
	}{{"Penalty λ", f.Penalty, 4}, {"Objective", f.Objective, 8}, {"Lower bound", f.LowerBound, 8}, {"Gap", f.Gap, 3}} {
		if figure.value.Defined() {
			l.add(figure.name, 0, words.Digits(figure.value, figure.digits))
		}
	}
	if f.BoundKind != "" {
		l.add("Bound from", 0, f.BoundKind)
	}
	if s := n.Scores; s != nil && s.Accuracy.Defined() {
		l.add("True edges found", 0, words.Percent(s.Accuracy))
		l.add("Found edges that are false", 0, words.Percent(s.FalseDetectionRate))
	}
	return l
}

func weightsListings(model *pipeline.Model, v variables) (listings []listing, note string) {
	// Many classes would each take a table for little.
	const mostClasses, genesOfEach = 12, 10
	favoured := model.Classes[model.Positive]
	if len(model.Classes) == 2 {
		listings = []listing{weightsListing(model, v, model.Positive, listedGenes)}
	} else {
		favoured = "that class against the others"
		for class := range min(len(model.Classes), mostClasses) {
			listings = append(listings, weightsListing(model, v, class, genesOfEach))
		}
	}
	note = "A positive weight means that higher expression speaks for " + favoured +
		", with the other genes held fixed. "
	if len(v.covariateTerms()) > 0 {
		note += "For a covariate, it is a higher value or the level named. "
	}
	if len(model.Classes) > mostClasses {
		note += fmt.Sprintf("These are the first %d classes, and the genes table has them all. ", mostClasses)
	}
	note += "Training does not measure how well the model classifies new samples: thetacut evaluate does."
	return listings, note
}

// weightsListing lists the genes that move one class's score most against the mean of the others'.
func weightsListing(model *pipeline.Model, v variables, favoured, count int) (l listing) {
	weights := make([]float64, len(model.Genes))
	for class, ofClass := range model.Rule.Weights {
		share := -1 / float64(len(model.Classes)-1)
		if class == favoured {
			share = 1
		}
		for gene, weight := range ofClass {
			weights[gene] += share * weight
		}
	}
	order := largest(weights, count)
	l.Head = []string{"Gene", "Weight for " + model.Classes[favoured]}
	for _, gene := range order {
		l.addGenes(v.links(gene), math.Abs(weights[gene]/weights[order[0]]), words.Signed(weights[gene], 2))
	}
	return l
}

// largest returns the indices of the count values of largest magnitude, the largest first.
func largest(values []float64, count int) []int {
	places := make([]int, len(values))
	for at := range places {
		places[at] = at
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(math.Abs(values[b]), math.Abs(values[a])) })
	return places[:min(len(places), count)]
}

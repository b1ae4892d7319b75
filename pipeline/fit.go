package pipeline

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// Network is a sparse precision matrix of named genes, with what is proven about it.
type Network struct {
	Cohort
	Log
	Protocol  Protocol `json:"protocol"`
	Estimator string   `json:"estimator"`
	Fitted    Fitted   `json:"fitted"`
	// Genes names the variables of Estimate.
	Genes    []string           `json:"genes"`
	Estimate precision.Estimate `json:"estimate"`
	// LikelihoodLoss is, for each edge, the log-likelihood lost by dropping it alone, the regularizer included.
	// It is nil for a baseline. ExactLoss says whether it comes from refits or from an approximation.
	LikelihoodLoss []float64 `json:"likelihood_loss"`
	ExactLoss      bool      `json:"exact_loss"`
	Path           []Trial   `json:"path"`
	Scores         *Scores   `json:"scores,omitempty"`
	// Correlations has each edge's plain correlation, with any hidden factors left in.
	Correlations []float64 `json:"correlations"`
	// Modules has each gene's module, numbered from 1 by size, or 0 for a gene without edges.
	Modules []int `json:"modules"`
	// Hidden is nil unless factors were asked for. SuspectsFactors says that they should have been.
	Hidden          *Hidden `json:"hidden,omitempty"`
	SuspectsFactors bool    `json:"suspects_factors,omitempty"`
	// Tests has every gene of the table. It is nil without labels.
	Tests []GeneTest `json:"tests,omitempty"`
	// Units holds the subsamples that were computed, out of Protocol.Stability.
	Units []Unit `json:"units"`
	// Result holds the certificate. That of a baseline or a custom estimator states the objective and no bound.
	Result *precision.Result `json:"-"`
	// factors is what Hidden describes.
	factors *precision.Factors
}

// Scores hold a network against the true graph and against test samples.
type Scores struct {
	// Accuracy is the share of the true edges that were found, and FalseDetectionRate the share of found edges that are
	// false.
	Accuracy           Number `json:"accuracy"`
	FalseDetectionRate Number `json:"false_detection_rate"`
	// TestLoss is ⟨S,Θ⟩ − log det Θ for the test samples' S: the paper's negative log-likelihood.
	// With hidden factors, Θ is that of the whole model, blend included.
	TestLoss Number `json:"test_negative_log_likelihood"`
}

// Fit estimates the network of a table. With labels it screens by them and pools the covariance within classes.
// If ctx ends it returns ctx's error together with the best network so far, if there is one.
func Fit(ctx context.Context, data Data, options Options) (*Network, error) {
	if err := options.validateFor(fitting); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	s, err := newStudy(data, o, false)
	if err != nil {
		return nil, err
	}
	test, err := s.ReadExternal(o.TestData, "the test table")
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(o.footprint(1+min(o.Threads, o.Stability)), memlimit.Memory()); err != nil {
		return nil, err
	}
	set, err := s.tuner.Preparer.Prepare(lists.UpTo(len(s.Samples)), o.Threads)
	if err != nil {
		return nil, err
	}
	if err := s.checkAll(set, o.requiredEdges()); err != nil {
		return nil, err
	}
	name, estimator := o.Estimators[0], o.estimators()[0]
	whole := estimation.Task{Set: set, Tuner: s.tuner, Threads: o.Threads}
	n, err := s.network(ctx, name, estimator, whole)
	if err != nil {
		return n, err
	}
	n.Scores, err = n.score(set, o.Truth, test, o.Threads)
	if err != nil || o.Stability == 0 {
		return n, err
	}
	halves := subsampler{whole: whole, graph: n.Estimate.Graph(), estimator: estimator.FixedAt(n.Fitted)}
	n.Units, err = o.Work.run(ctx, o.Threads, o.Stability, halves.unit)
	return n, err
}

// FitCovariance estimates the network of a covariance of so many samples, which it uses exactly as given.
func FitCovariance(ctx context.Context, genes []string, covariance mat.Symmetric, samples int,
	options Options) (*Network, error) {
	if err := options.validateFor(fittingCovariance); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	o.NoStandardize = true
	s := &study{Assembly: &cohort.Assembly{Cohort: Cohort{TableGenes: len(genes)}}, protocol: o.protocol(),
		log: notes.NewLogger(o.Work.OnLog)}
	set := &prepare.Set{Variables: cohort.NewGeneNames(genes, o.GeneMap, s.log).All()}
	switch {
	case covariance == nil:
		return nil, errs.Usage("there is no covariance")
	case len(genes) != covariance.SymmetricDim() || len(lists.Places(genes)) != len(genes):
		return nil, errs.Usage("the covariance needs a distinct name for each variable")
	}
	if err := o.Constraints.Check(); err != nil {
		return nil, err
	}
	if _, err := set.Genes.Resolve(o.geneLists()); err != nil {
		return nil, err
	}
	footprint := o.footprint(1)
	footprint.dataBytes = 8 * float64(len(genes)*len(genes))
	if err := footprint.check(len(genes), memlimit.Memory()); err != nil {
		return nil, err
	}
	name, estimator := o.Estimators[0], o.estimators()[0]
	var err error
	set.Covariance, err = precision.NewCovariance(covariance, samples)
	if err != nil {
		return nil, set.Explain(err)
	}
	whole := estimation.Task{Set: set, Tuner: estimation.Tuner{Selection: o.Select, EBICWeight: o.EBICWeight},
		Threads: o.Threads}
	n, err := s.network(ctx, name, estimator, whole)
	if err != nil {
		return n, err
	}
	n.Scores, err = n.score(set, o.Truth, nil, o.Threads)
	return n, err
}

func (o Options) requiredEdges() [][2]string {
	return slices.Concat(o.Graph, estimation.Plain(o.Constraints.Require))
}

// network runs the named estimator. It may return a network together with ctx's error.
func (s *study) network(ctx context.Context, name string, estimator estimation.Estimator,
	t estimation.Task) (*Network, error) {
	tests, err := s.testGenes()
	if err != nil {
		return nil, err
	}
	e, err := estimator.Fit(ctx, t)
	if e == nil {
		return nil, err
	}
	for _, warning := range e.Warnings {
		s.log.Warn("%s", warning)
	}
	if e.ActiveBounds > 0 {
		s.log.Warn("%d entries sit at their bound M, so the result depends on M", e.ActiveBounds)
	}
	if !s.protocol.Standardized {
		warnOfSmallVariances(t.Set, e.Regularizer, s.log)
	}
	n := &Network{Cohort: s.Cohort, Protocol: s.protocol, Estimator: name, Fitted: e.Fitted, Genes: t.Names(),
		Estimate: e.Estimate, Path: e.Path, Tests: tests, Correlations: t.Covariance.Correlations(e.Graph()),
		Modules: network.Modules(e.Estimate, s.protocol.Seed)}
	switch {
	case e.Hidden != nil:
		n.factors, n.Hidden = e.Hidden, s.describeFactors(e.Hidden, t.Set)
	case err == nil && s.protocol.Classifier == nil && e.Certified.SuspectsFactors():
		n.SuspectsFactors = true
		s.log.Note("strong hidden factors seem to act on these genes, and would give false edges: "+
			"%s auto estimates them beside the network", option.Factors)
	}
	n.Log = s.log.Log
	n.Result = e.Certified
	if err != nil || !e.Searched {
		return n, err
	}
	n.LikelihoodLoss, n.ExactLoss, err = e.Certified.DropCosts(ctx)
	if err != nil {
		return n, err
	}
	// The objective is −2/n times the log-likelihood, for n samples about their own mean.
	floats.Scale(float64(e.DegreesOfFreedom+1)/2, n.LikelihoodLoss)
	return n, nil
}

// warnOfSmallVariances names the genes that a regularizer flattens only because of their units.
func warnOfSmallVariances(set *prepare.Set, r Regularizer, log *notes.Logger) {
	// From this ratio on, one value of the regularizer cannot suit all genes.
	const wideRatio = 100
	// A gene without edges has θ = 1/variance, which the regularizer holds down from M or √γ on.
	largestEntry := float64(r.Value)
	if r.Kind == precision.Ridge {
		largestEntry = math.Sqrt(largestEntry)
	}
	variances := set.Covariance.Variances()
	least, most := slices.Min(variances), slices.Max(variances)
	held := slices.DeleteFunc(lists.UpTo(len(variances)), func(g int) bool {
		return !(variances[g]*largestEntry < 1 && wideRatio*variances[g] < most)
	})
	if len(held) > 0 {
		log.Warn("the variances run from %.3g to %.3g, and the regularizer keeps edges from the %d genes with the "+
			"smallest, %s: give a correlation matrix, or leave out %s",
			least, most, len(held), ids.Some(lists.Pick(set.Names(), held)), option.NoStandardize)
	}
}

// score returns nil if there is neither a true graph nor test samples. The measures are the paper's (section 5.1).
func (n *Network) score(set *prepare.Set, truth [][2]string, test *cohort.External, threads int) (*Scores, error) {
	e := n.Estimate
	if truth == nil && test == nil {
		return nil, nil
	}
	scores := &Scores{table.Undefined(), table.Undefined(), table.Undefined()}
	if truth != nil {
		found := len(network.SharedEdges(e.Graph(), set.Pairs(truth)))
		// An edge between genes that screening dropped still counts as missed.
		trueEdges := len(lists.Places(set.Genes.All().Pairs(truth)))
		scores.Accuracy = Number(float64(found) / float64(trueEdges))
		scores.FalseDetectionRate = Number(float64(len(e.Edges)-found) / float64(max(1, len(e.Edges))))
	}
	if test != nil {
		covariance, err := set.ExternalCovariance(test, threads)
		if err != nil {
			return nil, err
		}
		if n.factors != nil {
			scores.TestLoss = Number(n.factors.Loss(e, covariance))
		} else {
			scores.TestLoss = Number(e.Loss(covariance))
		}
	}
	return scores, nil
}

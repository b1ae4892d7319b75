package pipeline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/precision"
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
	LikelihoodLoss []float64             `json:"likelihood_loss"`
	ExactLoss      bool                  `json:"exact_loss"`
	Path           []Trial               `json:"path"`
	Trace          []precision.Milestone `json:"trace"`
	Scores         *Scores               `json:"scores,omitempty"`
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
	// Result holds the certificate. It is nil for a custom estimator.
	Result *precision.Result `json:"-"`
	// assessed stands in for the Result of a custom estimator.
	assessed *precision.Result
	// factors is what Hidden describes.
	factors *precision.Factors
}

// Certified returns the result whose certificate belongs to the network. That of a baseline or a custom estimator
// states the objective and no bound. It is nil for a network that was decoded from JSON.
func (n *Network) Certified() *precision.Result { return cmp.Or(n.Result, n.assessed) }

// Scores hold a network against the true graph and against test samples.
type Scores struct {
	// Accuracy is the share of the true edges that were found, and FalseDetectionRate the share of found edges that are false.
	Accuracy           Number `json:"accuracy"`
	FalseDetectionRate Number `json:"false_detection_rate"`
	// TestLoss is ⟨S,Θ⟩ − log det Θ for the test samples' S: the paper's negative log-likelihood.
	// With hidden factors, Θ is that of the whole model, blend included.
	TestLoss Number `json:"test_negative_log_likelihood"`
}

// Fit estimates the network of a table. With labels it screens by them and pools the covariance within classes.
// If ctx ends it returns ctx's error together with the best network so far, if there is one.
func Fit(ctx context.Context, data Data, options Options) (*Network, error) {
	options.Compare = ""
	if err := options.validateNetwork(); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	s, err := newStudy(data, o, false)
	if err != nil {
		return nil, err
	}
	test, err := s.external.read(o.TestData, "the test table")
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(o.footprint(1+min(o.Threads, o.Stability)), memlimit.Memory()); err != nil {
		return nil, err
	}
	set, err := s.preparer.prepare(upTo(len(s.Samples)), o.Threads)
	if err != nil {
		return nil, err
	}
	if err := s.checkAll(set, o.requiredEdges()); err != nil {
		return nil, err
	}
	name, estimator, err := o.onlyEstimator()
	if err != nil {
		return nil, err
	}
	whole := training{trainingSet: set, tuner: s.tuner, threads: o.Threads}
	network, err := s.network(ctx, name, estimator, whole)
	if err != nil {
		return network, err
	}
	network.Scores, err = set.score(network, o.Truth, test, o.Threads)
	if err != nil || o.Stability == 0 {
		return network, err
	}
	halves := subsampler{whole: whole, graph: network.Estimate.Graph(), estimator: estimator.fixedAt(network.Fitted)}
	network.Units, err = o.Work.run(ctx, o.Threads, o.Stability, halves.unit)
	return network, err
}

// FitCovariance estimates the network of a covariance of n samples, which it uses exactly as given.
func FitCovariance(ctx context.Context, genes []string, covariance mat.Symmetric, n int, options Options) (*Network, error) {
	if err := options.validateNetwork(); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	o.NoStandardize = true
	s := &study{Cohort: Cohort{TableGenes: len(genes)}, protocol: o.protocol(), log: newLogger(o.Work.OnLog)}
	set := &trainingSet{variables: newGeneNames(genes, o.GeneMap, s.log).all()}
	switch {
	case covariance == nil:
		return nil, errs.Usage("there is no covariance")
	case len(genes) != covariance.SymmetricDim() || len(indexOf(genes)) != len(genes):
		return nil, errs.Usage("the covariance needs a distinct name for each variable")
	case o.OnlyGenes != nil:
		return nil, errs.Usage("a covariance is used exactly as given, so leave out Options.OnlyGenes")
	case o.Select == SelectHoldout || o.Select == SelectCV || o.Stability > 0 || o.TestData != nil:
		return nil, errs.Usage("hold-out, cross-validation, Options.Stability and Options.TestData need samples, which a covariance does not have")
	}
	if err := o.Constraints.check(); err != nil {
		return nil, err
	}
	if _, err := set.genes.resolve(o.geneLists()); err != nil {
		return nil, err
	}
	footprint := o.footprint(1)
	footprint.dataBytes = 8 * float64(len(genes)*len(genes))
	if err := footprint.check(len(genes), memlimit.Memory()); err != nil {
		return nil, err
	}
	name, estimator, err := o.onlyEstimator()
	if err != nil {
		return nil, err
	}
	set.covariance, err = precision.NewCovariance(covariance, n)
	if err != nil {
		return nil, set.explain(err)
	}
	whole := training{trainingSet: set, tuner: tuner{selection: o.Select, ebicWeight: o.EBICWeight}, threads: o.Threads}
	network, err := s.network(ctx, name, estimator, whole)
	if err != nil {
		return network, err
	}
	network.Scores, err = set.score(network, o.Truth, nil, o.Threads)
	return network, err
}

func (o Options) onlyEstimator() (string, estimator, error) {
	if len(o.Estimators) > 1 {
		return "", nil, errs.Usage("only evaluate takes several estimators")
	}
	name := o.Estimators[0]
	return name, o.registry()[name], nil
}

func (o Options) requiredEdges() [][2]string {
	return slices.Concat(o.Graph, plain(o.Constraints.Require))
}

// network runs the named estimator. It may return a network together with ctx's error.
func (s *study) network(ctx context.Context, name string, estimator estimator, t training) (*Network, error) {
	tests, err := s.testGenes()
	if err != nil {
		return nil, err
	}
	e, err := estimator.fit(ctx, t)
	if e == nil {
		return nil, err
	}
	for _, warning := range e.warnings {
		s.log.warn("%s", warning)
	}
	if e.ActiveBounds > 0 {
		s.log.warn("%d entries sit at their bound M, so the result depends on M", e.ActiveBounds)
	}
	if !s.protocol.Standardized {
		t.warnOfSmallVariances(e.Regularizer, s.log)
	}
	n := &Network{Cohort: s.Cohort, Protocol: s.protocol, Estimator: name, Fitted: e.Fitted, Genes: t.names(), Estimate: e.Estimate,
		Path: e.path, Tests: tests, Correlations: t.covariance.Correlations(e.Graph()), Modules: modulesOf(e.Estimate, s.protocol.Seed)}
	switch {
	case e.factors != nil:
		n.factors, n.Hidden = e.factors, s.describeFactors(e.factors, t.trainingSet)
	case err == nil && s.protocol.Classifier == nil && e.result.SuspectsFactors():
		n.SuspectsFactors = true
		s.log.note("strong hidden factors seem to act on these genes, and would give false edges: Options.Factors auto estimates them beside the network")
	}
	n.Log = s.log.Log
	if e.custom {
		n.assessed = e.result
	} else {
		n.Result = e.result
	}
	if err != nil || !e.searched {
		return n, err
	}
	n.LikelihoodLoss, n.ExactLoss, err = e.result.DropCosts(ctx)
	if err != nil {
		return n, err
	}
	// The objective is −2/n times the log-likelihood, for n samples about their own mean.
	floats.Scale(float64(e.DegreesOfFreedom+1)/2, n.LikelihoodLoss)
	n.Trace = e.result.Trace
	return n, nil
}

// warnOfSmallVariances names the genes that a regularizer flattens only because of their units.
func (set *trainingSet) warnOfSmallVariances(r Regularizer, log *logger) {
	// From this ratio on, one value of the regularizer cannot suit all genes.
	const wideRatio = 100
	// A gene without edges has θ = 1/variance, which the regularizer holds down from M or √γ on.
	largestEntry := float64(r.Value)
	if r.Kind == precision.Ridge {
		largestEntry = math.Sqrt(largestEntry)
	}
	variances := set.covariance.Variances()
	least, most := slices.Min(variances), slices.Max(variances)
	held := slices.DeleteFunc(upTo(len(variances)), func(g int) bool { return !(variances[g]*largestEntry < 1 && wideRatio*variances[g] < most) })
	if len(held) > 0 {
		log.warn("the variances run from %.3g to %.3g, and the regularizer keeps edges from the %d genes with the smallest, %s: "+
			"give a correlation matrix, or leave out Options.NoStandardize", least, most, len(held), some(pick(set.names(), held)))
	}
}

// score returns nil if there is neither a true graph nor test samples. The measures are the paper's (section 5.1).
func (set *trainingSet) score(n *Network, truth [][2]string, test *externalData, threads int) (*Scores, error) {
	e := n.Estimate
	if truth == nil && test == nil {
		return nil, nil
	}
	scores := &Scores{undefined, undefined, undefined}
	if truth != nil {
		found := len(sharedEdges(e.Graph(), set.pairs(truth)))
		// An edge between genes that screening dropped still counts as missed.
		trueEdges := len(indexOf(set.genes.all().pairs(truth)))
		scores.Accuracy = Number(float64(found) / float64(trueEdges))
		scores.FalseDetectionRate = Number(float64(len(e.Edges)-found) / float64(max(1, len(e.Edges))))
	}
	if test != nil {
		covariance, err := test.covariance(set, threads)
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

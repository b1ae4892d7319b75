package pipeline

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline/internal/memlimit"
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
	// Units holds the subsamples that were computed, out of Protocol.Stability.
	Units []Unit `json:"units"`
	// Result holds the certificate. It is nil for a custom estimator.
	Result *precision.Result `json:"-"`
}

// Certified returns the result whose certificate belongs to the network.
func (n *Network) Certified() *precision.Result { return n.Result }

// Scores hold a network against the true graph and against test samples.
type Scores struct {
	// Accuracy is the share of the true edges that were found, and FalseDetectionRate the share of found edges that are false.
	Accuracy           Number `json:"accuracy"`
	FalseDetectionRate Number `json:"false_detection_rate"`
	// TestLoss is ⟨S,Θ⟩ − log det Θ for the test samples' S: the paper's negative log-likelihood.
	TestLoss Number `json:"test_negative_log_likelihood"`
}

// Fit estimates the network of a table. With labels it screens by them and pools the covariance within classes.
// If ctx ends it returns ctx's error together with the best network so far, if there is one.
func Fit(ctx context.Context, data Data, options Options) (*Network, error) {
	s, err := newStudy(data, options, false)
	if err != nil {
		return nil, err
	}
	var test *outsiders
	if s.TestData != nil {
		if test, err = s.admitOutsiders(*s.TestData, "the test table"); err != nil {
			return nil, err
		}
	}
	t, err := s.wholeTask(ctx, false)
	if err != nil {
		return nil, err
	}
	network, err := t.network(test)
	if err == nil && s.Stability > 0 {
		network.Units, err = s.Work.run(ctx, s.Threads, s.Stability, func(number, threads int) (Unit, error) {
			subsample, err := t.subsample(network, number, threads)
			return Unit{Subsample: subsample}, err
		})
	}
	return network, err
}

// FitCovariance estimates the network of a covariance of n samples, which it uses exactly as given.
func FitCovariance(ctx context.Context, genes []string, covariance mat.Symmetric, n int, options Options) (*Network, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s := &study{Options: options.withDefaults(), logger: newLogger(options.Work.OnLog), Cohort: Cohort{TableGenes: len(genes)}}
	s.NoStandardize, s.genes = true, newGeneNames(genes, options.GeneMap, s.logger)
	switch {
	case len(genes) != covariance.SymmetricDim() || len(indexOf(genes)) != len(genes):
		return nil, errs.Usage("the covariance needs a distinct name for each variable")
	case s.Select == SelectHoldout || s.Select == SelectCV || s.Stability > 0 || s.TestData != nil:
		return nil, errs.Usage("hold-out, cross-validation, --stability and --test need samples, which a covariance does not have")
	}
	_, err := s.resolveNames()
	if err = cmp.Or(err, s.checkMemory(len(genes), 1, 8*float64(len(genes)*len(genes)), memlimit.Memory())); err != nil {
		return nil, err
	}
	p := &prepared{variables: variables{s.genes, upTo(len(genes))}}
	if p.covariance, err = precision.NewCovariance(covariance, n); err != nil {
		return nil, p.explain(err)
	}
	return (&task{study: s, prepared: p, ctx: ctx, threads: s.Threads}).network(nil)
}

// wholeTask prepares all samples as one training set.
func (s *study) wholeTask(ctx context.Context, classifier bool) (*task, error) {
	copies := 1
	if s.Stability > 0 && !classifier {
		copies += min(s.Threads, s.Stability)
	} else if classifier {
		copies += min(s.Threads, s.Folds)
	}
	if err := s.checkFits(copies); err != nil {
		return nil, err
	}
	p, err := s.prepare(upTo(len(s.Samples)), s.Threads)
	if err != nil {
		return nil, err
	}
	s.reportDropped(p.dropped)
	for _, pair := range slices.Concat(s.Graph, plain(s.Constraints.Require)) {
		if len(p.pairs([][2]string{pair})) == 0 {
			return nil, errs.Data("the edge from %q to %q is required, but one of them is constant: remove that edge", pair[0], pair[1])
		}
	}
	return &task{study: s, prepared: p, ctx: ctx, threads: s.Threads, classifier: classifier}, nil
}

func (t *task) network(test *outsiders) (*Network, error) {
	if len(t.Estimators) > 1 {
		return nil, errs.Usage("only evaluate takes several estimators")
	}
	e, err := t.estimate(t.Estimators[0])
	if e == nil {
		return nil, err
	}
	n := &Network{Cohort: t.Cohort, Protocol: t.protocol(), Estimator: t.Estimators[0], Fitted: e.Fitted,
		Genes: pick(t.genes.names, t.columns), Estimate: e.Estimate, Path: e.path, Result: e.result}
	for _, warning := range e.warnings {
		t.warn("%s", warning)
	}
	if e.ActiveBounds > 0 {
		t.warn("%d entries sit at their bound M, so the result depends on M", e.ActiveBounds)
	}
	if n.Log = t.Log; err != nil {
		return n, err
	}
	if n.Estimator == L0 {
		if n.LikelihoodLoss, n.ExactLoss, err = e.result.DropCosts(t.ctx); err != nil {
			return n, err
		}
		for at := range n.LikelihoodLoss {
			n.LikelihoodLoss[at] *= float64(e.N) / 2
		}
		n.Trace = e.result.Trace
	}
	n.Scores, err = t.score(e.Estimate, test)
	return n, err
}

func (t *task) score(e precision.Estimate, test *outsiders) (*Scores, error) {
	if t.Truth == nil && test == nil {
		return nil, nil
	}
	scores := &Scores{undefined, undefined, undefined}
	if t.Truth != nil {
		// An edge between genes that screening dropped still counts as missed.
		everything := variables{t.genes, upTo(len(t.genes.names))}
		found, truth := len(shared(e.Graph(), t.pairs(t.Truth))), len(indexOfPairs(everything.pairs(t.Truth)))
		scores.Accuracy = Number(float64(found) / float64(truth))
		scores.FalseDetectionRate = Number(float64(len(e.Edges)-found) / float64(max(1, len(e.Edges))))
	}
	if test != nil {
		covariance, err := test.covariance(t.prepared, t.threads)
		if err != nil {
			return nil, err
		}
		scores.TestLoss = Number(e.Loss(covariance))
	}
	return scores, nil
}

// shared returns the indices of the graph's edges that the other has too.
func shared(graph, other [][2]int) []int {
	index, found := indexOfPairs(other), []int{}
	for at, edge := range graph {
		if _, ok := index[edge]; ok {
			found = append(found, at)
		}
	}
	return found
}

package pipeline

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// Fit estimates the network of a table. With labels it screens by them and pools the covariance within classes.
// If ctx ends it returns ctx's error together with the best network so far, if there is one.
func Fit(ctx context.Context, data Data, options Options) (*Network, error) {
	if err := options.validateFor(fitting); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	s, err := newStudy(data, o, fitting)
	if err != nil {
		return nil, err
	}
	test, err := s.ReadExternal(o.TestData, "the test table")
	if err != nil {
		return nil, err
	}
	set, err := s.tuner.Preparer.Prepare(lists.UpTo(len(s.Samples)), o.Threads)
	if err != nil {
		return nil, err
	}
	if err := s.checkAll(set, o.requiredEdges()); err != nil {
		return nil, err
	}
	p, err := s.plan(ctx, o, set)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(p.footprint(1+min(o.Threads, o.Stability)), memlimit.Memory()); err != nil {
		return nil, err
	}
	n, graph, err := s.fit(ctx, p, set, test)
	if err != nil || o.Stability == 0 {
		return n, err
	}
	n.Units, err = o.Work.run(ctx, o.Threads, o.Stability, s.subsampler(p, set, n.Fitted, graph).unit)
	return n, err
}

func (s *study) task(set *prepare.Set, threads int) estimation.Task {
	return estimation.Task{Set: set, Tuner: s.tuner, Threads: threads}
}

// fit carries out a plan, and returns the network in the table's order. Its graph comes in the numbers of the set.
// It may return both together with ctx's error.
func (s *study) fit(ctx context.Context, p plan, set *prepare.Set,
	test *cohort.External) (n *Network, graph [][2]int, err error) {
	p.record(&s.protocol)
	symbols, err := symbolsFor(p.GeneSets, set.Genes)
	if err != nil {
		return nil, nil, err
	}
	contrast, err := s.newContrast(p.Contrast)
	if err != nil {
		return nil, nil, err
	}
	var modules func() (foundModules, error)
	if set.Samples != nil {
		untilReturn, cancel := context.WithCancel(ctx)
		modules = s.startModules(untilReturn, set, p.moduleScores, p.Threads)
		defer func() {
			cancel()
			_, _ = modules() // after an error, their search must not outlive the job
		}()
	}
	// This scan comes first, so that it also serves the candidates.
	strongest, err := network.ScanPairs(ctx, p.adjusted, p.EBICWeight, p.Threads)
	if err != nil {
		return nil, nil, err
	}
	n, err = s.network(ctx, p.Estimators[0], p.estimators()[0], s.task(set.With(p.fitted), p.Threads), set.Covariance)
	if n == nil {
		return nil, nil, err
	}
	var isCut bool
	n.Pairs, isCut = network.Pairs(strongest, p.adjusted, set.Covariance, n.Estimate.Graph(), p.EBICWeight)
	if isCut {
		s.log.Note("the table of pairs ends with the %d strongest, and more may be significant", len(strongest))
	}
	if err == nil {
		n.Scores, err = s.score(ctx, p, set, n, test)
	}
	if set.Samples == nil {
		n.Modules = network.GraphModules(n.Estimate)
		n.Memberships = slices.Repeat([]Number{table.Undefined()}, len(n.Genes))
	} else if err == nil {
		err = s.addModules(ctx, n, set, modules)
	}
	if err == nil && symbols != nil {
		s.enrich(n, lists.Pick(symbols, set.Columns), p.GeneSets)
	}
	if err == nil && contrast != nil {
		err = s.compare(ctx, contrast, set, p.Threads)
		if err == nil {
			n.Contrast = contrast
		}
	}
	n.Log = s.log.Log
	n.Tests = lists.Pick(n.Tests, lists.Order(s.GenePlaces))
	n.orderSamples(s.SamplePlaces)
	return n, n.OrderGenes(lists.Pick(s.GenePlaces, set.Columns)), err
}

// FitCovariance estimates the network of a covariance of so many samples, which it uses exactly as given.
func FitCovariance(ctx context.Context, genes []string, covariance mat.Symmetric, samples int,
	options Options) (*Network, error) {
	if err := options.validateFor(fittingCovariance); err != nil {
		return nil, err
	}
	switch {
	case covariance == nil:
		return nil, errs.Usage("there is no covariance")
	case len(genes) != covariance.SymmetricDim() || len(lists.Places(genes)) != len(genes):
		return nil, errs.Usage("the covariance needs a distinct name for each variable")
	}
	o := options.withDefaults()
	o.NoStandardize, o.Decorrelate, o.Transform = true, Off, screen.None
	byName := lists.Order(genes)
	s := &study{
		Assembly: &cohort.Assembly{Cohort: Cohort{TableGenes: len(genes)}, GenePlaces: byName},
		tuner:    estimation.Tuner{Selection: o.Select, EBICWeight: o.EBICWeight},
		protocol: o.protocol(),
		log:      notes.NewLogger(o.Work.OnLog),
	}
	set := &prepare.Set{Variables: cohort.NewGeneNames(lists.Pick(genes, byName), o.GeneMap, s.log).All()}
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
	var err error
	set.Covariance, err = precision.NewCovariance(permuted{covariance, byName}, samples)
	if err != nil {
		return nil, set.Explain(err)
	}
	n, _, err := s.fit(ctx, plan{Options: o, fitted: set.Covariance, adjusted: set.Covariance}, set, nil)
	return n, err
}

// permuted is a view of a symmetric matrix with its variables in another order.
type permuted struct {
	mat.Symmetric
	order []int
}

func (p permuted) At(i, j int) float64 { return p.Symmetric.At(p.order[i], p.order[j]) }
func (p permuted) T() mat.Matrix       { return p }

func (o Options) requiredEdges() [][2]string {
	return slices.Concat(o.Graph, estimation.Plain(o.Constraints.Require))
}

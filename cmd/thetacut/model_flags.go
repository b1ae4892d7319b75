package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// modelFlags are those that evaluate, train and fit share.
type modelFlags struct {
	tableFlags
	pipeline.Options
	geneCounts      []int
	bigM            []string
	start           *flag
	geneAnnotations *table.Sheet
}

func (f *modelFlags) declare(s *flagSet) {
	f.tableFlags.declare(s)
	f.declarePreparation(s)
	f.declareEstimator(s)
	f.declareProof(s)
}

func (f *modelFlags) declarePreparation(s *flagSet) {
	s.number(&f.MinCount, "min-count", 0, "drop the genes that reach `N` in fewer than a tenth of the samples; "+
		"counts get 10 under the transform auto").
		sets(option.MinCount).needsSamples()
	choice(s, &f.Transform, "transform", screen.Auto, "CHOICES; auto goes by the values", screen.Auto, screen.None,
		screen.Log2, screen.LogCPM, screen.TMM, screen.Rank).sets(option.Transform).needsSamples()
	s.texts(&f.Adjust, "adjust", nil, "`columns` with covariates or batches to regress out").sets(option.Adjust).
		needsSamples()
	s.counts(&f.geneCounts, "genes", fmt.Sprintf("keep `N` genes: by p-value with labels (default %d), "+
		"else by variance (default all); a classifier may choose among N,N,...", pipeline.DefaultGenes)).
		sets(option.Genes, option.GeneGrid).needsSamples()
	file(s, &f.OnlyGenes, "only-genes", store.ReadGenes, "`file` of the only genes to use, without screening").
		sets(option.OnlyGenes).needsSamples()
	file(s, &f.KeepGenes, "keep-genes", store.ReadGenes, "`file` of genes that survive screening").
		sets(option.KeepGenes)
	choice(s, &f.Test, "ttest", screen.Welch, "CHOICES", screen.Welch, screen.Student)
	s.text(&f.Group, "group", "`column` whose samples stay together in splits, folds and subsamples "+
		"(default: one of subjects, if there is one)").
		sets(option.Group).needsSamples()
	s.boolean(&f.NoGroup, "no-group", "treat all samples as independent, even replicates").
		sets(option.NoGroup).needsSamples()
}

func (f *modelFlags) declareEstimator(s *flagSet) {
	s.texts(&f.Estimators, "estimator", []string{pipeline.L0}, "").offering("`names`: CHOICES", pipeline.Estimators()).
		sets(option.Estimators)
	s.counts(&f.Edges, "edges", "the edge budget `K`, or a grid K,K,... (default: tuned)").sets(option.Edges)
	choice(s, &f.Regularizer.Kind, "regularizer", precision.Ridge, "CHOICES", precision.Ridge, precision.BigM,
		precision.None).sets(option.Regularizer)
	s.numbers(&f.Values, "gamma", "the ridge's `G`, or a grid; larger is weaker (default: tuned)").sets(option.Values)
	s.texts(&f.bigM, "big-m", nil, "the bound `M` on every entry, a grid, or auto (default: tuned)").sets(option.Values)
	s.number(&f.GridTop, "grid-top", 0, "tune gamma or M among doublings of the paper's first value, "+
		"up to `F` times that").sets(option.GridTop).aboveZero()
	s.boolean(&f.Regularizer.FreeDiagonal, "free-diagonal", "leave the diagonal unregularized")
	s.numbers(&f.Penalties, "penalty", "a baseline's `lambda`, or a grid (default: tuned)").sets(option.Penalties)
	choice(s, &f.Select, "select", pipeline.SelectAuto, "how to tune: CHOICES",
		pipeline.SelectAuto, pipeline.SelectEBIC, pipeline.SelectHoldout, pipeline.SelectCV).sets(option.Select)
	s.secondTable(&f.TuningData, "tuning-table", "`table` of other samples to tune on").sets(option.TuningData).
		needsSamples()
	s.count(&f.Folds, "folds", pipeline.DefaultFolds, "folds of cross-validation").sets(option.Folds).aboveZero()
	f.EBICWeight = new(float64)
	s.number(f.EBICWeight, "ebic-weight", precision.DefaultEBICWeight,
		"weight of EBIC's term in log p; 0 is the ordinary BIC").sets(option.EBICWeight)
	file(s, &f.Constraints, "constraints", store.ReadConstraints, "JSON `file` of structural constraints").
		sets(option.Constraints)
	file(s, &f.Graph, "graph", store.ReadEdges, "fit exactly the edges in this `file`").sets(option.Graph)
}

func (f *modelFlags) declareProof(s *flagSet) {
	solver := &f.Solver
	choice(s, &solver.Method, "method", precision.Branch, "how to prove: CHOICES", precision.Branch,
		precision.CuttingPlane)
	f.start = file(s, &f.StartGraph, "start", store.ReadEdges,
		"the proof's first graph, in place of the search's: an edge `file`, glasso or mb").
		sets(option.StartGraph)
	f.start.path = func() string {
		if f.startsFromBaseline() {
			return ""
		}
		return f.start.Value.String()
	}
	choice(s, &solver.FitMethod, "fit-method", "auto", "how to fit the final graph: CHOICES", precision.FitMethods()...)
	choice(s, &solver.Matrices, "matrices", precision.AutoMatrices,
		"hold p×p matrices, or work from the samples: CHOICES",
		precision.AutoMatrices, precision.Dense, precision.MatrixFree).sets(option.Matrices)
	s.number(&solver.Gap, "gap", precision.DefaultGap, "stop at this relative gap, once the proven share is 99%")
	s.count(&solver.NodeLimit, "node-limit", 0, "stop the proof after `N` nodes (default: a modest limit on work)").
		aboveZero()
	s.duration(&solver.TimeLimit, "time-limit",
		"spend this long on each fit, such as 30s: tuning, a longer search and the proof").
		sets(option.TimeLimit).aboveZero()
	s.boolean(&solver.NoCertificate, "no-certificate", "skip the lower bound")
	s.boolean(&solver.Thorough, "require-optimal", "search and prove for longer, and exit with 3 unless optimal")
}

func (f *modelFlags) declareNodes(s *flagSet) {
	read := func(path string) (*table.Sheet, error) { return store.ReadSheet(path) }
	file(s, &f.geneAnnotations, "nodes", read, "`table` of gene annotations by which the report colours the network")
}

func (f *modelFlags) startsFromBaseline() bool {
	return slices.Contains(precision.Baselines(), f.start.Value.String())
}

// parse completes the options from the flags alone, so that a wrong flag is reported before anything is read.
func (f *modelFlags) parse(a *app) (err error) {
	f.Where, err = f.tableFlags.parse()
	if err != nil {
		return err
	}
	f.Label = f.label
	f.Positive = f.positive
	f.Missing = f.missing
	f.Seed = a.seed
	f.Threads = a.threads
	f.Work.OnLog = a.run.Log
	if f.Solver.Gap == 0 {
		f.Solver.Gap = math.SmallestNonzeroFloat64 // 0 would ask for the default
	}
	if f.startsFromBaseline() {
		f.StartFrom = f.start.Value.String()
	}
	if f.Solver.Method == precision.CuttingPlane && f.Solver.TimeLimit == 0 && f.Solver.NodeLimit == 0 {
		a.run.Log("the cutting-plane method may take a minute before it stops; --time-limit sets another limit", false)
	}
	switch {
	case f.Solver.Thorough && (f.Solver.NoCertificate || !slices.Contains(f.Estimators, pipeline.L0)):
		return usagef("--require-optimal needs a certificate, so the estimator l0 and no --no-certificate")
	case len(f.Estimators) > 1 && a.command.Name() != "evaluate":
		return usagef("only evaluate takes several estimators")
	}
	if err := f.parseGenes(a.command.Name()); err != nil {
		return err
	}
	if a.changed("min-count") && f.MinCount == 0 {
		f.MinCount = pipeline.NoMinCount
	}
	if err := f.parseRegularizer(a.changed("regularizer")); err != nil {
		return err
	}
	unread := f.Options
	if a.flags().namesFile("graph") {
		unread.Graph = [][2]string{}
	}
	return unread.Validate()
}

func (f *modelFlags) parseGenes(command string) error {
	switch {
	case slices.ContainsFunc(f.geneCounts, func(count int) bool { return count < 1 }):
		return usagef("--genes must be above 0")
	case len(f.geneCounts) == 1:
		f.Genes = f.geneCounts[0]
	case len(f.geneCounts) > 1 && command == "fit":
		return usagef("fit takes one number for --genes, since only a classifier can choose among several")
	default:
		f.GeneGrid = f.geneCounts
	}
	return nil
}

func (f *modelFlags) parseRegularizer(kindIsGiven bool) error {
	implied := precision.Ridge
	if f.bigM != nil {
		implied = precision.BigM
	}
	switch {
	case f.Values == nil && f.bigM == nil:
		return nil
	case f.Values != nil && f.bigM != nil:
		return usagef("--gamma and --big-m belong to different regularizers: give one")
	case kindIsGiven && f.Regularizer.Kind != implied:
		return usagef("--gamma implies the ridge and --big-m implies big-m, but --regularizer is %s",
			f.Regularizer.Kind)
	}
	f.Regularizer.Kind = implied
	f.Regularizer.Auto = slices.Equal(f.bigM, []string{"auto"})
	if f.Regularizer.Auto {
		return nil
	}
	for _, text := range f.bigM {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return usagef("--big-m takes numbers, or the one word auto, not %q", text)
		}
		f.Values = append(f.Values, value)
	}
	return nil
}

// begin checks the flags, takes the output path and reads the files that the flags name. The caller closes the output.
func (f *modelFlags) begin(ctx context.Context, a *app, tablePath string) (*store.Output, error) {
	if err := f.parse(a); err != nil {
		return nil, err
	}
	output, err := a.claim(ctx, tablePath)
	if err != nil {
		return nil, err
	}
	if err := a.flags().readFiles(a.run); err != nil {
		output.Close()
		return nil, err
	}
	f.GeneMap = f.geneMap
	output.GeneAnnotations = f.geneAnnotations
	return output, nil
}

// readTables reads the main table, and any for tuning or testing.
func (f *modelFlags) readTables(a *app, path string) (pipeline.Data, error) {
	options := f.readOptions(f.Options)
	data, err := a.run.ReadTable(store.RoleTable, path, options)
	if err != nil {
		return data, err
	}
	paceCollector()
	return data, a.flags().readTables(a.run, options)
}

func (f *modelFlags) checkOptimal(fitted pipeline.Fitted, where string) error {
	if f.Solver.Thorough && fitted.Status != precision.Optimal {
		return fmt.Errorf("%w%s: %s", errNotOptimal, where, fitted.Reason)
	}
	return nil
}

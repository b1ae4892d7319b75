package main

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

// modelFlags are those that evaluate, train and fit share.
type modelFlags struct {
	tableFlags
	pipeline.Options
	keepGenes, constraints, graph, start, tuningTable, nodes string
	bigM                                                     []string
	ebicWeight                                               float64
	requireOptimal                                           bool
}

func (f *modelFlags) add(a *app, command *cobra.Command) {
	a.addOutputFlag(command)
	f.tableFlags.add(command)
	flags, o := command.Flags(), &f.Options
	flags.Float64Var(&o.MinCount, "min-count", 0, "drop the genes that reach `N` in fewer than a tenth of the samples")
	flags.StringVar((*string)(&o.Transform), "transform", "none", "none, log2, log-cpm or rank")
	flags.StringSliceVar(&o.Adjust, "adjust", nil, "`columns` with covariates or batches to regress out")
	flags.IntVar(&o.Genes, "genes", 0, "keep `N` genes: by p-value with labels (default 113), else by variance (default all)")
	flags.StringVar(&f.keepGenes, "keep-genes", "", "`file` of genes that survive screening")
	flags.StringVar((*string)(&o.Test), "ttest", "welch", "welch or student")
	flags.StringVar(&o.Group, "group", "", "`column` whose samples stay together in splits, folds and subsamples")

	flags.StringSliceVar(&o.Estimators, "estimator", []string{pipeline.L0}, "`names`: l0, diagonal, glasso, mb, mb-and, adaptive, scad or clime")
	flags.IntSliceVar(&o.Edges, "edges", nil, "the edge budget `K`, or a grid K,K,... (default: tuned)")
	flags.StringVar((*string)(&o.Regularizer.Kind), "regularizer", "ridge", "ridge, big-m or none")
	flags.Float64SliceVar(&o.Values, "gamma", nil, "the ridge's `G`, or a grid; larger is weaker (default: tuned)")
	flags.StringSliceVar(&f.bigM, "big-m", nil, "the bound `M` on every entry, a grid, or auto (default: tuned)")
	flags.BoolVar(&o.Regularizer.FreeDiagonal, "free-diagonal", false, "leave the diagonal unregularized")
	flags.Float64SliceVar(&o.Penalties, "penalty", nil, "a baseline's `lambda`, or a grid (default: tuned)")
	flags.StringVar((*string)(&o.Select), "select", "auto", "how to tune: auto, ebic, holdout or cv")
	flags.StringVar(&f.tuningTable, "tuning-table", "", "`table` of other samples to tune on")
	flags.IntVar(&o.Folds, "folds", 5, "folds of cross-validation")
	flags.Float64Var(&f.ebicWeight, "ebic-weight", 0.5, "weight of EBIC's term in log p; 0 is the ordinary BIC")
	flags.StringVar(&f.constraints, "constraints", "", "JSON `file` of structural rules")
	flags.StringVar(&f.graph, "graph", "", "fit exactly the edges in this `file`")

	flags.StringVar((*string)(&o.Solver.Method), "method", "branch", "how to prove: branch or cutting-plane")
	flags.StringVar(&f.start, "start", "", "the proof's first graph, in place of the search's: an edge `file`, glasso or mb")
	flags.StringVar(&o.Solver.FitMethod, "fit-method", "auto", "how to fit the final graph: auto, rows, newton, cd-primal, cd-dual, bcd-primal, bcd-dual or lbfgs")
	flags.Float64Var(&o.Solver.Gap, "gap", 1e-4, "stop at this relative gap")
	flags.IntVar(&o.Solver.NodeLimit, "node-limit", 0, "stop the proof after `N` nodes (default: a modest limit on work)")
	flags.DurationVar(&o.Solver.TimeLimit, "time-limit", 0, "stop each proof after this long, such as 30s; lifts the limit on work")
	flags.BoolVar(&o.Solver.NoCertificate, "no-certificate", false, "skip the lower bound")
	flags.BoolVar(&f.requireOptimal, "require-optimal", false, "exit with 3 unless the gap closed")

	flags.Lookup("gamma").DefValue, flags.Lookup("penalty").DefValue = "", "" // or the help would show "[]"

	offer(command, "transform", "none", "log2", "log-cpm", "rank")
	offer(command, "ttest", "welch", "student")
	offer(command, "estimator", append(precision.Baselines(), pipeline.L0)...)
	offer(command, "regularizer", "ridge", "big-m", "none")
	offer(command, "select", "auto", "ebic", "holdout", "cv")
	offer(command, "method", "branch", "cutting-plane")
	offer(command, "fit-method", precision.FitMethods()...)
}

func (f *modelFlags) addNodesFlag(command *cobra.Command) {
	command.Flags().StringVar(&f.nodes, "nodes", "", "`table` of gene annotations by which the report colours the network")
}

// check completes the options from the flags alone, so that a wrong flag is reported before anything is read.
func (f *modelFlags) check(a *app) (err error) {
	o := &f.Options
	o.Label, o.Positive, o.Missing, o.EBICWeight = f.label, f.positive, pipeline.Missing(f.missing), &f.ebicWeight
	o.Seed, o.Threads, o.Work.OnLog = a.seed, a.threads, a.log.message
	if o.Where, _, err = f.conditions(); err != nil {
		return err
	}
	if o.Solver.Gap == 0 {
		o.Solver.Gap = math.SmallestNonzeroFloat64 // 0 would ask for the default
	}
	if slices.Contains(precision.Baselines(), f.start) {
		o.StartFrom, f.start = f.start, ""
		a.loaded = append(a.loaded, o.StartFrom)
	}
	if o.Solver.Method == precision.CuttingPlane && o.Solver.TimeLimit == 0 && o.Solver.NodeLimit == 0 {
		a.log.message("the cutting-plane method may take a minute before it stops; --time-limit sets another limit", false)
	}
	// The options read a zero as "the default", which is not what it says on a command line.
	for _, name := range []string{"genes", "folds", "splits", "test-fraction", "node-limit", "time-limit", "stability"} {
		if flag := a.command.Flags().Lookup(name); flag != nil && flag.Changed && (flag.Value.String() == "0" || flag.Value.String() == "0s") {
			return errs.Usage("--%s must be above 0", name)
		}
	}
	switch {
	case f.requireOptimal && (o.Solver.NoCertificate || !slices.Contains(o.Estimators, pipeline.L0)):
		return errs.Usage("--require-optimal needs a certificate, so the estimator l0 and no --no-certificate")
	case len(o.Estimators) > 1 && a.command.Name() != "evaluate":
		return errs.Usage("only evaluate takes several estimators")
	case f.graph != "" && len(o.Edges) > 0:
		return errs.Usage("--graph fixes the edges, so leave out --edges")
	case !(f.ebicWeight >= 0 && f.ebicWeight <= 100):
		return errs.Usage("--ebic-weight must lie between 0 and 100")
	}
	return cmp.Or(f.readRegularizer(a), o.Validate())
}

func (f *modelFlags) readRegularizer(a *app) error {
	r := &f.Regularizer
	implied := map[bool]precision.Kind{false: precision.Ridge, true: precision.BigM}[f.bigM != nil]
	switch {
	case f.Values == nil && f.bigM == nil:
		return nil
	case f.Values != nil && f.bigM != nil:
		return errs.Usage("--gamma and --big-m belong to different regularizers: give one")
	case a.changed("regularizer") && r.Kind != implied:
		return errs.Usage("--gamma implies the ridge and --big-m implies big-m, but --regularizer is %s", r.Kind)
	}
	if r.Kind, r.Auto = implied, slices.Equal(f.bigM, []string{"auto"}); r.Auto {
		return nil
	}
	for _, text := range f.bigM {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return errs.Usage("--big-m takes numbers, or the one word auto, not %q", text)
		}
		f.Values = append(f.Values, value)
	}
	return nil
}

// readFiles reads every input but the main table, and returns how to read that.
func (f *modelFlags) readFiles(a *app) (read input.Options, err error) {
	o := &f.Options
	_, columns, _ := f.conditions()
	if read, err = a.readOptions(&f.tableFlags, slices.Concat(columns, o.Adjust, []string{o.Group, o.SplitColumn})...); err != nil {
		return read, err
	}
	var errs [6]error
	o.GeneMap, errs[0] = load(a, "gene-map", f.geneMap, input.ReadGeneMap)
	o.KeepGenes, errs[1] = load(a, "keep-genes", f.keepGenes, input.ReadNames)
	o.Graph, errs[2] = load(a, "graph", f.graph, readEdges)
	o.StartGraph, errs[3] = load(a, "start", f.start, readEdges)
	o.Constraints, errs[4] = load(a, "constraints", f.constraints, func(path string) (c pipeline.Constraints, err error) {
		err = input.ReadJSON(path, &c)
		return c, err
	})
	a.page.Nodes, errs[5] = load(a, "nodes", f.nodes, input.ReadSheet)
	return read, cmp.Or(errs[:]...)
}

// readEdges tells an empty list, which is a graph, from no list.
func readEdges(path string) ([][2]string, error) {
	edges, err := input.ReadEdges(path)
	return append([][2]string{}, edges...), err
}

// readData reads every input.
func (f *modelFlags) readData(a *app, path string) (*pipeline.Data, input.Options, error) {
	read, err := f.readFiles(a)
	if err != nil {
		return nil, read, err
	}
	data, err := a.readTable("table", path, read)
	if err == nil {
		f.TuningData, err = a.readTable("tuning-table", f.tuningTable, read)
	}
	if err != nil {
		return nil, read, err
	}
	genes := len(data.Table.Genes)
	if f.Genes > 0 || f.label != "" || a.command.Name() != "fit" {
		genes = min(genes, cmp.Or(f.Genes, 113))
	}
	paceCollector(24*float64(len(data.Table.Values)) + 16*float64(genes)*float64(genes))
	return data, read, nil
}

func (f *modelFlags) naming(err error, path string) error {
	return naming(err, path, f.samples, f.constraints, f.graph, f.keepGenes, f.start)
}

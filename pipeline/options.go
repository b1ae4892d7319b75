// Package pipeline runs thetacut's jobs on tables in memory: Evaluate, Train, Predict and Fit.
//
// Each takes a context and returns typed results, touches no files, and may run in several goroutines at once.
// Messages name an option as Options.Folds, and the sample sheet as Data.Sheet. Package store reads and saves files.
// The one thing that is process-wide is OpenBLAS's thread count, which importing this package sets to one.
package pipeline

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

var (
	// ErrData is matched by errors in the data, which a retry will not cure.
	ErrData = errs.ErrData
	// ErrUsage is matched by errors in the options.
	ErrUsage = errs.ErrUsage
)

// Switch turns a step on or off, or leaves that to the job. The zero value is Auto.
type Switch string

// The positions of a Switch.
const (
	Auto Switch = "auto"
	On   Switch = "on"
	Off  Switch = "off"
)

func (s Switch) or(auto bool) bool { return s == On || s != Off && auto }

// Candidates says which pairs of genes may be edges. A proof covers the graphs on those pairs.
type Candidates string

// The sets of candidates.
const (
	// SignificantPairs are those that alone would earn EBIC's penalty for an edge.
	SignificantPairs Candidates = "significant"
	AllPairs         Candidates = "all"
)

// Options configure a job. The zero value gives the command line's defaults, but for Seed.
type Options struct {
	// Label is the column with the classes. Evaluate and Train default to the only column, or one named class or label.
	Label string
	// Positive defaults to the rarer class.
	Positive string
	Where    []Condition
	// GeneMap names probes by symbol.
	GeneMap map[string]string
	// MinCount drops the genes that seldom reach it. At 0 the transform screen.Auto chooses it, unlike at NoMinCount.
	MinCount float64
	// Transform defaults to screen.Auto.
	Transform screen.Transform
	Missing   Missing
	// Adjust lists the columns to regress out.
	Adjust []string

	// Genes is how many genes screening keeps: by default 113 with labels, and all without.
	Genes int
	// GeneGrid lists numbers of genes for a classifier to choose among in the inner folds, in place of Genes.
	GeneGrid []int
	// KeepGenes survive screening. OnlyGenes take its place.
	KeepGenes, OnlyGenes []string
	Test                 screen.Test
	// NoStandardize leaves the genes their variances.
	NoStandardize bool

	// Calibration scales a classifier's scores in the inner folds. Auto is on, and Off gives the paper's rule.
	Calibration Switch
	// Blend is the weight of the sample covariance in the discriminant rule.
	// Nil is a mixture of weights if the scores are calibrated, and otherwise 0.
	Blend *float64
	// Shrinkage mixes in rules that rest on few genes.
	// Auto is on if the scores are calibrated.
	Shrinkage Switch
	Threshold Threshold
	// Priors default to the shares of the classes in training.
	Priors Priors
	// Covariates lists columns that predict beside the genes.
	Covariates []string
	// Permutations is how often Evaluate runs again with shuffled labels, for a p-value.
	Permutations int
	// Compare is a column with another classifier's score or call, which Evaluate judges on the same samples.
	Compare string

	// Paper has Evaluate follow section 5.2 of the paper: its estimators, tuned by EBIC, and its plain rule.
	// Estimators may name some of them, PaperRidge and PaperBigM included.
	Paper bool
	// Splits defaults to 100, and TestFraction to 0.16.
	Splits       int
	TestFraction float64
	// SplitColumn fixes one split: samples with the value "train" against the rest.
	SplitColumn string
	// GeneSets are tested for over-representation in the modules of Fit.
	GeneSets []GeneSet
	// Contrast is a column with two levels, between which Fit compares the genes' correlations.
	Contrast string
	// Group is a column whose samples stay on one side of every split, fold and subsample. Without it, a column of
	// subjects is sought. Near copies stay together in any case, unless NoGroup treats all samples as independent.
	Group   string
	NoGroup bool

	// Estimators names L0, the default, any of precision.Baselines, or one of Custom.
	Estimators []string
	Custom     []Estimator
	// Regularizer defaults to the ridge. Its value is tuned among Values, or freely, unless it has one.
	Regularizer precision.Regularizer
	Values      []float64
	// GridTop, if it is not 0, has the values double from the paper's γ₀ or M₀, and end at so many times that.
	GridTop float64
	// Penalties are the λ to try for a baseline.
	Penalties []float64
	// Edges is the budget or its grid. Without it, it is tuned.
	Edges  []int
	Select Selection
	// Folds defaults to 5.
	Folds      int
	EBICWeight *float64
	TuningData *Data

	Constraints Constraints
	// Graph, if it is not nil, is fitted as it is.
	Graph [][2]string
	// StartGraph or StartFrom, a baseline's name, gives the proof its first graph in place of the search's.
	StartGraph [][2]string
	StartFrom  string
	// Solver's Threads, Start and NoSearch are set by the job.
	Solver precision.Settings

	// Decorrelate is Auto to have Fit check whether its samples are independent and Gaussian, and allow for it if they
	// are not. Off takes them as they are. So does Auto with a covariance, NoStandardize, Factors, a baseline, or
	// tuning on held-out samples.
	Decorrelate Switch
	// Candidates defaults to SignificantPairs if the samples are decorrelated, and else to AllPairs.
	Candidates Candidates
	// Factors is how many hidden factors Fit estimates beside the network, or AutoFactors.
	Factors int
	// Stability is the number of half-sized subsamples on which Fit refits.
	Stability int
	// Truth and TestData let Fit score itself.
	Truth    [][2]string
	TestData *Data

	// Seed drives the splits, folds and subsamples. The command line's default is 1.
	Seed uint64
	// Threads defaults to all processors. Results do not depend on it.
	Threads int
	Work    Work

	// coarse has l0 settle for a number of edges near the best.
	coarse bool
}

// The defaults, which are those of the paper's breast-cancer study (section 5.2) where it has one.
const (
	// DefaultGenes is how many genes screening keeps when there are labels.
	DefaultGenes        = 113
	DefaultSplits       = 100
	DefaultTestFraction = 0.16
	DefaultFolds        = 5
)

func (o Options) withDefaults() Options {
	o = o.withPaper()
	o.Transform = cmp.Or(o.Transform, screen.Auto)
	o.Missing = cmp.Or(o.Missing, MissingError)
	o.Test = cmp.Or(o.Test, screen.Welch)
	o.Splits = cmp.Or(o.Splits, DefaultSplits)
	o.TestFraction = cmp.Or(o.TestFraction, DefaultTestFraction)
	o.Select = cmp.Or(o.Select, SelectAuto)
	o.Calibration = cmp.Or(o.Calibration, Auto)
	o.Decorrelate = cmp.Or(o.Decorrelate, Auto)
	o.Shrinkage = cmp.Or(o.Shrinkage, Auto)
	o.Folds = cmp.Or(o.Folds, DefaultFolds)
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	o.Regularizer.Kind = cmp.Or(o.Regularizer.Kind, precision.Ridge)
	if o.TuningData != nil && o.Select == SelectAuto {
		o.Select = SelectHoldout
	}
	if o.SplitColumn != "" {
		o.Splits = 1
	}
	o.Estimators = slices.Clone(o.Estimators)
	for _, custom := range o.Custom {
		if !slices.Contains(o.Estimators, custom.Name()) {
			o.Estimators = append(o.Estimators, custom.Name())
		}
	}
	if len(o.Estimators) == 0 {
		o.Estimators = []string{L0}
	}
	return o
}

// geneCounts lists the numbers of genes to try, ascending. 0 keeps all.
func (o Options) geneCounts() []int {
	if len(o.GeneGrid) == 0 {
		return []int{o.Genes}
	}
	return slices.Compact(slices.Sorted(slices.Values(o.GeneGrid)))
}

func (o Options) hasValueToTune() bool {
	return estimation.HasValueToTune(o.Regularizer, o.Values) && o.GridTop != 1
}

// hasPenalized reports whether one of the estimators is a baseline with a penalty.
func (o Options) hasPenalized() bool {
	return slices.ContainsFunc(o.Estimators, func(name string) bool {
		return name != precision.Diagonal && slices.Contains(precision.Baselines(), name)
	})
}

// ReadOptions returns what a reader should know of a table for this job: which columns are no genes,
// and whether values may be missing. The sheet may be nil.
func (o Options) ReadOptions(sheet *table.Sheet) table.ReadOptions {
	return cohort.ReadOptions(sheet, o.Missing, o.Where,
		slices.Concat(o.Adjust, o.Covariates, []string{o.Group, o.SplitColumn, o.Label, o.Compare, o.Contrast}))
}

// NoMinCount is the Options.MinCount that keeps faint genes under any transform.
const NoMinCount = -1

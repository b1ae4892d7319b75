// Package pipeline runs thetacut's jobs on tables in memory: Evaluate, Train, Predict and Fit.
//
// Each takes a context and returns typed results, touches no files, and may run in several goroutines at once.
// The one thing that is process-wide is OpenBLAS's thread count, which importing this package sets to one.
package pipeline

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

var (
	// ErrData is matched by errors in the data, which a retry will not cure.
	ErrData = errs.ErrData
	// ErrUsage is matched by errors in the options.
	ErrUsage = errs.ErrUsage
)

// Missing says what to do about missing values. The zero value is MissingError.
type Missing string

// The ways to treat missing values. A value that is missing only outside training gets the training mean.
const (
	MissingError     Missing = "error"
	MissingDropGenes Missing = "drop-genes"
	MissingImpute    Missing = "impute"
)

// Selection is a way to tune. The zero value is SelectAuto.
type Selection string

// The ways to tune.
const (
	// SelectAuto is EBIC, except that a classifier's regularizer is chosen by inner cross-validation.
	SelectAuto Selection = "auto"
	SelectEBIC Selection = "ebic"
	// SelectHoldout scores by the likelihood of a third of the samples, or of Options.TuningData.
	SelectHoldout Selection = "holdout"
	// SelectCV scores by K-fold cross-validated likelihood.
	SelectCV Selection = "cv"
)

// L0 is the name of thetacut's own estimator.
const L0 = "l0"

// Estimator is a caller's own estimator. It is called from several goroutines at once.
type Estimator interface {
	Name() string
	Estimate(ctx context.Context, covariance *precision.Covariance) (precision.Estimate, error)
}

// Options configure a job. The zero value gives the command line's defaults.
type Options struct {
	// Label is the column with the classes. Evaluate and Train default to the only column, or one named class or label.
	Label string
	// Positive defaults to the rarer class.
	Positive string
	Where    []Condition
	// GeneMap names probes by symbol.
	GeneMap   map[string]string
	MinCount  float64
	Transform screen.Transform
	Missing   Missing
	// Adjust lists the columns to regress out.
	Adjust []string

	// Genes is how many genes screening keeps: by default 113 with labels, and all without.
	Genes     int
	KeepGenes []string
	Test      screen.Test
	// NoStandardize leaves the genes their variances.
	NoStandardize bool

	// Splits defaults to 100, and TestFraction to 0.16.
	Splits       int
	TestFraction float64
	// SplitColumn fixes one split: samples with the value "train" against the rest.
	SplitColumn string
	// Group is a column whose samples stay on one side of every split, fold and subsample.
	Group string

	// Estimators names L0, the default, any of precision.Baselines, or one of Custom.
	Estimators []string
	Custom     []Estimator
	// Regularizer defaults to the ridge. Its value is tuned among Values, or freely, unless it has one.
	Regularizer precision.Regularizer
	Values      []float64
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
}

// The defaults, which are those of the paper's breast-cancer study (section 5.2) where it has one.
const (
	// DefaultGenes is how many genes screening keeps when there are labels.
	DefaultGenes        = 113
	DefaultSplits       = 100
	DefaultTestFraction = 0.16
	DefaultFolds        = 5
)

// Estimators lists the names of the built-in estimators.
func Estimators() []string { return append([]string{L0}, precision.Baselines()...) }

// Limits of size, far above what an analysis needs.
const (
	mostRepeats = 100_000
	mostClasses = 100
)

func (o Options) withDefaults() Options {
	o.Missing, o.Select, o.Test = cmp.Or(o.Missing, MissingError), cmp.Or(o.Select, SelectAuto), cmp.Or(o.Test, screen.Welch)
	o.Splits, o.TestFraction, o.Folds = cmp.Or(o.Splits, 100), cmp.Or(o.TestFraction, 0.16), cmp.Or(o.Folds, 5)
	o.Threads, o.Transform = cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), cmp.Or(o.Transform, screen.None)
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

// Validate reports options that make no sense whatever the data. The error matches ErrUsage.
func (o Options) Validate() error {
	o = o.withDefaults()
	switch {
	case o.Missing != MissingError && o.Missing != MissingDropGenes && o.Missing != MissingImpute:
		return errs.Usage("--missing is %q; choose error, drop-genes or impute", o.Missing)
	case o.Select != SelectAuto && o.Select != SelectEBIC && o.Select != SelectHoldout && o.Select != SelectCV:
		return errs.Usage("--select is %q; choose auto, ebic, holdout or cv", o.Select)
	case o.Regularizer.Kind != precision.Ridge && o.Regularizer.Kind != precision.BigM && o.Regularizer.Kind != precision.None:
		return errs.Usage("--regularizer is %q; choose ridge, big-m or none", o.Regularizer.Kind)
	case o.TuningData != nil && o.Select != SelectHoldout:
		return errs.Usage("--tuning-table serves --select holdout, not %s", o.Select)
	case o.Splits < 1 || o.Splits > mostRepeats || o.Stability < 0 || o.Stability > mostRepeats:
		return errs.Usage("--splits and --stability must lie between 1 and %d", mostRepeats)
	case !(o.TestFraction > 0 && o.TestFraction < 1):
		return errs.Usage("--test-fraction must lie between 0 and 1, not %g", o.TestFraction)
	case o.Genes < 0 || o.Threads < 0 || !(o.MinCount >= 0) || slices.ContainsFunc(o.Edges, func(k int) bool { return k < 0 }):
		return errs.Usage("--genes, --threads, --min-count and --edges cannot be negative")
	case slices.ContainsFunc(slices.Concat(o.Values, o.Penalties), func(v float64) bool { return !(v >= 1e-150 && v <= 1e150) }):
		return errs.Usage("--gamma, --big-m and --penalty must be positive and finite")
	case o.Folds < 2 || o.Folds > 100:
		return errs.Usage("--folds must lie between 2 and 100, not %d", o.Folds)
	case o.Graph != nil && len(o.Edges) > 0:
		return errs.Usage("--graph fixes the edges, so leave out --edges")
	case o.StartFrom != "" && !slices.Contains(precision.Baselines(), o.StartFrom):
		return errs.Usage("no baseline is named %q; choose one of %v", o.StartFrom, precision.Baselines())
	}
	return cmp.Or(o.Transform.Validate(), o.Test.Validate(), o.Solver.Validate(), o.Work.validate(), o.validateEstimators())
}

func (o Options) validateEstimators() error {
	for at, name := range o.Estimators {
		if slices.Contains(o.Estimators[:at], name) {
			return errs.Usage("--estimator names %q twice", name)
		}
		if name != L0 && !slices.Contains(precision.Baselines(), name) && o.custom(name) == nil {
			return errs.Usage("--estimator is %q; choose %s or one of %v", name, L0, precision.Baselines())
		}
	}
	if !slices.Contains(o.Estimators, L0) && (o.Graph != nil || !o.Constraints.isEmpty()) {
		return errs.Usage("--graph and --constraints apply only to the estimator %s", L0)
	}
	hasBaseline := slices.ContainsFunc(o.Estimators, func(name string) bool { return name != "diagonal" && slices.Contains(precision.Baselines(), name) })
	switch {
	case !slices.Contains(o.Estimators, L0) && len(o.Values) > 0:
		return errs.Usage("--gamma and --big-m apply only to the estimator %s; a baseline takes --penalty", L0)
	case len(o.Penalties) > 0 && !hasBaseline:
		return errs.Usage("--penalty applies only to a baseline such as glasso; %s takes --gamma or --big-m", L0)
	case len(o.Penalties) > 0 && len(o.Edges) > 0 && !slices.Contains(o.Estimators, L0):
		return errs.Usage("--penalty and --edges both set a baseline's sparsity: give one")
	}
	return nil
}

func (o Options) custom(name string) Estimator {
	for _, e := range o.Custom {
		if e.Name() == name {
			return e
		}
	}
	return nil
}

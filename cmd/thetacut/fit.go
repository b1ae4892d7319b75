package main

import (
	"cmp"
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
)

type fitFlags struct {
	modelFlags
	work       workFlags
	covariance bool
	n          int
	factors    string
}

func (a *app) fitCommand() *cobra.Command {
	var f fitFlags
	command := &cobra.Command{
		Use:   "fit TABLE -o DIR",
		Short: "Estimate a sparse gene network, with its certificate",
		Example: `  thetacut fit expression.parquet --genes 500 -o network
  thetacut fit s.csv --covariance --n 200 --edges 10 --big-m 0.5 --free-diagonal -o exact`,
		Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error { return a.fit(c.Context(), args[0], &f) },
	}
	s := a.flagsOf(command)
	a.declareOutput(s)
	s.boolean(&f.covariance, "covariance", "TABLE is a named square covariance matrix, used exactly as given").
		sets(option.Covariance)
	s.count(&f.n, "n", 0, "number of samples behind --covariance")
	s.boolean(&f.NoStandardize, "no-standardize", "do not scale the genes to unit variance").sets(option.NoStandardize)
	choice(s, &f.Decorrelate, "decorrelate", pipeline.Auto, "allow for samples that are alike or not Gaussian: CHOICES",
		pipeline.Auto, pipeline.On, pipeline.Off).sets(option.Decorrelate)
	choice(s, &f.Candidates, "candidates", "", "the pairs that may be edges: CHOICES (default: "+
		"significant if decorrelated)", pipeline.SignificantPairs, pipeline.AllPairs).sets(option.Candidates)
	s.text(&f.factors, "factors", "estimate `N` hidden factors beside the network, or auto (default: "+
		"as the check of the samples finds)").
		sets(option.Factors)
	file(s, &f.GeneSets, "gene-sets", store.ReadGeneSets, "GMT `file` of gene sets to test the modules against").
		sets(option.GeneSets)
	s.text(&f.Contrast, "contrast", "`column` with two levels, between which the correlations are compared").
		sets(option.Contrast).needsSamples()
	s.count(&f.Stability, "stability", 0, "refit on `B` subsamples, and report how often each edge appears").
		sets(option.Stability).needsSamples().aboveZero()
	file(s, &f.Truth, "truth", store.ReadEdges, "`file` of the true edges, for accuracy and false detection rate").
		sets(option.Truth)
	s.secondTable(&f.TestData, "test", "`table` of test samples, for their likelihood").sets(option.TestData).
		needsSamples()
	f.declare(s)
	f.declareNodes(s)
	f.work.declare(a, s, "subsamples")
	return command
}

func (f *fitFlags) check(a *app) error {
	switch {
	case f.covariance && f.n < 1:
		return usagef("--covariance needs the number of samples: give it with --n")
	case !f.covariance && a.changed("n"):
		return usagef("--n goes with --covariance")
	case f.work.shard != "" && f.Stability == 0:
		return usagef("--shard divides the subsamples of --stability, so give that too")
	}
	for _, flag := range a.flags() {
		if f.covariance && flag.needSamples && flag.Changed {
			return usagef("--%s needs samples, and --covariance has none", flag.Name)
		}
	}
	if err := f.parseFactors(); err != nil {
		return err
	}
	// The library cannot tell 0 factors from none asked for.
	if f.factors != "" && f.Decorrelate == pipeline.Auto {
		f.Decorrelate = pipeline.Off
	}
	return f.work.parse(&f.Work)
}

func (f *fitFlags) parseFactors() error {
	if f.factors == "auto" {
		f.Factors = pipeline.AutoFactors
		return nil
	}
	count, err := strconv.Atoi(cmp.Or(f.factors, "0"))
	if err != nil || count < 0 {
		return usagef("--factors takes a number of factors or the word auto, not %q", f.factors)
	}
	f.Factors = count
	return nil
}

func (a *app) fit(ctx context.Context, path string, f *fitFlags) error {
	if err := f.check(a); err != nil {
		return err
	}
	output, err := f.begin(ctx, a, path)
	if err != nil {
		return err
	}
	defer output.Close()
	data, covariance, err := f.readInput(a, path)
	if err != nil {
		return err
	}
	if err := f.work.divide(a, output, data, &f.Options); err != nil {
		return err
	}
	watched, stop := a.log.watch(ctx)
	network, jobErr := f.run(watched, data, covariance)
	stop()
	if err := output.SaveNetwork(network, jobErr); err != nil {
		return err
	}
	return f.checkOptimal(network.Fitted, "")
}

// readInput reads the table or, with --covariance, the covariance. The other is left empty.
func (f *fitFlags) readInput(a *app, path string) (data pipeline.Data, covariance store.Covariance, err error) {
	if !f.covariance {
		data, err = f.readTables(a, path)
		return data, covariance, err
	}
	covariance, err = a.run.ReadCovariance(path, f.n)
	paceCollector()
	return data, covariance, err
}

func (f *fitFlags) run(ctx context.Context, data pipeline.Data, s store.Covariance) (*pipeline.Network, error) {
	if f.covariance {
		return pipeline.FitCovariance(ctx, s.Genes, s.Matrix, f.n, f.Options)
	}
	return pipeline.Fit(ctx, data, f.Options)
}

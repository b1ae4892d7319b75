package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/internal/report"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

type fitFlags struct {
	modelFlags
	work        workFlags
	covariance  bool
	n           int
	truth, test string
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
	f.add(a, command)
	f.addNodesFlag(command)
	flags := command.Flags()
	flags.BoolVar(&f.covariance, "covariance", false, "TABLE is a named square covariance matrix, used exactly as given")
	flags.IntVar(&f.n, "n", 0, "number of samples behind --covariance")
	flags.BoolVar(&f.NoStandardize, "no-standardize", false, "do not scale the genes to unit variance")
	flags.IntVar(&f.Stability, "stability", 0, "refit on `B` subsamples, and report how often each edge appears")
	flags.StringVar(&f.truth, "truth", "", "`file` of the true edges, for accuracy and false detection rate")
	flags.StringVar(&f.test, "test", "", "`table` of test samples, for their likelihood")
	f.work.add(command, "subsamples")
	return command
}

func (f *fitFlags) check(a *app) error {
	switch {
	case f.covariance && f.n < 1:
		return errs.Usage("--covariance needs the number of samples: give it with --n")
	case !f.covariance && a.changed("n"):
		return errs.Usage("--n goes with --covariance")
	case f.work.shard != "" && f.Stability == 0:
		return errs.Usage("--shard divides the subsamples of --stability, so give that too")
	}
	for _, name := range []string{"samples", "label", "where", "min-count", "transform", "adjust", "genes", "group", "tuning-table", "test", "stability"} {
		if f.covariance && a.changed(name) {
			return errs.Usage("--%s needs samples, and --covariance has none", name)
		}
	}
	return cmp.Or(f.work.check(a, &f.Work), f.modelFlags.check(a))
}

func (a *app) fit(ctx context.Context, path string, f *fitFlags) (err error) {
	if err := f.check(a); err != nil {
		return err
	}
	if err := a.claim(ctx, path); err != nil {
		return err
	}
	defer a.target.Close()
	if f.Truth, err = load(a, "truth", f.truth, readEdges); err != nil {
		return err
	}
	job, err := f.read(a, path)
	if err != nil {
		return err
	}
	journal, err := f.work.journal(a, &f.Work, "subsamples")
	if err != nil {
		return err
	}
	defer journal.Close()
	network, err := job(ctx)
	if err = f.naming(err, path); network == nil {
		return err
	}
	return cmp.Or(a.publishNetwork(network, nil, err, func(folder *results.Folder) {
		folder.Network(network, "")
		a.writeShard(folder, f.Work, results.Shard{Network: network})
	}), f.checkOptimal(network))
}

// read reads the inputs, and returns the job to run on them.
func (f *fitFlags) read(a *app, path string) (func(context.Context) (*pipeline.Network, error), error) {
	if !f.covariance {
		data, read, err := f.readData(a, path)
		if err == nil {
			f.TestData, err = a.readTable("test", f.test, read)
		}
		return func(ctx context.Context) (*pipeline.Network, error) { return pipeline.Fit(ctx, *data, f.Options) }, err
	}
	if _, err := f.readFiles(a); err != nil {
		return nil, err
	}
	var covariance *mat.SymDense
	genes, err := load(a, "covariance", path, func(path string) (genes []string, err error) {
		genes, covariance, err = input.ReadCovariance(path)
		return genes, err
	})
	if err != nil {
		return nil, err
	}
	a.page.Read = []string{fmt.Sprintf("a covariance of %d genes, from %d samples", len(genes), f.n)}
	a.log.message(fmt.Sprintf("read %s: %s", path, a.page.Read[0]), false)
	paceCollector(24 * float64(len(genes)*len(genes)))
	return func(ctx context.Context) (*pipeline.Network, error) {
		return pipeline.FitCovariance(ctx, genes, covariance, f.n, f.Options)
	}, nil
}

// publishNetwork has `fill` write the result's own files. The model is nil unless the network was trained.
func (a *app) publishNetwork(n *pipeline.Network, model *pipeline.Model, jobErr error, fill func(*results.Folder)) error {
	err := a.publish(jobErr, func(folder *results.Folder) {
		a.log.all(n.Notes, n.Warnings)
		if _, failed := n.Stability(); failed > 0 {
			a.log.message(fmt.Sprintf("%d of %d subsamples could not be fitted, and are left out of the stability", failed, len(n.Units)), true)
		}
		if fill(folder); a.page.Shard == "" && !a.page.Interrupted {
			folder.Files([]report.File{report.NetworkMultiQC(filepath.Base(a.target.Dir), n)}, nil)
		}
		if !a.noReport {
			folder.Files(report.Network(a.page, n, model))
		}
	})
	if err == nil {
		a.summarize(report.NetworkText(a.page, n))
	}
	return err
}

func (f *modelFlags) checkOptimal(n *pipeline.Network) error {
	if f.requireOptimal && n.Fitted.Status != precision.Optimal {
		return fmt.Errorf("%w: %s", errNotOptimal, n.Fitted.Reason)
	}
	return nil
}

package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/simulate"
)

func (a *app) simulateCommand() *cobra.Command {
	o := simulate.Options{Edges: new(int), Sparsity: new(float64), ValidationSize: new(int), TestSize: new(int)}
	command := &cobra.Command{
		Use:   "simulate -o DIR",
		Short: "Draw synthetic data with a known network",
		Long: "Writes the tables expression, validation and test, the true edges as truth and, with classes, " +
			"samples.csv.",
		Example: `  thetacut simulate --genes 200 --n 200 --edges 199 -o data
  thetacut simulate --genes 2000 --design block --classes 2 --class-sizes 34,99 -o cohort`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return a.simulate(c.Context(), o) },
	}
	s := a.flagsOf(command)
	a.declareOutput(s)
	s.count(&o.Genes, "genes", 200, "number of genes").sets(option.Genes)
	s.count(&o.Samples, "n", 200, "number of samples").sets(option.Samples)
	s.count(o.Edges, "edges", 0, "number of true edges (default: by --sparsity, and at most 5 for each gene)").
		sets(option.Edges)
	s.number(o.Sparsity, "sparsity", simulate.DefaultSparsity, "share of all pairs that are edges")
	choice(s, &o.Design, "design", simulate.Designs[0], "the graph: CHOICES", simulate.Designs...).sets(option.Design)
	s.number(&o.Condition, "condition", 0, "condition number of the precision matrix (default: the number of genes)").
		sets(option.Condition)
	s.count(&o.Factors, "factors", 0, "number of hidden factors that act on all genes").sets(option.Factors)
	s.number(&o.FactorShare, "factor-share", simulate.DefaultFactorShare, "their share of the variance").
		sets(option.FactorShare).aboveZero()
	s.count(&o.Classes, "classes", 0, "number of classes (default: 1, or as many as --class-sizes has)").
		sets(option.Classes).aboveZero()
	s.counts(&o.ClassSizes, "class-sizes", "samples in each class, in place of --n").sets(option.ClassSizes)
	s.count(&o.Informative, "informative", 100, "number of genes whose means differ between classes")
	s.number(&o.Effect, "effect", 0.4, "that difference, in standard deviations").sets(option.Effect)
	s.count(o.ValidationSize, "validation-size", 0,
		"samples in the validation table; 0 skips it (default: half of --n)")
	s.count(o.TestSize, "test-size", 0, "samples in the test table; 0 skips it (default: five times --n)").
		sets(option.TestSize)
	return command
}

// ifGiven returns a flag's value, or nil if the flag was not given.
func ifGiven[T int | float64](a *app, flag string, value *T) *T {
	if a.changed(flag) {
		return value
	}
	return nil
}

func (a *app) simulate(ctx context.Context, o simulate.Options) error {
	o.Seed = a.seed
	o.Edges = ifGiven(a, "edges", o.Edges)
	o.Sparsity = ifGiven(a, "sparsity", o.Sparsity)
	o.ValidationSize = ifGiven(a, "validation-size", o.ValidationSize)
	o.TestSize = ifGiven(a, "test-size", o.TestSize)
	simulation, err := simulate.New(o)
	if err != nil {
		return err
	}
	output, err := a.claim(ctx)
	if err != nil {
		return err
	}
	defer output.Close()
	return output.SaveSimulation(ctx, simulation)
}

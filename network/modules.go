package network

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/network/internal/modules"
)

// MostModuleGenes is the most genes that Modules should be given. Its time grows with their square.
const MostModuleGenes = 30_000

// Modules finds the groups of genes that rise and fall together. It takes centred normal scores, with a gene in each
// row, the groups of replicates or nil, and the degrees of freedom.
// Modules are numbered from 1 by their size, and a gene without one has 0.
// A gene's membership is its correlation with the sum of its module's other genes, or NaN.
func Modules(ctx context.Context, scores *mat.Dense, groups []string, degreesOfFreedom,
	threads int) (moduleOf []int, memberships []float64, err error) {
	moduleOf, memberships, err = modules.Find(ctx, scores, groups, degreesOfFreedom, threads)
	for g, module := range moduleOf {
		if module == 0 {
			memberships[g] = math.NaN()
		}
	}
	return moduleOf, memberships, err
}

// Members lists the genes of each module, from module 1 on.
func Members(moduleOf []int) (members [][]int) {
	for gene, module := range moduleOf {
		for len(members) < module {
			members = append(members, nil)
		}
		if module > 0 {
			members[module-1] = append(members[module-1], gene)
		}
	}
	return members
}

// ModuleScore returns the mean of some standardized genes in each sample, scaled to a variance of 1.
// The values have a gene in each row.
func ModuleScore(values *mat.Dense, genes []int) []float64 {
	_, samples := values.Dims()
	score := make([]float64, samples)
	addStandardized := func(to, row []float64) {
		mean, deviation := stat.MeanStdDev(row, nil)
		if deviation > 0 {
			floats.AddScaled(to, 1/deviation, row)
			floats.AddConst(-mean/deviation, to)
		}
	}
	sum := make([]float64, samples)
	for _, g := range genes {
		addStandardized(sum, values.RawRowView(g))
	}
	addStandardized(score, sum)
	return score
}

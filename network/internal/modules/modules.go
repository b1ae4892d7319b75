// Package modules finds the groups of genes that rise and fall together.
//
// Nearest neighbours seed the groups, the samples refine them, and five folds of the samples vote. Only what beats
// chance is kept. Nothing is random, and ties go to the first gene.
package modules

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/spectrum"
	"github.com/thetacut/thetacut/internal/vectors"
)

// Find takes centred normal scores, with a gene in each row, and the samples' groups or nil.
// It returns each gene's module, or 0, and its correlation with the sum of that module's other genes.
func Find(ctx context.Context, scores *mat.Dense, groups []string, degreesOfFreedom,
	threads int) ([]int, []float64, error) {
	genes, samples := scores.Dims()
	z := unitRows(scores, lists.UpTo(samples))
	// With fewer samples, a fold would leave too few for any correlation.
	if genes < leastModule || degreesOfFreedom < folds {
		return make([]int, genes), make([]float64, genes), nil
	}
	flat, leading, err := flatten(z, degreesOfFreedom)
	if err != nil {
		return nil, nil, err
	}
	links, err := nearestNeighbours(ctx, unitRows(flat, lists.UpTo(samples)), threads)
	if err != nil {
		return nil, nil, err
	}
	// Dealing the samples out along the leading component makes the folds alike.
	ranks := lists.Order(lists.Order(leading))
	runs := make([]labels, folds)
	parallel.For(threads, folds, func(_, fold int) {
		kept := slices.DeleteFunc(lists.UpTo(samples), func(s int) bool { return ranks[s]%folds == fold })
		rows := unitRows(flat, kept)
		runs[fold] = refine(ctx, rows, seed(rows, links), threads)
	})
	// The component's sign is arbitrary, and must not break a tie.
	slices.SortFunc(runs, slices.Compare)
	found := beyondChance(z, vote(runs), degreesOfFreedom, designEffect(z, groups))
	return found, memberships(z, found), ctx.Err()
}

// unitRows returns some columns of x, with each row scaled to length 1.
func unitRows(x *mat.Dense, columns []int) *mat.Dense {
	rows, _ := x.Dims()
	unit := mat.NewDense(rows, len(columns), nil)
	for g := range rows {
		from, to := x.RawRowView(g), unit.RawRowView(g)
		for at, column := range columns {
			to[at] = from[column]
		}
		vectors.Normalize(to)
	}
	return unit
}

// flatten takes the square root of z's singular values, so that a few dominant factors do not absorb all genes.
// It also returns each sample's score on the leading component.
func flatten(z *mat.Dense, degreesOfFreedom int) (flat *mat.Dense, leading []float64, err error) {
	// A smaller share of the largest eigenvalue is rounding.
	const rounding = 1e-8
	components, ok := spectrum.Of(z, 1)
	if !ok {
		return nil, nil, errors.New("no modules can be found, since the samples' eigenvalues did not converge")
	}
	count := len(components.Eigenvalues)
	largest := components.Eigenvalues[count-1]
	leading = components.LeadingScores()
	flat = components.Reweigh(func(at int, eigenvalue float64) float64 {
		if count-at <= degreesOfFreedom && eigenvalue > rounding*largest {
			return math.Pow(eigenvalue, -0.125)
		}
		return 0
	})
	return flat, leading, nil
}

// designEffect is the factor by which replicates raise the variance of a correlation between independent genes.
func designEffect(z *mat.Dense, groups []string) float64 {
	members := map[string][][]float64{}
	effect := 1.0
	for s, group := range groups {
		sample := mat.Col(nil, s, z)
		vectors.Normalize(sample)
		for _, replicate := range members[group] {
			effect += 2 * math.Pow(floats.Dot(sample, replicate), 2) / float64(len(groups))
		}
		members[group] = append(members[group], sample)
	}
	return effect
}

// beyondChance drops the genes that hardly follow their module, and then the modules that noise could give.
func beyondChance(z *mat.Dense, found labels, degreesOfFreedom int, designEffect float64) labels {
	genes, samples := z.Dims()
	freedom := float64(degreesOfFreedom - 1)
	t := -distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(membershipLevel / float64(genes))
	for g, membership := range memberships(z, found) {
		if !(membership > t/math.Sqrt(t*t+freedom)) {
			found[g] = 0
		}
	}
	found = found.tidy(leastModule)

	sums, sizes := found.sums(z), found.sizes()
	isReal := make([]bool, len(sizes))
	for module := 1; module < len(sizes); module++ {
		sum, m := sums[module], float64(sizes[module])
		squares := floats.Dot(sum, sum)
		r := min(mostCorrelation, max(0, (squares-m)/(m*(m-1))))
		// The kurtosis is 3 for Gaussian scores, and large where a few samples make the module.
		kurtosis := float64(samples) * math.Pow(floats.Norm(sum, 4), 4) / (squares * squares)
		evidence := -float64(degreesOfFreedom) * min(1, 3/kurtosis) / 2 * ((m-1)*math.Log1p(-r) + math.Log1p((m-1)*r))
		isReal[module] = evidence/designEffect > combin.LogGeneralizedBinomial(float64(genes), m)+leastEvidence
	}
	for g, module := range found {
		if !isReal[module] {
			found[g] = 0
		}
	}
	return found.tidy(leastModule)
}

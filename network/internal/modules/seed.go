package modules

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels/pairscan"
)

// nearestNeighbours links each row to those with which it has the largest cosines. It forms no p×p matrix.
func nearestNeighbours(ctx context.Context, rows *mat.Dense, threads int) ([]matrix.Pair, error) {
	genes, samples := rows.Dims()
	scanner := pairscan.New(covariance.Samples{X: rows.RawMatrix().Data, N: samples})
	floor := closeCosine(scanner, genes)
	nearest := pairscan.NewPartners(genes, neighbours)
	var lock sync.Mutex
	err := scanner.Scan(ctx, threads, func() float64 { return floor }, func(found []matrix.Entry) {
		lock.Lock()
		defer lock.Unlock()
		for _, e := range found {
			if e.Value > 0 {
				nearest.Offer(e)
			}
		}
	})
	return nearest.Pairs(), err
}

// closeCosine estimates the cosine that pairsPerGene pairs for each gene exceed, from a fixed draw of pairs.
// In a small table all pairs are close enough.
func closeCosine(scanner *pairscan.Scanner, genes int) float64 {
	// So many drawn pairs lie above it, which gives their share to about a tenth.
	const above, mostSmall = 100, 2000
	if genes <= mostSmall {
		return 0
	}
	random := rand.New(rand.NewPCG(0, 0))
	drawn := make([]float64, above*matrix.CountPairs(genes)/(pairsPerGene*genes))
	for at := range drawn {
		drawn[at] = scanner.Correlation(matrix.RandomPair(random, genes))
	}
	slices.Sort(drawn)
	return math.Max(0, drawn[len(drawn)-above])
}

// ward is Ward's method, whose cost is the rise in the sum of squares within the clusters.
type ward struct {
	means *mat.Dense
	// squares holds each mean's squared length.
	sizes, squares []float64
}

func (w ward) cost(a, b int) float64 {
	squares := w.squares[a] - 2*floats.Dot(w.means.RawRowView(a), w.means.RawRowView(b)) + w.squares[b]
	return squares / (1/w.sizes[a] + 1/w.sizes[b])
}

func (w ward) join(into, from int) {
	size := w.sizes[into] + w.sizes[from]
	mean := w.means.RawRowView(into)
	floats.Scale(w.sizes[into]/size, mean)
	floats.AddScaled(mean, w.sizes[from]/size, w.means.RawRowView(from))
	w.sizes[into], w.squares[into] = size, floats.Dot(mean, mean)
}

// seed makes the first groups, along the links only.
func seed(rows *mat.Dense, links []matrix.Pair) labels {
	genes, _ := rows.Dims()
	method := ward{means: mat.DenseCopyOf(rows), sizes: slices.Repeat([]float64{1}, genes)}
	for g := range genes {
		method.squares = append(method.squares, floats.Dot(rows.RawRowView(g), rows.RawRowView(g)))
	}
	return cluster(genes, links, method, mostWardCost).tidy(leastSeed)
}

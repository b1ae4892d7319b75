package network

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/vectors"
	"github.com/thetacut/thetacut/progress"
)

// Difference is a pair of genes whose correlation differs between two levels.
type Difference struct {
	I            int        `json:"i"`
	J            int        `json:"j"`
	Correlations [2]float64 `json:"correlations"`
	QValue       float64    `json:"q_value"`
}

const (
	// ContrastPermutations is the number of permutations of the levels. The least q-value is one over that plus one.
	ContrastPermutations = 99
	// DifferingQValue is the false discovery rate up to which a difference is listed.
	DifferingQValue = 0.1
	// No more differences are listed than this, which keeps the table small enough to open.
	mostDifferences = 1_000_000
	// Each permutation looks at a draw of at most so many genes, so that a whole array takes seconds.
	mostPermutedGenes = 2500
	// Changes are counted in so many equal bins.
	changeBins = 1 << 13
)

// Contrast returns the pairs whose correlation differs between two levels, from the most changed, and how many there
// are in all. It forms no p×p matrix.
//
// The scores have a gene in each row, as normal scores within each level. Levels has 0 or 1 for each sample, and
// shuffle gives the levels of a numbered permutation. A pair's q-value is the least, over all thresholds below its
// change, of the mean number of pairs that pass under a permutation over the number that do pass. The true levels count
// as one more permutation.
func Contrast(ctx context.Context, scores *mat.Dense, levels []int, shuffle func(permutation int) []int,
	threads int) (found []Difference, count int, err error) {
	progress.Of(ctx).Begin("comparing the two levels")
	genes, _ := scores.Dims()
	if genes < 2 {
		return nil, 0, nil
	}
	actual := newHalves(scores, lists.UpTo(genes), levels)
	observed := actual.tally(ctx, threads)
	qValues := falseDiscoveryRates(observed, expectedTally(ctx, scores, shuffle, threads))

	first := changeBins
	for bin := changeBins - 1; bin >= 0 && qValues[bin] <= DifferingQValue; bin-- {
		count = int(observed[bin])
		if count <= mostDifferences {
			first = bin
		}
	}
	if first == changeBins {
		return nil, count, ctx.Err()
	}
	var lock sync.Mutex
	actual.eachRow(ctx, threads, func(_, i, from int, a, b []float32) {
		for at := range a {
			if bin := binOf(a[at], b[at]); bin >= first {
				lock.Lock()
				found = append(found, Difference{I: i, J: from + at, QValue: qValues[bin]})
				lock.Unlock()
			}
		}
	})
	for at, d := range found {
		found[at].Correlations = actual.correlations(d.I, d.J)
	}
	slices.SortFunc(found, func(a, b Difference) int {
		return cmp.Or(cmp.Compare(a.QValue, b.QValue), cmp.Compare(b.change(), a.change()), a.I-b.I, a.J-b.J)
	})
	return found, count, ctx.Err()
}

// change is the hyperbolic tangent of the distance between two correlations on Fisher's scale.
func change[F float32 | float64](a, b F) F {
	// Copies of one gene have a correlation of 1 in both levels, give or take rounding.
	const leastDivisor = 1e-3
	return max(a-b, b-a) / max(leastDivisor, 1-a*b)
}

func (d Difference) change() float64 { return change(d.Correlations[0], d.Correlations[1]) }

func binOf(a, b float32) int { return min(changeBins-1, int(changeBins*change(a, b))) }

// falseDiscoveryRates takes the numbers of pairs from each bin on.
func falseDiscoveryRates(observed, expected []float64) []float64 {
	rates, least := make([]float64, changeBins), 1.0
	for bin, count := range observed {
		if count > 0 {
			least = min(least, (ContrastPermutations*expected[bin]+count)/(ContrastPermutations+1)/count)
		}
		rates[bin] = least
	}
	return rates
}

// expectedTally is the mean of tally over the permutations.
func expectedTally(ctx context.Context, scores *mat.Dense, shuffle func(int) []int, threads int) []float64 {
	genes, _ := scores.Dims()
	drawn := min(genes, mostPermutedGenes)
	tallies := make([][]float64, ContrastPermutations)
	parallel.For(threads, len(tallies), func(_, at int) {
		draw := rand.New(rand.NewPCG(0, uint64(at))).Perm(genes)[:drawn]
		tallies[at] = newHalves(scores, draw, shuffle(at+1)).tally(ctx, 1)
	})
	expected := make([]float64, changeBins)
	if drawn < genes { // a change that no draw has reached may still be among the pairs that were not drawn
		floats.AddConst(1, expected)
	}
	for _, tally := range tallies {
		floats.Add(expected, tally)
	}
	floats.Scale(float64(matrix.CountPairs(genes))/float64(matrix.CountPairs(drawn))/ContrastPermutations, expected)
	return expected
}

// halves holds some genes in the samples of each level, centred and at length 1.
type halves struct {
	genes   int
	lengths [2]int
	values  [2][]float64
	singles [2][]float32
}

func newHalves(scores *mat.Dense, genes, levels []int) *halves {
	h := &halves{genes: len(genes)}
	for level := range h.values {
		samples := slices.DeleteFunc(lists.UpTo(len(levels)), func(s int) bool { return levels[s] != level })
		h.lengths[level] = len(samples)
		for _, g := range genes {
			row := lists.Pick(scores.RawRowView(g), samples)
			floats.AddConst(-stat.Mean(row, nil), row)
			vectors.Normalize(row)
			h.values[level] = append(h.values[level], row...)
		}
		h.singles[level] = vectors.Singles(h.values[level])
	}
	return h
}

func (h *halves) correlations(i, j int) (r [2]float64) {
	for level, length := range h.lengths {
		r[level] = floats.Dot(h.values[level][i*length:][:length], h.values[level][j*length:][:length])
	}
	return r
}

// eachRow passes both levels' correlations of gene i with a run of later genes to visit, in parallel.
func (h *halves) eachRow(ctx context.Context, threads int, visit func(worker, i, from int, a, b []float32)) {
	products := make([][2][]float32, threads)
	// The caller asks ctx whether the scan was whole.
	_ = covariance.Visit(ctx, covariance.Tiles(h.genes), threads, func(worker int, t covariance.Tile) {
		tile := &products[worker]
		for level, length := range h.lengths {
			of := func(r covariance.Range) []float32 { return h.singles[level][r.From*length : r.To*length] }
			tile[level] = matrix.Resize(tile[level], t.Rows.Len()*t.Columns.Len())
			lapack.Products32(of(t.Rows), of(t.Columns), length, tile[level])
		}
		for i := t.Rows.From; i < t.Rows.To; i++ {
			above, end := t.Above(i), (i-t.Rows.From+1)*t.Columns.Len()
			visit(worker, i, above.From, tile[0][end-above.Len():end], tile[1][end-above.Len():end])
		}
	})
}

// tally counts, for each bin, the pairs whose change lies in it or beyond.
func (h *halves) tally(ctx context.Context, threads int) []float64 {
	counts := make([][changeBins]int, threads)
	h.eachRow(ctx, threads, func(worker, _, _ int, a, b []float32) {
		own := &counts[worker]
		for at, r := range a {
			own[binOf(r, b[at])]++
		}
	})
	tally, beyond := make([]float64, changeBins), 0
	for bin := changeBins - 1; bin >= 0; bin-- {
		for worker := range counts {
			beyond += counts[worker][bin]
		}
		tally[bin] = float64(beyond)
	}
	return tally
}

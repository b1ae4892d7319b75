package screen

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/parallel"
)

// NormalScores replaces each row of x by the normal quantiles of its ranks. It reports whether the rows looked Gaussian
// before.
//
// Ties are broken at random, the same way on every run. If they shared a rank, a gene that is zero in all samples but
// one would keep its spike, and two such genes would be perfectly correlated whenever that sample was the same.
func NormalScores(x *mat.Dense, threads int) (wereGaussian bool) {
	genes, n := x.Dims()
	quantiles := make([]float64, n)
	for at := range quantiles {
		quantiles[at] = distuv.UnitNormal.Quantile(float64(at+1) / float64(n+1))
	}
	test := newNormalityTest(n)
	departures := make([]float64, genes)
	orders := make([][]rankedValue, threads)
	parallel.ForSmall(threads, genes, func(worker, g int) {
		row := x.RawRowView(g)
		order := orders[worker][:0]
		for s, v := range row {
			order = append(order, rankedValue{v, s})
		}
		orders[worker] = order
		slices.SortFunc(order, func(a, b rankedValue) int { return cmp.Compare(a.value, b.value) })
		departures[g] = test.departure(order)
		// Adjustment leaves equal values apart by rounding, which must not rank them.
		tolerance := tieShare * (order[n-1].value - order[0].value)
		for first, end := 0, 0; first < n; first = end {
			for end = first + 1; end < n && order[end].value-order[first].value <= tolerance; {
				end++
			}
			if tied := order[first:end]; len(tied) > 1 {
				slices.SortFunc(tied, func(a, b rankedValue) int { return a.sample - b.sample })
				random := rand.New(rand.NewPCG(uint64(g), uint64(first)))
				random.Shuffle(len(tied), func(a, b int) { tied[a], tied[b] = tied[b], tied[a] })
			}
		}
		for at, v := range order {
			row[v.sample] = quantiles[at]
		}
	})
	return lookGaussian(departures)
}

// Values that differ by less than this share of a gene's range are tied.
const tieShare = 1e-12

type rankedValue struct {
	value  float64
	sample int
}

// normalityTest is that of Shapiro and Francia, in the approximation of Royston (1993).
type normalityTest struct {
	// expected holds the expected order statistics of a normal sample, scaled to length 1.
	expected []float64
	// mean and sd are those of log(1 − W′) in normal samples.
	mean, sd float64
}

func newNormalityTest(n int) normalityTest {
	t := normalityTest{expected: make([]float64, n)}
	for at := range t.expected {
		t.expected[at] = distuv.UnitNormal.Quantile((float64(at+1) - 0.375) / (float64(n) + 0.25))
	}
	floats.Scale(1/floats.Norm(t.expected, 2), t.expected)
	logN := math.Log(float64(n))
	t.mean = -1.2725 + 1.0521*(math.Log(logN)-logN)
	t.sd = 1.0308 - 0.26758*(math.Log(logN)+2/logN)
	return t
}

// departure is a standard normal score for a Gaussian gene, and larger for any other.
func (t normalityTest) departure(ascending []rankedValue) float64 {
	var along, sum, squares float64
	for at, v := range ascending {
		along += t.expected[at] * v.value
		sum += v.value
		squares += v.value * v.value
	}
	squares -= sum * sum / float64(len(ascending))
	return (math.Log(1-along*along/squares) - t.mean) / t.sd
}

// lookGaussian is false if the genes depart from the normal distribution on average, or if any one does so clearly.
// A false alarm costs little, since the normal scores of Gaussian genes are nearly their values.
func lookGaussian(departures []float64) bool {
	// The approximation and the correlations between genes move the mean by up to harmless. Chance gives one gene in
	// three million a departure above clear.
	const harmless, standardErrors, clear = 0.25, 3, 5
	limit := harmless + standardErrors/math.Sqrt(float64(len(departures)))
	return !(stat.Mean(departures, nil) > limit) && !(floats.Max(departures) > clear)
}

// StandardizeRows gives each row of residuals a mean square of 1. A row of zeros stays so.
func StandardizeRows(x *mat.Dense) {
	genes, n := x.Dims()
	for g := range genes {
		row := x.RawRowView(g)
		if squares := floats.Dot(row, row); squares > roundingShare*float64(n) {
			floats.Scale(math.Sqrt(float64(n)/squares), row)
		}
	}
}

package scoring

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/lists"
)

// A model knows its training samples by a digest of their standardized values. It keeps neither values nor names.

// stepsPerDeviation is the resolution of a digest. It is coarse for many genes, so that a table that was saved with
// fewer digits still matches, and fine for few, so that other samples do not.
func stepsPerDeviation(genes int) float64 {
	const wantedBits, mostBits = 60, 24
	return math.Exp2(float64(min(mostBits, wantedBits/genes)))
}

// digestsOf hashes each column of x, by the mixing step of SplitMix64.
func digestsOf(x *mat.Dense) []uint64 {
	genes, samples := x.Dims()
	digests, steps := make([]uint64, samples), stepsPerDeviation(genes)
	for g := range genes {
		for s, v := range x.RawRowView(g) {
			mixed := (digests[s] + 0x9e3779b97f4a7c15) ^ uint64(int64(math.RoundToEven(steps*v)))
			mixed = (mixed ^ mixed>>30) * 0xbf58476d1ce4e5b9
			mixed = (mixed ^ mixed>>27) * 0x94d049bb133111eb
			digests[s] = mixed ^ mixed>>31
		}
	}
	return digests
}

// trainingDigests returns them sorted, so that their order tells nothing. It returns none if the genes have so few
// values that a new sample could match by chance.
func trainingDigests(x *mat.Dense) []string {
	// A new sample then matches a given training sample once in 16 million times.
	const leastBits = 24
	// Two standard normal values share a step about once in so many times, for each step of a deviation.
	const oddsOfTie = 3.5
	genes, samples := x.Dims()
	steps, bits := stepsPerDeviation(genes), 0.0
	for g := range genes {
		counts, ties := map[float64]int{}, 0
		for _, v := range x.RawRowView(g) {
			ties += counts[math.RoundToEven(steps*v)]
			counts[math.RoundToEven(steps*v)]++
		}
		bits -= math.Log2(max(1/(oddsOfTie*steps), 2*float64(ties)/float64(samples*(samples-1))))
	}
	if bits < leastBits {
		return nil
	}
	return slices.Sorted(slices.Values(lists.Map(digestsOf(x), func(d uint64) string {
		return fmt.Sprintf("%016x", d)
	})))
}

// trainingSet returns the model's digests as numbers. A text that is none matches no sample.
func (m *Model) trainingSet() map[uint64]bool {
	set := map[uint64]bool{}
	for _, text := range m.Trained {
		if digest, err := strconv.ParseUint(text, 16, 64); err == nil {
			set[digest] = true
		}
	}
	return set
}

package screen

import "github.com/thetacut/thetacut/internal/vectors"

// trimming holds the ends between which a trimmed mean keeps its values.
type trimming struct {
	low, high           float64
	keepsLow, keepsHigh bool
}

// newTrimming cuts a share from each end of the values, which it reorders. Ties share their mean rank.
func newTrimming(values []float64, share float64) trimming {
	first := int(float64(len(values)) * share)
	last := len(values) - 1 - first
	t := trimming{low: vectors.Select(values, first)}
	t.high = vectors.Select(values[first:], last-first)
	keeps := func(end float64) bool {
		below, through := 0, 0
		for _, v := range values {
			below += vectors.OneIf(v < end)
			through += vectors.OneIf(v <= end)
		}
		meanPlace := float64(below+through-1) / 2
		return meanPlace >= float64(first) && meanPlace <= float64(last)
	}
	t.keepsLow, t.keepsHigh = keeps(t.low), keeps(t.high)
	return t
}

func (t trimming) keeps(v float64) bool {
	return v > t.low && v < t.high || v == t.low && t.keepsLow || v == t.high && t.keepsHigh
}

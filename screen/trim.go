package screen

// trimming holds the ends between which a trimmed mean keeps its values.
type trimming struct {
	low, high           float64
	keepsLow, keepsHigh bool
}

// newTrimming cuts a share from each end of the values, which it reorders. Ties share their mean rank.
func newTrimming(values []float64, share float64) trimming {
	first := int(float64(len(values)) * share)
	last := len(values) - 1 - first
	t := trimming{low: selectAt(values, first)}
	t.high = selectAt(values[first:], last-first)
	keeps := func(end float64) bool {
		below, through := 0, 0
		for _, v := range values {
			if v < end {
				below++
			}
			if v <= end {
				through++
			}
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

// selectAt returns the value that sorting would put at a place, by Hoare's selection.
// It leaves no greater value before that place, and no less one after it.
func selectAt(values []float64, place int) float64 {
	for left, right := 0, len(values)-1; left < right; {
		pivot := values[place]
		i, j := left, right
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for pivot < values[j] {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i++
				j--
			}
		}
		if j < place {
			left = i
		}
		if place < i {
			right = j
		}
	}
	return values[place]
}

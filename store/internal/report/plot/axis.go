package plot

import (
	"math"

	"github.com/thetacut/thetacut/store/internal/report/words"
)

// Axis describes one direction of a chart.
type Axis struct {
	Label string
	// Low and High are the range. If they are equal, the data decide it.
	Low, High float64
	// Least and Most, unless they are equal, are the limits of the quantity, such as 0 and 1 for a probability.
	// A range that the data decide stays within them.
	Least, Most float64
	Log         bool
	// Whole keeps the ticks at whole numbers.
	Whole bool
	// Names, if there are any, label the values 0, 1, … in place of numbers.
	Names []string
}

type tick struct {
	value float64
	label string
}

// scale maps an axis's values onto the picture.
type scale struct {
	Axis
	from, to float64
}

func (a Axis) warp(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// around sets the range to cover the values, unless one is given. On a log axis, the range is of logarithms.
func (a Axis) around(values []float64) Axis {
	switch {
	case len(a.Names) > 0:
		a.Low = float64(len(a.Names)) - 0.5
		a.High = -0.5
	case a.Low != a.High:
		a.Low, a.High = a.warp(a.Low), a.warp(a.High)
	default:
		low, high := math.Inf(1), math.Inf(-1)
		for _, v := range values {
			low = min(low, a.warp(v))
			high = max(high, a.warp(v))
		}
		pad := 0.05 * (high - low)
		if len(values) == 0 {
			low, high, pad = 0, 1, 0
		} else if pad <= 1e-9*math.Abs(high) {
			pad = max(0.01*math.Abs(high), 1)
		}
		a.Low = low - pad
		a.High = high + pad
		if a.Least < a.Most {
			a.Low, a.High = max(a.Low, a.Least), min(a.High, a.Most)
		}
	}
	return a
}

func (s scale) at(v float64) float64 { return s.from + (s.to-s.from)*(s.warp(v)-s.Low)/(s.High-s.Low) }

func (a Axis) ticks() (ticks []tick) {
	for at, name := range a.Names {
		ticks = append(ticks, tick{float64(at), words.Clip(name, 16)})
	}
	if ticks != nil {
		return ticks
	}
	if a.Log {
		return a.logTicks()
	}
	step := roundStep((a.High - a.Low) / 6)
	if a.Whole {
		step = max(step, 1)
	}
	decimals := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	for at := range 8 {
		if v := (math.Ceil(a.Low/step-1e-9) + float64(at)) * step; v <= a.High+1e-9*step {
			ticks = append(ticks, tick{v, words.Fixed(v, decimals)})
		}
	}
	return ticks
}

func (a Axis) logTicks() (ticks []tick) {
	multiples := []float64{1}
	stride := math.Ceil((a.High - a.Low) / 6)
	if a.High-a.Low < 3 {
		multiples = []float64{1, 2, 5}
	}
	for power := math.Floor(a.Low); power <= a.High; power += stride {
		for _, multiple := range multiples {
			if v := multiple * math.Pow(10, power); a.warp(v) >= a.Low && a.warp(v) <= a.High {
				ticks = append(ticks, tick{v, words.Digits(v, 3)})
			}
		}
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that reaches step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= step {
			return multiple * power
		}
	}
	return 10 * power
}

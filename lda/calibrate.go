package lda

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Calibration is the scale t at which softmax(t·score + log share) best predicts some held-out samples.
type Calibration struct {
	Scale float64
	// Losses holds each sample's cross-entropy at that scale, and Loss their sum.
	Losses []float64
	Loss   float64
}

// leastScale keeps the ranking of scores that predict nothing.
const leastScale = 1e-6

// Calibrate fits the scale of scores without priors, by Newton's method within a bracket. The loss is convex in it.
func Calibrate(classes []int, scores [][]float64, shares []float64) Calibration {
	const mostSteps, tolerance = 100, 1e-8
	c := newCalibrator(classes, scores, shares)
	low, high := leastScale, math.Inf(1)
	scale := low
	for range mostSteps {
		slope, curvature := c.derivatives(scale)
		if slope < 0 {
			low = scale
		} else {
			high = scale
		}
		next := scale - slope/curvature
		if math.Abs(next-scale) <= tolerance*scale || high-low <= tolerance*low {
			break
		}
		if !(next > low && next < high) {
			next = min(2*low, (low+high)/2)
		}
		scale = next
	}
	return c.at(scale)
}

type calibrator struct {
	scores, targets [][]float64
	logShares       []float64
	// logits is scratch for one sample.
	logits []float64
}

// newCalibrator gives a little of each sample's target to the other classes, which keeps the scale finite when the
// classes separate perfectly. It is a tenth of Platt's (1999) smoothing, whose full amount is too timid on real tables.
func newCalibrator(classes []int, scores [][]float64, shares []float64) *calibrator {
	const pseudocount = 0.1
	count := len(shares)
	c := &calibrator{scores: scores, logits: make([]float64, count)}
	sizes := make([]float64, count)
	for _, class := range classes {
		sizes[class]++
	}
	targets := make([][]float64, count)
	for class, size := range sizes {
		doubt := pseudocount / (size + 2*pseudocount)
		targets[class] = make([]float64, count)
		floats.AddConst(doubt/float64(count-1), targets[class])
		targets[class][class] = 1 - doubt
		c.logShares = append(c.logShares, math.Log(shares[class]))
	}
	for _, class := range classes {
		c.targets = append(c.targets, targets[class])
	}
	return c
}

func (c *calibrator) derivatives(scale float64) (slope, curvature float64) {
	for s, scores := range c.scores {
		floats.AddScaledTo(c.logits, c.logShares, scale, scores)
		largest := floats.Max(c.logits)
		var total, first, second float64
		for class, score := range scores {
			weight := math.Exp(c.logits[class] - largest)
			total += weight
			first += weight * score
			second += weight * score * score
		}
		mean := first / total
		slope += mean - dot(c.targets[s], scores)
		curvature += second/total - mean*mean
	}
	return slope, curvature
}

func (c *calibrator) at(scale float64) Calibration {
	fit := Calibration{Scale: scale, Losses: make([]float64, len(c.scores))}
	for s, scores := range c.scores {
		floats.AddScaledTo(c.logits, c.logShares, scale, scores)
		fit.Losses[s] = floats.LogSumExp(c.logits) - dot(c.targets[s], c.logits)
		fit.Loss += fit.Losses[s]
	}
	return fit
}

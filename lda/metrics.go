package lda

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Confusion counts samples: entry [a][b] are those of class a that were predicted as b.
type Confusion [][]int

// CountCalls counts samples from their true and their called classes.
func CountCalls(classCount int, classes, called []int) Confusion {
	c := make(Confusion, classCount)
	for k := range c {
		c[k] = make([]int, classCount)
	}
	for s, class := range classes {
		c[class][called[s]]++
	}
	return c
}

// Counts sets one class against the rest.
type Counts struct{ TP, TN, FP, FN int }

// Against returns the counts with the given class as the positive one.
func (c Confusion) Against(positive int) (n Counts) {
	for a, row := range c {
		for b, count := range row {
			switch {
			case a == positive && b == positive:
				n.TP += count
			case a == positive:
				n.FN += count
			case b == positive:
				n.FP += count
			default:
				n.TN += count
			}
		}
	}
	return n
}

// Sensitivity is TP/(TP+FN), or NaN without positives.
func (n Counts) Sensitivity() float64 { return float64(n.TP) / float64(n.TP+n.FN) }

// Specificity is TN/(TN+FP), or NaN without negatives.
func (n Counts) Specificity() float64 { return float64(n.TN) / float64(n.TN+n.FP) }

// PPV is the positive predictive value TP/(TP+FP), or NaN without positive calls.
func (n Counts) PPV() float64 { return float64(n.TP) / float64(n.TP+n.FP) }

// NPV is the negative predictive value TN/(TN+FN), or NaN without negative calls.
func (n Counts) NPV() float64 { return float64(n.TN) / float64(n.TN+n.FN) }

// LogLoss is −log of the probability that a sample's scores give its class.
// As is usual, none counts as less than 10⁻¹⁵.
func LogLoss(scores []float64, class int) float64 {
	const leastProbability = 1e-15
	return min(floats.LogSumExp(scores)-scores[class], -math.Log(leastProbability))
}

// Brier is half the sum of the squared errors of a sample's probabilities.
// For two classes that is the square of either's.
func Brier(scores []float64, class int) float64 {
	residuals := Probabilities(scores)
	residuals[class]--
	return dot(residuals, residuals) / 2
}

// MCC is Matthews' correlation coefficient, in Gorodkin's form for any number of classes. An undefined one is 0.
func (c Confusion) MCC() float64 {
	var total, correct, chance, actualSquares, predictedSquares float64
	for k := range c {
		n := c.Against(k)
		actual := float64(n.TP + n.FN)
		predicted := float64(n.TP + n.FP)
		total += actual
		correct += float64(n.TP)
		chance += actual * predicted
		actualSquares += actual * actual
		predictedSquares += predicted * predicted
	}
	spread := (total*total - actualSquares) * (total*total - predictedSquares)
	if spread == 0 {
		return 0
	}
	return (correct*total - chance) / math.Sqrt(spread)
}

// AUC is the chance that a sample of the positive class has higher log odds for it than another sample, ties counting
// half. It is NaN unless there are both kinds.
func AUC(classes []int, scores [][]float64, positive int) float64 {
	type sample struct {
		odds     float64
		positive bool
	}
	samples := make([]sample, len(classes))
	for s, class := range classes {
		samples[s] = sample{LogOdds(scores[s], positive), class == positive}
	}
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.odds, b.odds) })
	var wins, positives, negatives float64
	for start, end := 0, 0; start < len(samples); start = end {
		var tiedPositives, tiedNegatives float64
		for end = start; end < len(samples) && cmp.Compare(samples[end].odds, samples[start].odds) == 0; end++ {
			if samples[end].positive {
				tiedPositives++
			} else {
				tiedNegatives++
			}
		}
		wins += tiedPositives * (negatives + tiedNegatives/2)
		positives += tiedPositives
		negatives += tiedNegatives
	}
	return wins / (positives * negatives)
}

package screen

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
)

// MissingCodes returns the numbers that a table writes for missing values: 0, −1, or one such as −999, −888 and 9999.
// Such a number is a code if it is the table's least or greatest, and mostly lies far from its genes' other values.
// True zeros and the floors of arrays lie in faint genes, whose other values are near them.
func MissingCodes(t *table.Table) (codes []float64) {
	for {
		low, high := extremes(t, codes)
		candidates := slices.DeleteFunc([]float64{low, high}, func(v float64) bool { return !looksLikeCode(v) })
		if len(candidates) == 0 {
			break
		}
		low, high = extremes(t, slices.Concat(codes, candidates))
		// A table may have several codes, such as −999 and −888, each of which would hide the other.
		for isRepdigit(low) || isRepdigit(high) {
			candidates = append(candidates, slices.DeleteFunc([]float64{low, high}, func(v float64) bool {
				return !isRepdigit(v)
			})...)
			low, high = extremes(t, slices.Concat(codes, candidates))
		}
		judge := codeJudge{t: t, ignored: slices.Concat(codes, candidates), areRaw: low >= 0 && high >= LargestLog}
		found := slices.DeleteFunc(candidates, func(v float64) bool {
			return !standsApart(v, low, high) || !judge.isCode(v)
		})
		if len(found) == 0 {
			break
		}
		codes = append(codes, found...)
	}
	slices.Sort(codes)
	return codes
}

// WithoutCodes returns the table with NaN for each code, and the number of those cells. It changes only a copy.
func WithoutCodes(t *table.Table, codes []float64) (*table.Table, int) {
	if len(codes) == 0 {
		return t, 0
	}
	out := *t
	out.Values = slices.Clone(t.Values)
	count := 0
	for at, v := range out.Values {
		if slices.Contains(codes, v) {
			out.Values[at] = math.NaN()
			count++
		}
	}
	return &out, count
}

func looksLikeCode(v float64) bool {
	isNines := math.Abs(v) >= 9 && strings.Trim(strconv.FormatFloat(v, 'f', -1, 64), "-9.") == ""
	return v == 0 || v == -1 || isNines || isRepdigit(v)
}

// isRepdigit reports whether a number is one digit written three times or more.
func isRepdigit(v float64) bool {
	digits := strconv.FormatFloat(math.Abs(v), 'f', -1, 64)
	return len(digits) >= 3 && strings.Trim(digits, digits[:1]) == ""
}

// standsApart takes the range of the table's other values. An extreme that has neighbours is nines by chance.
func standsApart(candidate, low, high float64) bool {
	// A true extreme seldom lies twice as far from zero as the next value.
	const leastRatio = 2
	return candidate == 0 || candidate < min(0, leastRatio*low) || candidate > max(0, leastRatio*high)
}

func extremes(t *table.Table, ignored []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range t.Values {
		if (v < low || v > high) && !slices.Contains(ignored, v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// codeJudge holds a candidate against the values that cannot be codes.
type codeJudge struct {
	t       *table.Table
	ignored []float64
	// areRaw says that distances are to be taken between logarithms.
	areRaw bool
}

func (j codeJudge) isCode(candidate float64) bool {
	const (
		// In standard deviations of a gene's other values. One cell alone could be an outlier, so it must lie further.
		far, farAlone = 4, 10
		// So many genes settle the matter.
		mostGenes = 500
	)
	if candidate == 0 && j.hasSingleReads() || candidate == -1 && j.areCalls() {
		return false
	}
	holders := slices.DeleteFunc(lists.UpTo(len(j.t.Genes)), func(g int) bool {
		return !slices.Contains(j.t.Gene(g), candidate)
	})
	var distances, shares []float64
	for _, g := range lists.EvenlySpaced(holders, mostGenes) {
		if distance, cells := j.distance(g, candidate); cells > 0 {
			distances = append(distances, slices.Repeat([]float64{distance}, cells)...)
			shares = append(shares, float64(cells)/float64(len(j.t.Samples)))
		}
	}
	if distances == nil || candidate == 0 && !j.areScattered(holders, shares) {
		return false
	}
	slices.Sort(distances)
	return median(distances) >= farAlone || len(distances) > 1 && median(distances) >= far
}

// distance returns how far the candidate lies from a gene's other values, and how many cells hold it.
// It counts no cell if those values have no spread to measure by.
func (j codeJudge) distance(g int, candidate float64) (distance float64, cells int) {
	const leastOthers = 4
	var others []float64
	for _, v := range j.t.Gene(g) {
		if v == candidate {
			cells++
		} else if !math.IsNaN(v) && !j.isIgnored(v) {
			others = append(others, j.scaled(v))
		}
	}
	if len(others) < leastOthers || slices.Min(others) == slices.Max(others) {
		return 0, 0
	}
	mean, sd := stat.MeanStdDev(others, nil)
	return math.Abs(j.scaled(candidate)-mean) / sd, cells
}

func (j codeJudge) isIgnored(v float64) bool { return slices.Contains(j.ignored, v) }

func (j codeJudge) scaled(v float64) float64 {
	if j.areRaw {
		return math.Copysign(math.Log1p(math.Abs(v)), v)
	}
	return v
}

// areCalls recognises calls of loss and gain, such as those of copy numbers, in which −1 is as true a value as 1.
func (j codeJudge) areCalls() bool {
	return !slices.ContainsFunc(j.t.Values, func(v float64) bool {
		return v != 0 && v != 1 && !math.IsNaN(v) && !j.isIgnored(v)
	})
}

// hasSingleReads recognises counts, whose zeros are true. They have values of 1 or, once they are normalized,
// several genes that tie for each sample's least value above zero.
func (j codeJudge) hasSingleReads() bool {
	const leastTies = 3
	least := slices.Repeat([]float64{math.Inf(1)}, len(j.t.Samples))
	ties := make([]int, len(least))
	positive, whole := 0.0, 0.0
	for g := range j.t.Genes {
		for s, v := range j.t.Gene(g) {
			if !(v > 0) {
				continue
			}
			positive++
			if isWhole(v) {
				whole++
			}
			if v < least[s] {
				least[s], ties[s] = v, 0
			}
			if v == least[s] {
				ties[s]++
			}
		}
	}
	hasOnes := whole >= leastWholeShare*positive && slices.Contains(least, 1)
	return hasOnes || shareOf(ties, func(n int) bool { return n >= leastTies }) > 0.5
}

// areScattered tells gaps from the zeros of a few genes that are faint, or switched off in many samples.
// It takes the genes with zeros, and the share of zeros in some of them.
func (j codeJudge) areScattered(holders []int, zeroShares []float64) bool {
	const leastGenes, fewGenes, mostZeroShare = 3, 20, 0.2
	if len(zeroShares) < leastGenes || len(holders) < fewGenes && j.areFaint(holders) {
		return false
	}
	slices.Sort(zeroShares)
	return 2*len(holders) >= len(j.t.Genes) || median(zeroShares) <= mostZeroShare
}

// areFaint reports whether the listed genes all lie in the table's lower half, by their greatest values.
func (j codeJudge) areFaint(genes []int) bool {
	tops := make([]float64, len(j.t.Genes))
	for g := range tops {
		for _, v := range j.t.Gene(g) {
			if v > tops[g] && !j.isIgnored(v) {
				tops[g] = v
			}
		}
	}
	return slices.Max(lists.Pick(tops, genes)) <= median(slices.Sorted(slices.Values(tops)))
}

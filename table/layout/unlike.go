package layout

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// A column of spectrum counts, masses or IDs has values unlike the samples'. So has a sample that failed, which must
// stay. The kind of the numbers tells them apart, and so does a name that continues those of the other samples.

func isNumber(word vocabulary.Word) bool { return unicode.IsDigit(rune(word.Text[0])) }

// seriesOf returns what a name shares with those of its replicates: "ko 9" for KO_1, KO_2 and KO_B. It is empty if
// nothing in the name counts replicates.
func seriesOf(name string) string {
	words := vocabulary.Split(name)
	if !marksReplicate(words) {
		return ""
	}
	texts := lists.Map(words, func(word vocabulary.Word) string {
		if isNumber(word) {
			return "9"
		}
		return word.Text
	})
	if last := len(texts) - 1; len(texts[last]) == 1 {
		texts[last] = "9"
	}
	return strings.Join(texts, " ")
}

// patternOf writes a for each run of letters and 9 for each number, so that KO_1 and wt12 both give a9.
func patternOf(name string) string {
	return strings.Join(slices.Compact(lists.Map(vocabulary.Split(name), func(word vocabulary.Word) string {
		if isNumber(word) {
			return "9"
		}
		return "a"
	})), "")
}

// groupBy groups the candidates by a key of their names. Those with an empty key are in no group.
func groupBy(candidates []candidate, keyOf func(string) string) map[string][]candidate {
	groups := map[string][]candidate{}
	for _, c := range candidates {
		if key := keyOf(c.sample); key != "" {
			groups[key] = append(groups[key], c)
		}
	}
	return groups
}

// yardstick is what the samples of a table look like in some of its rows.
type yardstick struct {
	rows    []int
	typical distribution
	// profile is each row's median, and correlation a typical sample's rank correlation with it.
	profile     []float64
	correlation float64
}

func newYardstick(samples []candidate, rows []int) yardstick {
	// The median of so many samples hardly moves with more.
	const mostSamples = 15
	columns := lists.Map(lists.EvenlySpaced(samples, mostSamples), func(c candidate) []float64 {
		return c.at(rows)
	})
	y := yardstick{rows: rows, typical: typicalOf(lists.Map(columns, distributionOf))}
	y.profile = lists.Map(lists.UpTo(len(rows)), func(row int) float64 {
		return median(lists.Map(columns, func(column []float64) float64 { return column[row] }))
	})
	y.correlation = median(lists.Map(columns, func(column []float64) float64 {
		return rankCorrelation(column, y.profile)
	}))
	return y
}

// isSharedByAll reports whether any sample must follow the profile. Among centred genes, or a few that were chosen for
// a difference, it may be that of one class.
func (y yardstick) isSharedByAll() bool {
	const manyGenes = 100
	return !y.typical.signed && len(y.rows) >= manyGenes
}

// oddities are the ways in which a column differs from the samples.
type oddities struct {
	otherKind, offScale bool
	// above says that its values are the higher ones, which no failure explains.
	above bool
	// weak columns follow the median profile far less than the samples do, and unrelated ones hardly at all.
	weak, unrelated bool
}

func (o oddities) exist() bool { return o.otherKind || o.offScale || o.weak }

// rulesOutSample reports whether neither low depth nor noise could have made such values.
func (o oddities) rulesOutSample() bool {
	return o.otherKind && (o.offScale || o.weak) || o.offScale && o.above && o.unrelated
}

func (y yardstick) measure(c candidate) oddities {
	// Centred genes have no common profile. Samples of one tissue correlate with theirs by 0.8 or more.
	const leastCorrelation = 0.6
	// These are shares of a typical sample's correlation. Another tissue keeps more than half of it.
	const weakShare, unrelatedShare = 0.5, 0.2
	// The shortfall must also be this many standard errors of Fisher's z, which matters in a short table.
	const leastErrors = 3
	values := c.at(y.rows)
	d := distributionOf(values)
	if d.count < fewestRows {
		return oddities{}
	}
	o := oddities{otherKind: d.isOtherKindThan(y.typical), offScale: d.isOffScaleOf(y.typical),
		above: d.high > y.typical.high}
	if y.correlation >= leastCorrelation {
		own := rankCorrelation(values, y.profile)
		shortfall := (math.Atanh(min(y.correlation, 1)) - math.Atanh(own)) * math.Sqrt(float64(d.count-3))
		o.weak = shortfall > leastErrors && own < weakShare*y.correlation
		o.unrelated = o.weak && own < unrelatedShare*y.correlation
	}
	return o
}

// naming is how the ordinary samples of a table are named.
type naming struct {
	patterns map[string][]candidate
	// length is that of nearly all names, as with barcodes, or else 0.
	length int
	// numbered says that nearly all names count replicates.
	numbered bool
}

func namingOf(samples []candidate) naming {
	const nearlyAll = 0.8
	holds := func(test func(name string) bool) bool {
		return float64(count(samplesOf(samples), test)) >= nearlyAll*float64(len(samples))
	}
	n := naming{patterns: groupBy(samples, patternOf),
		numbered: holds(func(name string) bool { return seriesOf(name) != "" })}
	length := len(samples[len(samples)/2].sample)
	if !n.numbered && holds(func(name string) bool { return len(name) == length }) {
		n.length = length
	}
	return n
}

// fits reports whether a name is built like the samples'.
func (n naming) fits(name string) bool {
	return seriesOf(name) != "" && (n.numbered || n.patterns[patternOf(name)] != nil) || len(name) == n.length
}

// withoutUnlike leaves out the columns whose values show that they are no samples, and refuses to go on where that is
// in doubt.
func withoutUnlike(r *Result, candidates []candidate, rows []int) ([]candidate, error) {
	// Fewer samples than this have no majority to hold a column against.
	const fewestSamples = 3
	if len(candidates) <= fewestSamples || len(rows) < fewestRows {
		return candidates, nil
	}
	series := groupBy(candidates, seriesOf)
	isReplicate := func(c candidate) bool { return len(series[seriesOf(c.sample)]) > 1 }
	// Numbered replicates are the surest samples, even where other columns outnumber them.
	_, surest := partition(candidates, func(_ int, c candidate) bool { return isReplicate(c) })
	if len(surest) < fewestSamples {
		surest = candidates
	}
	y := newYardstick(surest, rows)
	odd := y.oddColumns(candidates)
	ordinary, _ := partition(candidates, func(_ int, c candidate) bool { return odd[c.position].exist() })
	if len(ordinary) < fewestSamples {
		return candidates, nil
	}
	names := namingOf(ordinary)
	var doubtful []string
	kept, unlike := partition(candidates, func(_ int, c candidate) bool {
		o := odd[c.position]
		fits := names.fits(c.sample)
		standsOut := names.numbered && !fits
		switch {
		case o.rulesOutSample() && !isReplicate(c), standsOut && o.offScale && o.weak:
			return true
		case o.rulesOutSample(), standsOut && o.exist(), !fits && o.unrelated && (o.offScale || y.isSharedByAll()):
			doubtful = append(doubtful, c.Name)
		}
		return false
	})
	if len(doubtful) > 0 {
		return nil, option.Errorf("the values of %s are unlike those of samples such as %s, and do not tell whether "+
			"these are failed samples or no samples; name the samples with %s (. takes every column of numbers), "+
			"or list them in %s", ids.List(doubtful, 12), ids.List(samplesOf(ordinary), 3), option.SampleColumns,
			option.Sheet)
	}
	if len(unlike) > 0 {
		r.Warn("left out columns whose values are unlike the samples': %s; %s chooses the samples",
			ids.List(samplesOf(unlike), 12), option.SampleColumns)
	}
	return kept, nil
}

// oddColumns returns the columns' oddities by position. One ordinary replicate vouches for its whole series.
func (y yardstick) oddColumns(candidates []candidate) map[int]oddities {
	odd := map[int]oddities{}
	vouched := map[string]bool{}
	for _, c := range candidates {
		series := seriesOf(c.sample)
		if !vouched[series] {
			odd[c.position] = y.measure(c)
			vouched[series] = series != "" && !odd[c.position].exist()
		}
	}
	for _, c := range candidates {
		if vouched[seriesOf(c.sample)] {
			delete(odd, c.position)
		}
	}
	return odd
}

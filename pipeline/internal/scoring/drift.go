package scoring

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
)

// Scatter is how far the training samples lay from their classes. New samples are held against it.
type Scatter struct {
	Samples int `json:"samples"`
	// Typical is the root mean square of their distances, and a sample beyond Limit is an outlier.
	Typical float64 `json:"typical"`
	Limit   float64 `json:"limit"`
}

// LearnScatter takes the model's standardized training samples. It records their digests and how far they lie from
// their classes, and returns their scores.
func (m *Model) LearnScatter(x *mat.Dense) *Predictions {
	m.Scatter = newClassSpace(m).scatterOf(x)
	m.Trained = trainingDigests(x)
	own := &Predictions{Scores: m.Rule.ScoreAll(x)}
	own.decide(m)
	return own
}

// OutlierLimit is the distance beyond which a new sample is an outlier.
func (m *Model) OutlierLimit() float64 { return m.Scatter.Limit }

// Drift is how far one batch lies from the training samples, as it arrived.
type Drift struct {
	Batch string `json:"batch"`
	// Column is set for a batch that only the sheet names. Its samples are also in a batch without a Column.
	Column  string `json:"column,omitempty"`
	Samples int    `json:"samples"`
	// Shift is the distance of the batch's mean, and Limit the most that chance and a harmless difference explain.
	Shift table.Number `json:"drift"`
	Limit table.Number `json:"limit"`
	// Spread is the typical gene's standard deviation, over the nearest that a mix of the classes had in training.
	Spread   table.Number `json:"spread"`
	Outliers int          `json:"outliers"`
	Drifted  bool         `json:"drifted"`
	// Recentered says that the batch was then standardized on itself.
	Recentered bool `json:"recentered,omitempty"`
	// Earlier says that an earlier incremental run had scored the batch.
	Earlier bool `json:"-"`
}

// classSpace measures distances among a model's genes, in training standard deviations.
type classSpace struct {
	// means has each class's standardized genes, and units what makes each a standard deviation.
	means [][]float64
	units []float64
	// products has those of the means with each other.
	products [][]float64
}

func newClassSpace(m *Model) classSpace {
	space := classSpace{units: m.Recipe.Spreads()[:m.geneCount()]}
	for _, mean := range m.Rule.Means {
		if len(mean) >= len(space.units) {
			space.means = append(space.means, space.inUnits(mean))
		}
	}
	if space.means == nil {
		space.means = [][]float64{make([]float64, len(space.units))}
	}
	space.products = lists.Map(space.means, func(a []float64) []float64 {
		return lists.Map(space.means, func(b []float64) float64 { return floats.Dot(a, b) })
	})
	return space
}

func (c classSpace) inUnits(standardized []float64) []float64 {
	return floats.DivTo(make([]float64, len(c.units)), standardized[:len(c.units)], c.units)
}

// distances has, for each column, the root mean square by which its standardized genes differ from the nearest mix of
// the classes' means. So neither a sample's class nor a batch's shares of the classes add to it.
func (c classSpace) distances(x *mat.Dense) []float64 {
	_, n := x.Dims()
	squares := make([]float64, n)
	if len(c.units) == 0 {
		return squares
	}
	for g, unit := range c.units {
		weight := 1 / (unit * unit)
		for s, v := range x.RawRowView(g) {
			squares[s] += weight * v * v
		}
	}
	byClass := lists.Map(c.means, func(mean []float64) []float64 { return lda.Products(c.inUnits(mean), x) })
	along, scratch := make([]float64, len(c.means)), make([]float64, len(c.means))
	for s := range squares {
		for class := range along {
			along[class] = byClass[class][s]
		}
		squares[s] = math.Sqrt(max(0, squares[s]-c.explained(along, scratch)) / float64(len(c.units)))
	}
	return squares
}

func (c classSpace) distance(standardized []float64) float64 {
	return c.distances(mat.NewDense(len(standardized), 1, standardized))[0]
}

// explained returns ‖x‖² − ‖x − m‖² for the nearest mix m, given x's products with the means. Overlaps is scratch.
func (c classSpace) explained(along, overlaps []float64) float64 {
	// Each step of Frank and Wolfe's method moves towards one class. Two classes take one step.
	const stepsPerClass = 4
	// These are the mix's products with the means, with x, and with itself.
	copy(overlaps, c.products[0])
	withSample, square := along[0], overlaps[0]
	for range 1 + stepsPerClass*max(0, len(c.means)-2) {
		toward := 0
		for class := range along {
			if along[class]-overlaps[class] > along[toward]-overlaps[toward] {
				toward = class
			}
		}
		gain := along[toward] - overlaps[toward] - withSample + square
		length := c.products[toward][toward] - 2*overlaps[toward] + square
		if !(gain > 0 && length > 0) {
			break
		}
		step := min(1, gain/length)
		square += step * (2*(overlaps[toward]-square) + step*length)
		withSample += step * (along[toward] - withSample)
		for class, product := range c.products[toward] {
			overlaps[class] += step * (product - overlaps[class])
		}
	}
	return 2*withSample - square
}

// spreadRatio holds a gene's standard deviation, in training standard deviations, against the nearest that a mix of the
// classes can have. One class alone has the least, and equal parts of the two most distant classes have the most.
func (c classSpace) spreadRatio(gene int, sd float64) float64 {
	// A gene that separates the classes perfectly still gets a hundredth of its spread.
	const leastWithin = 1e-4
	means := lists.Map(c.means, func(mean []float64) float64 { return mean[gene] })
	low, high := slices.Min(means), slices.Max(means)
	// The means average 0, so their variance is at most −low·high whatever the classes' shares (Bhatia and Davis,
	// 2000).
	within := max(leastWithin, 1+low*high)
	widest := within + (high-low)*(high-low)/4
	return sd / math.Sqrt(min(widest, max(within, sd*sd)))
}

// scatterOf takes the standardized training samples.
func (c classSpace) scatterOf(x *mat.Dense) Scatter {
	const (
		// The distances of real samples have a long right tail, and their cube roots are about normal.
		deviations = 4
		// A sample lies nearer to means and spreads that it helped to estimate, by about this share over the samples'
		// number.
		ownShare = 8
	)
	distances := c.distances(x)
	n := float64(len(distances))
	mean, sd := stat.MeanStdDev(lists.Map(distances, math.Cbrt), nil)
	inflation := 1 + ownShare/n
	root := mean + deviations*sd
	return Scatter{Samples: len(distances), Typical: inflation * floats.Norm(distances, 2) / math.Sqrt(n),
		Limit: inflation * root * root * root}
}

// batchTally is what is kept of a batch's scored samples.
type batchTally struct {
	standardized spread
	outliers     int
	recentered   bool
}

// batchTallies holds the batches of one way to divide the samples, by their names.
type batchTallies map[string]*batchTally

// add takes in one column of x.
func (b batchTallies) add(batch batchOf, x *mat.Dense, sample int, isOutlier bool) {
	if b[batch.name] == nil {
		b[batch.name] = &batchTally{}
	}
	tally := b[batch.name]
	tally.standardized.add(x, sample)
	tally.recentered = tally.recentered || batch.recenter
	if isOutlier {
		tally.outliers++
	}
}

// tally adds a piece to the model's batches and to those of the sheet. The values are standardized, and not recentred.
func (p *Predictor) tally(c *piece, arrived *mat.Dense) {
	// A column with more levels than this names samples, and to tally them would take memory without limit.
	const mostBatches = 1000
	for sample, batch := range c.batches {
		p.scored.add(batch, arrived, sample, c.Outliers[sample])
	}
	for _, column := range c.batchColumns {
		tallies, seen := p.scoredByColumn[column.Name]
		if !seen {
			tallies = batchTallies{}
		}
		for sample, level := range column.Cells {
			if tallies != nil && level != "" {
				batch := batchOf{p.batchName(column.Name + "=" + level), c.batches[sample].recenter}
				tallies.add(batch, arrived, sample, c.Outliers[sample])
			}
		}
		if len(tallies) > mostBatches {
			tallies = nil
		}
		p.scoredByColumn[column.Name] = tallies
	}
}

// drifts holds each batch against the training samples, and warns of those that differ.
func (p *Predictor) drifts() (drifts []Drift) {
	for _, name := range slices.Sorted(maps.Keys(p.scored)) {
		drifts = append(drifts, p.driftOf(name, p.scored[name]))
	}
	for _, column := range slices.Sorted(maps.Keys(p.scoredByColumn)) {
		tallies := p.scoredByColumn[column]
		for _, name := range slices.Sorted(maps.Keys(tallies)) {
			// A batch of all samples has been tested above, and a batch of one sample is tested as an outlier.
			if count := int(tallies[name].standardized.count); count > 1 && count < p.verdict.Samples {
				d := p.driftOf(name, tallies[name])
				d.Column = column
				drifts = append(drifts, d)
			}
		}
	}
	for _, d := range drifts {
		p.warnOfDrift(d)
	}
	return drifts
}

func (p *Predictor) driftOf(name string, batch *batchTally) Drift {
	const (
		// Two cohorts of one platform may differ by harmlessShift. Real genes move together, so chance may give a mean
		// chanceFactor times its expected square.
		harmlessShift, chanceFactor = 0.45, 4
		// From leastForSpread samples, chance keeps the ratio of spreads within these limits.
		leastForSpread, leastRatio, mostRatio = 5, 0.2, 3
	)
	s := &batch.standardized
	chance := p.scatter.Typical * p.scatter.Typical * (1/s.count + 1/float64(p.scatter.Samples))
	d := Drift{Batch: name, Samples: int(s.count), Outliers: batch.outliers, Spread: table.Undefined(),
		Recentered: batch.recentered, Shift: table.Number(p.space.distance(s.mean)),
		Limit: table.Number(math.Sqrt(harmlessShift*harmlessShift + chanceFactor*chance))}
	if s.count == 1 {
		d.Limit = table.Number(p.scatter.Limit)
	}
	if s.count >= leastForSpread && p.geneCount > 0 {
		ratios := lists.Map(lists.UpTo(p.geneCount), func(g int) float64 {
			return p.space.spreadRatio(g, s.sd(g)/p.space.units[g])
		})
		slices.Sort(ratios)
		d.Spread = table.Number(ratios[len(ratios)/2])
	}
	d.Drifted = d.Shift > d.Limit || d.Spread > mostRatio || d.Spread < leastRatio
	return d
}

func (p *Predictor) warnOfDrift(d Drift) {
	cure := fmt.Sprintf("Check its units and normalization, or use %s if it has the mix of classes that training had",
		option.Recenter)
	switch {
	case d.Recentered:
		cure = "It was then standardized, which is right only if it has the mix of classes that training had"
	case d.Column != "":
		cure = fmt.Sprintf("Check its units and normalization, or score it alone with %s and %s",
			option.Where, option.Recenter)
	}
	switch {
	case d.Shift > d.Limit:
		p.log.Warn("%s is far from the training data's scale: it has drifted by %.2f standard deviations, "+
			"where %.2f is the limit. %s", d.Batch, d.Shift, d.Limit, cure)
	case d.Drifted:
		p.log.Warn("%s is far from the training data's scale: its typical gene has drifted to %.2g times the spread. "+
			"%s", d.Batch, d.Spread, cure)
	}
	if d.Outliers > 0 && d.Column == "" {
		p.log.Warn("%d of the %d samples of %s are outliers, unlike any in training, so their calls cannot be trusted",
			d.Outliers, d.Samples, d.Batch)
	}
}

package pipeline

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Scatter is how far the training samples lay from their classes. New samples are held against it.
type Scatter struct {
	Samples int `json:"samples"`
	// Typical is the root mean square of their distances, and a sample beyond Limit is an outlier.
	Typical float64 `json:"typical"`
	Limit   float64 `json:"limit"`
}

// assumedScatter serves a model that was stored without its own. Standardized genes have a typical distance of about 1.
var assumedScatter = Scatter{Samples: 30, Typical: 1, Limit: 3}

func (m *Model) scatter() Scatter { return *cmp.Or(m.Scatter, &assumedScatter) }

// OutlierLimit is the distance beyond which a new sample is an outlier.
func (m *Model) OutlierLimit() float64 { return m.scatter().Limit }

// Drift is how far one batch lies from the training samples.
type Drift struct {
	Batch   string `json:"batch"`
	Samples int    `json:"samples"`
	// Shift is the distance of the batch's mean, and Limit the most that chance and a harmless difference explain.
	Shift Number `json:"drift"`
	Limit Number `json:"limit"`
	// Spread is the typical gene's standard deviation, over that in training.
	Spread   Number `json:"spread"`
	Outliers int    `json:"outliers"`
	Drifted  bool   `json:"drifted"`
}

// classSpace measures distances among a model's genes, in training standard deviations.
type classSpace struct {
	// means has each class's standardized genes, and units what makes each a standard deviation.
	means [][]float64
	units []float64
}

func newClassSpace(m *Model) classSpace {
	space := classSpace{units: standardizedSpreads(&m.Recipe)[:m.geneCount()]}
	for _, mean := range m.Rule.Means {
		if len(mean) >= len(space.units) {
			space.means = append(space.means, space.inUnits(mean))
		}
	}
	if space.means == nil {
		space.means = [][]float64{make([]float64, len(space.units))}
	}
	return space
}

func (c classSpace) inUnits(standardized []float64) []float64 {
	return floats.DivTo(make([]float64, len(c.units)), standardized[:len(c.units)], c.units)
}

// distance is the root mean square by which some standardized genes differ from the nearest mix of the classes' means.
// So neither a sample's class nor a batch's shares of the classes add to it.
func (c classSpace) distance(standardized []float64) float64 {
	if len(c.units) == 0 {
		return 0
	}
	// Each step of Frank and Wolfe's method moves towards one class. Two classes take one step.
	const stepsPerClass = 4
	x := c.inUnits(standardized)
	nearest := slices.Clone(c.means[0])
	residual, direction := make([]float64, len(x)), make([]float64, len(x))
	for range 1 + stepsPerClass*max(0, len(c.means)-2) {
		floats.SubTo(residual, x, nearest)
		toward := slices.MaxFunc(c.means, func(a, b []float64) int { return cmp.Compare(floats.Dot(residual, a), floats.Dot(residual, b)) })
		floats.SubTo(direction, toward, nearest)
		if gain := floats.Dot(residual, direction); gain > 0 {
			floats.AddScaled(nearest, min(1, gain/floats.Dot(direction, direction)), direction)
		}
	}
	return floats.Distance(x, nearest, 2) / math.Sqrt(float64(len(x)))
}

func (c classSpace) distances(x *mat.Dense) []float64 {
	genes, n := x.Dims()
	sample := make([]float64, genes)
	return cellsOf(upTo(n), func(s int) float64 { return c.distance(mat.Col(sample, s, x)) })
}

// scatterOf takes the standardized training samples.
func (c classSpace) scatterOf(x *mat.Dense) *Scatter {
	const (
		// The distances of real samples have a long right tail, and their cube roots are about normal.
		deviations = 4
		// A sample lies nearer to means and spreads that it helped to estimate, by about this share over the samples' number.
		ownShare = 8
	)
	distances := c.distances(x)
	n := float64(len(distances))
	mean, sd := stat.MeanStdDev(cellsOf(distances, math.Cbrt), nil)
	inflation := 1 + ownShare/n
	root := mean + deviations*sd
	return &Scatter{Samples: len(distances), Typical: inflation * floats.Norm(distances, 2) / math.Sqrt(n), Limit: inflation * root * root * root}
}

// batchTally is what is kept of a batch's scored samples.
type batchTally struct {
	standardized spread
	outliers     int
}

// drifts holds each batch against the training samples, and warns of those that differ.
func (p *Predictor) drifts() (drifts []Drift) {
	const (
		// Two cohorts of one platform may differ by harmlessShift. Real genes move together, so chance may give a mean
		// chanceFactor times its expected square.
		harmlessShift, chanceFactor = 0.45, 4
		// From leastForSpread samples, chance and a single class keep the ratio of spreads within these limits.
		leastForSpread, leastRatio, mostRatio = 5, 0.2, 3
	)
	for _, name := range slices.Sorted(maps.Keys(p.scored)) {
		batch := p.scored[name]
		s := &batch.standardized
		chance := p.scatter.Typical * p.scatter.Typical * (1/s.count + 1/float64(p.scatter.Samples))
		d := Drift{Batch: name, Samples: int(s.count), Outliers: batch.outliers, Spread: undefined,
			Shift: Number(p.space.distance(s.mean)), Limit: Number(math.Sqrt(harmlessShift*harmlessShift + chanceFactor*chance))}
		if s.count == 1 {
			d.Limit = Number(p.scatter.Limit)
		}
		if s.count >= leastForSpread && p.geneCount > 0 {
			ratios := slices.Sorted(slices.Values(p.space.inUnits(cellsOf(upTo(p.geneCount), s.sd))))
			d.Spread = Number(ratios[len(ratios)/2])
		}
		d.Drifted = d.Shift > d.Limit || d.Spread > mostRatio || d.Spread < leastRatio
		p.warnOfDrift(d)
		drifts = append(drifts, d)
	}
	return drifts
}

func (p *Predictor) warnOfDrift(d Drift) {
	const cure = "Check its units and normalization, or use Options.Recenter"
	switch {
	case d.Shift > d.Limit:
		p.log.warn("%s is far from the training data's scale: it has drifted by %.2f standard deviations, where %.2f is the limit. %s", d.Batch, d.Shift, d.Limit, cure)
	case d.Drifted:
		p.log.warn("%s is far from the training data's scale: its typical gene has drifted to %.2g times the spread. %s", d.Batch, d.Spread, cure)
	}
	if d.Outliers > 0 {
		p.log.warn("%d of the %d samples of %s are outliers, unlike any in training, so their calls cannot be trusted", d.Outliers, d.Samples, d.Batch)
	}
}

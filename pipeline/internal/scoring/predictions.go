package scoring

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/table"
)

// Frame has a row for each sample. The model is the one that scored them.
func (p *Predictions) Frame(model *Model) table.Frame {
	frame := table.Frame{table.TextSeries("sample", p.Samples)}
	if p.Classes != nil {
		classes := table.TextsOf("class", p.Classes, func(class int) string {
			if class < 0 {
				return ""
			}
			return model.Classes[class]
		})
		classes.EmptyIsNull = true
		frame = append(frame, classes)
	}
	frame = append(frame, table.TextSeries("predicted", lists.Pick(model.Classes, p.Called)))
	frame = append(frame, ProbabilitySeries(model.Classes, p.Scores)...)
	frame = append(frame, table.FloatSeries("log_odds", p.LogOdds))
	if p.ModelID == "" {
		return frame
	}
	frame = append(frame, table.BoolSeries("outlier", p.Outliers), table.FloatSeries("distance", p.Distances),
		table.FloatSeries("missing", p.Missing),
		table.TextSeries("model_id", slices.Repeat([]string{p.ModelID}, len(p.Samples))),
		table.BoolSeries("in_training", p.InTraining))
	if p.Against == nil {
		return frame
	}
	return append(frame, table.TextSeries("against_predicted", lists.Pick(model.Classes, p.Against.Called)),
		table.FloatSeries("against_log_odds", p.Against.LogOdds))
}

// Append adds some rows of the predictions of new samples. Those without labels get the class -1.
func (p *Predictions) Append(from *Predictions, rows []int) {
	p.ModelID = from.ModelID
	for _, s := range rows {
		class := -1
		if from.Classes != nil {
			class = from.Classes[s]
		}
		p.Samples = append(p.Samples, from.Samples[s])
		p.Scores = append(p.Scores, from.Scores[s])
		p.Classes = append(p.Classes, class)
		p.Called = append(p.Called, from.Called[s])
		p.LogOdds = append(p.LogOdds, from.LogOdds[s])
		p.Distances = append(p.Distances, from.Distances[s])
		p.Outliers = append(p.Outliers, from.Outliers[s])
		p.Missing = append(p.Missing, from.Missing[s])
		p.InTraining = append(p.InTraining, from.InTraining[s])
		if from.Compared != nil {
			p.Compared = append(p.Compared, from.Compared[s])
		}
	}
	if from.Against != nil {
		p.Against = cmp.Or(p.Against, &Predictions{})
		p.Against.Append(from.Against, rows)
	}
}

// SampleFrame has the checks of new samples. A sample is used if it may count in the metrics.
func (p *Predictions) SampleFrame() table.Frame {
	var checks sampleChecks
	for s := range p.Samples {
		checks.add(p, s, false)
	}
	return checks.frame()
}

// sampleChecks holds the columns of SampleFrame.
type sampleChecks struct {
	samples            []string
	used, outliers     []bool
	missing, distances []float64
}

// add takes in one row of some predictions. A repeat of an earlier sample is not used.
func (c *sampleChecks) add(from *Predictions, row int, isRepeat bool) {
	c.samples = append(c.samples, from.Samples[row])
	c.used = append(c.used, !isRepeat && !from.InTraining[row])
	c.outliers = append(c.outliers, from.Outliers[row])
	c.missing = append(c.missing, from.Missing[row])
	c.distances = append(c.distances, from.Distances[row])
}

func (c *sampleChecks) frame() table.Frame {
	return table.Frame{table.TextSeries("sample", c.samples), table.BoolSeries("used", c.used),
		table.TextSeries("group", c.samples), table.BoolSeries("failed", c.outliers),
		table.FloatSeries("missing", c.missing), table.FloatSeries("distance", c.distances)}
}

// ProbabilitySeries has a column of probabilities for each class.
func ProbabilitySeries(classNames []string, scores [][]float64) (frame table.Frame) {
	probabilities := lists.Map(scores, lda.Probabilities)
	for class, name := range classNames {
		frame = append(frame, table.FloatsOf("probability_"+name, probabilities, func(p []float64) float64 {
			return p[class]
		}))
	}
	return frame
}

// Predictions are the discriminant scores of some samples, one for each of the model's classes.
// lda.Probabilities interprets them.
type Predictions struct {
	Samples []string
	Scores  [][]float64
	// Classes are the true ones, with -1 where a sample has none. It is nil without labels.
	Classes []int
	// Called are the model's calls. With a threshold other than one half, a call need not be the likeliest class.
	Called []int
	// LogOdds are those of the positive class.
	LogOdds []float64

	// ModelID, and the fields after it, are set for new samples only.
	ModelID string
	// Distances are from the nearest mix of the classes' means, in training standard deviations.
	// Outliers marks those beyond the model's limit.
	Distances []float64
	Outliers  []bool
	// Missing is the share of the model's genes that each sample has no value for.
	Missing []float64
	// InTraining marks the samples that trained the model. They count in no metric.
	InTraining []bool
	// Compared has the cells of the column to compare, and Against the predictions of a second model. Each may be nil.
	Compared []string
	Against  *Predictions
}

func (p *Predictions) decide(model *Model) {
	p.Called = model.Rule.Decision.CallAll(p.Scores)
	p.LogOdds = lists.Map(p.Scores, func(scores []float64) float64 { return lda.LogOdds(scores, model.Positive) })
}

package scoring

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/metrics"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// Verdict is what a Predictor has to say about all its samples.
type Verdict struct {
	Samples int `json:"samples"`
	// Predicted counts the samples put into each class.
	Predicted []int  `json:"predicted"`
	Positive  string `json:"positive"`
	// Threshold is the probability from which the positive class was called, as in Model.Threshold.
	Threshold table.Number `json:"threshold"`
	// Labelled counts the samples behind Metrics, which is nil without any.
	Labelled int `json:"labelled"`
	// InTraining counts the samples that trained the model, which are not among those.
	InTraining int `json:"in_training"`
	// Repeated counts the rows of parts that repeat a sample of another part. They count in nothing else.
	Repeated int `json:"repeated,omitempty"`
	*metrics.Metrics
	// Intervals has one for each of the metrics, by its key in JSON.
	Intervals map[string]metrics.Interval `json:"intervals,omitempty"`
	// Comparison is nil unless a column or a second model was compared, and Against is nil without a second model.
	Comparison *Comparison `json:"comparison,omitempty"`
	Against    *Agreement  `json:"against,omitempty"`
	// Drift has an entry for each batch. WeightLost is the share of the classifier's weight whose genes were absent.
	Drift      []Drift      `json:"drift,omitempty"`
	WeightLost table.Number `json:"weight_lost"`
	// MissingCodes are the numbers that were taken for missing values.
	MissingCodes []float64 `json:"missing_codes,omitempty"`
	notes.Log

	// repeatedOutliers are the outliers among the Repeated.
	repeatedOutliers int
}

// Drifted lists the batches that have drifted.
func (v *Verdict) Drifted() []string { return v.drifted(func(Drift) bool { return true }) }

// NewlyDrifted is Drifted without the batches that an earlier incremental run had scored.
func (v *Verdict) NewlyDrifted() []string { return v.drifted(func(d Drift) bool { return !d.Earlier }) }

func (v *Verdict) drifted(counts func(Drift) bool) (batches []string) {
	for _, d := range v.Drift {
		if d.Drifted && counts(d) {
			batches = append(batches, d.Batch)
		}
	}
	return batches
}

// Outliers counts them in all batches.
func (v *Verdict) Outliers() (count int) {
	for _, d := range v.Drift {
		if d.Column == "" {
			count += d.Outliers
		}
	}
	return count - v.repeatedOutliers
}

// Comparison holds a model against another classifier, on the labelled samples that both have judged.
type Comparison struct {
	Name    string `json:"name"`
	Samples int    `json:"samples"`
	// Figures are the other classifier's, and Difference the model's less those.
	metrics.Figures
	Difference metrics.Figures `json:"difference"`
}

// count adds some rows of a piece to the verdict, and keeps those that can judge the model.
func (p *Predictor) count(piece *Predictions, rows []int) {
	var labelled []int
	for _, s := range rows {
		p.verdict.Samples++
		p.verdict.Predicted[piece.Called[s]]++
		if piece.Against != nil && piece.Against.Called[s] != piece.Called[s] {
			p.verdict.Against.CallsDiffer++
		}
		if piece.InTraining[s] {
			p.verdict.InTraining++
		} else if piece.Classes != nil && piece.Classes[s] >= 0 {
			labelled = append(labelled, s)
		}
	}
	p.labelled.Append(piece, labelled)
}

// judge returns the verdict with the metrics of the labelled samples. Intervals and messages are only for a whole job.
func (p *Predictor) judge(isWhole bool) (*Verdict, error) {
	v, log := p.verdict, p.log
	if !isWhole {
		log = notes.NewLogger(nil)
	}
	v.Labelled = len(p.labelled.Classes)
	ours := p.tested(&p.labelled, lists.UpTo(v.Labelled))
	if v.Labelled > 0 {
		v.Metrics = new(ours.Metrics())
		if isWhole {
			v.Intervals = ours.Intervals(*v.Metrics, 1).ByKey()
		}
	}
	if unlabelled := v.Samples - v.InTraining - v.Labelled; v.Labelled > 0 && unlabelled > 0 {
		log.Note("%d of %d samples have no label and are not in the metrics", unlabelled, v.Samples)
	}
	var err error
	switch {
	case p.second != nil:
		v.Comparison = p.compareWithModel(log)
	case p.options.Compare != "":
		v.Comparison, err = p.compareWithColumn(ours, log)
	}
	return &v, err
}

// tested has one model's calls and scores for some of the labelled samples.
func (p *Predictor) tested(of *Predictions, rows []int) metrics.Tested {
	return metrics.Tested{ClassCount: len(p.model.Classes), Positive: p.model.Positive,
		Classes: lists.Pick(p.labelled.Classes, rows), Called: lists.Pick(of.Called, rows),
		Scores: lists.Pick(of.Scores, rows)}
}

func newComparison(name string, ours, theirs metrics.Tested) *Comparison {
	return &Comparison{Name: name, Samples: len(ours.Classes), Figures: theirs.Figures(1),
		Difference: metrics.PairedDifference(ours, theirs, 1)}
}

// compareWithModel returns nil unless some labelled sample trained neither model.
func (p *Predictor) compareWithModel(log *notes.Logger) *Comparison {
	second, labelled := p.labelled.Against, len(p.labelled.Classes)
	rows := slices.DeleteFunc(lists.UpTo(labelled), func(s int) bool { return second.InTraining[s] })
	if len(rows) < labelled {
		log.Warn("%d labelled samples trained the model of %s, and are left out of the comparison with it",
			labelled-len(rows), option.Against)
	}
	if len(rows) == 0 {
		return nil
	}
	return newComparison("the model "+p.second.modelID, p.tested(&p.labelled, rows), p.tested(second, rows))
}

func (p *Predictor) compareWithColumn(all metrics.Tested, log *notes.Logger) (*Comparison, error) {
	name := p.options.Compare
	hasValue := func(cell string) bool { return cell != "" && !grid.IsPlaceholder(cell) }
	if p.options.IsPart && !slices.ContainsFunc(p.labelled.Compared, hasValue) {
		log.Warn("no new sample has both a label and a value in the column %q yet, so nothing was compared", name)
		return nil, nil
	}
	if len(all.Classes) == 0 {
		return nil, errs.Data("no new sample has a label, so nothing can be compared with %q: "+
			"name the classes' column with %s", name, option.Label)
	}
	rival, err := metrics.NewRival(name, p.labelled.Compared, p.labelled.Samples, p.model.Classes, log)
	if err != nil {
		return nil, err
	}
	ours, theirs := rival.Beside(all, lists.UpTo(len(all.Classes)))
	c := newComparison(name, ours, theirs)
	metrics.WarnIfReversed(name, c.AUC.Mean, p.options.Positive, log)
	return c, nil
}

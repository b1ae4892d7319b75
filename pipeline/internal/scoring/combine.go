package scoring

import (
	"cmp"

	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// Part is one of several tables that a model has scored with the same settings.
type Part struct {
	Name        string
	Verdict     *Verdict
	Predictions *Predictions
	// Numbered says that the table has no IDs, so that the same name in another part may be another sample.
	Numbered bool
}

// Combined is what some parts give together.
type Combined struct {
	Verdict *Verdict
	// Counted has each sample once.
	Counted *Predictions
	// Checks is Predictions.SampleFrame for all rows, with the part of each.
	Checks table.Frame
}

// Combine judges the parts as one table. A sample that several parts hold counts only in the first of them.
func Combine(model *Model, options Settings, parts []Part) (Combined, error) {
	p, err := NewPredictor(model, options)
	if err != nil {
		return Combined{}, err
	}
	type identity struct {
		name    string
		logOdds float64
	}
	firstPart := map[identity]string{}
	counted := &Predictions{}
	var checks sampleChecks
	var partNames []string
	for _, part := range parts {
		var fresh []int
		var repeated []string
		holder := ""
		for s, name := range part.Predictions.Samples {
			sample := identity{name: name}
			if part.Numbered {
				sample.logOdds = part.Predictions.LogOdds[s]
			}
			earlier, isRepeat := firstPart[sample]
			if isRepeat {
				repeated, holder = append(repeated, name), cmp.Or(holder, earlier)
			} else {
				fresh, firstPart[sample] = append(fresh, s), part.Name
			}
			if isRepeat && part.Predictions.Outliers[s] {
				p.verdict.repeatedOutliers++
			}
			partNames = append(partNames, part.Name)
			checks.add(part.Predictions, s, isRepeat)
		}
		if repeated != nil {
			p.log.Warn("the part %s repeats %d samples of other parts, such as %s of %s. They have scores in both, "+
				"and count only once", part.Name, len(repeated), ids.Quote(repeated[0]), holder)
		}
		counted.Append(part.Predictions, fresh)
		p.count(part.Predictions, fresh)
		p.verdict.Repeated += len(repeated)
		p.verdict.Drift = append(p.verdict.Drift, part.Verdict.Drift...)
		p.verdict.WeightLost = max(p.verdict.WeightLost, part.Verdict.WeightLost)
		p.verdict.addCodes(part.Verdict.MissingCodes)
	}
	verdict, err := p.judge(true)
	if err != nil {
		return Combined{}, err
	}
	// The parts' warnings were given when they were scored, and so are only kept.
	kept := notes.NewLogger(nil)
	kept.AddAll(p.log.Log)
	for _, part := range parts {
		kept.AddAll(notes.Log{Warnings: part.Verdict.Warnings})
	}
	verdict.Log = kept.Log
	return Combined{verdict, counted, append(checks.frame(), table.TextSeries("part", partNames))}, nil
}

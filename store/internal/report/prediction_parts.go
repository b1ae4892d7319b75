package report

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// Part is the verdict on one part of an incremental run.
type Part struct {
	Name    string
	Verdict *pipeline.Verdict
}

// partsListing lists the last parts by name, which are the newest where the names hold dates.
func partsListing(parts []Part) (l listing) {
	const mostRows = 400 // over a year of nights
	l.Head = []string{"Part", "Samples", "Outliers", "Drift / limit", "Drifted", "Labelled", "MCC", "AUC"}
	isCompared := slices.ContainsFunc(parts, func(p Part) bool { return p.Verdict.Comparison != nil })
	if isCompared {
		l.Head = append(l.Head, "AUC less the other's", "MCC less the other's")
	}
	for _, part := range parts[max(0, len(parts)-mostRows):] {
		v := part.Verdict
		worst := pipeline.Number(0)
		for _, d := range v.Drift {
			worst = max(worst, d.Shift/d.Limit)
		}
		cells := []string{words.Whole(v.Samples), words.Whole(v.Outliers()), words.Fixed(worst, 2),
			yesOrNo(v.Drifted() != nil), words.Whole(v.Labelled)}
		if v.Metrics != nil {
			cells = append(cells, words.Fixed(v.MCC, 2), words.Fixed(v.AUC, 2))
		}
		if c := v.Comparison; c != nil {
			cells = append(cells, words.Signed(c.Difference.AUC.Mean, 2), words.Signed(c.Difference.MCC.Mean, 2))
		}
		blanks := make([]string, len(l.Head)-1-len(cells))
		l.add(part.Name, 0, append(cells, blanks...)...)
	}
	if len(parts) > mostRows {
		l.Omission = fmt.Sprintf("These are the last %d of %s parts by name. result.json has them all.",
			mostRows, words.Whole(len(parts)))
	}
	return l
}

package scoring

import (
	"slices"

	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// LearnScale takes the raw training table. It records the scale of those genes that Predict will read.
func (m *Model) LearnScale(raw *table.Table, whole screen.Scale) {
	m.Scale = whole
	if m.Transform.NeedsAllGenes() {
		return
	}
	var columns []int
	for _, gene := range m.Recipe.Genes[:m.geneCount()] {
		columns = append(columns, gene.Column)
	}
	m.Scale.Top = screen.ScaleOf(raw.WithGenes(columns)).Top
}

func (v *Verdict) addCodes(codes []float64) {
	v.MissingCodes = slices.Compact(slices.Sorted(slices.Values(slices.Concat(v.MissingCodes, codes))))
}

// onTrainingScale takes raw values. It makes their codes missing, and refuses them if they are on another scale.
// A model without a scale takes them as they are.
func (p *Predictor) onTrainingScale(raw *table.Table) (*table.Table, error) {
	m := p.model
	if m.Scale.Kind == "" {
		return raw, nil
	}
	if p.options.Missing != cohort.MissingNone {
		codes := cohort.NewTableCodes(raw, m.MissingCodes, m.Scale)
		raw = cohort.WithoutNewCodes(raw, codes, p.log)
		p.verdict.addCodes(codes)
	}
	// The first piece speaks for the table.
	if p.isScaleChecked {
		return raw, nil
	}
	p.isScaleChecked = true
	return raw, cohort.CheckScale(m.Scale, raw)
}

package scoring

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// modelGenes returns the model's genes, in its order and transformed.
// One that the table may lack is missing in every sample.
func (p *Predictor) modelGenes(t *table.Table, symbols map[string]string, repeated []string) (*table.Table, error) {
	m := p.model
	t = p.joinProbes(t, symbols)
	names := cohort.NewGeneNames(t.Genes, symbols, p.log)
	present, columns, err := p.findGenes(names)
	if err != nil {
		return nil, err
	}
	if err := p.checkRepeats(present, lists.Pick(t.Genes, columns), repeated, slices.IsSorted(columns)); err != nil {
		return nil, err
	}
	if !p.options.Missing.Allows() && floats.HasNaN(t.Values) {
		given := t.WithGenes(columns)
		given.Genes = lists.Pick(m.Genes, present)
		if err := cohort.CheckMissing(given, cohort.MissingError, p.log); err != nil {
			return nil, err
		}
	}
	found, err := p.transformed(t, names, columns)
	if err != nil {
		return nil, err
	}
	found.Genes = lists.Pick(m.Genes, present)
	if p.options.Missing.Allows() && slices.ContainsFunc(found.Values, math.IsNaN) {
		p.log.Warn("missing values got their gene's mean in the training samples")
	}
	cohort.WarnIfMostlyMissing(found, p.log)
	if len(present) == p.geneCount {
		return found, nil
	}
	all := &table.Table{Samples: t.Samples, Genes: m.Genes[:p.geneCount], Values: slices.Repeat([]float64{math.NaN()},
		p.geneCount*len(t.Samples))}
	for at, gene := range present {
		copy(all.Gene(gene), found.Gene(at))
	}
	return all, nil
}

// findGenes returns those of the model's genes that the table has, and where it has them.
func (p *Predictor) findGenes(names *cohort.GeneNames) (present, columns []int, err error) {
	m := p.model
	var absent []int
	for at, source := range m.Sources[:p.geneCount] {
		g, found := names.Place(source)
		if !found {
			g, found = names.Place(m.Genes[at])
		}
		if found {
			present = append(present, at)
			columns = append(columns, g)
		} else {
			absent = append(absent, at)
		}
	}
	if absent == nil {
		return present, columns, nil
	}
	lost := m.weightShare(absent)
	if present == nil || p.options.MaxMissing == 0 || lost > p.options.MaxMissing {
		return nil, nil, p.lacks(absent)
	}
	p.verdict.WeightLost = max(p.verdict.WeightLost, table.Number(lost))
	p.log.Warn("the table lacks %d of the model's %d genes, with %.1f%% of its weight, "+
		"and they got their mean in the training samples: %s",
		len(absent), p.geneCount, 100*lost, ids.Some(lists.Pick(m.Sources, absent)))
	return present, columns, nil
}

func (p *Predictor) lacks(absent []int) error {
	return errs.Data("the table lacks %d of the model's %d genes, with %.1f%% of its weight: %s. Add them, "+
		"allow for them with %s, name its probes with %s, or check %s",
		len(absent), p.geneCount, 100*p.model.weightShare(absent), ids.Some(lists.Pick(p.model.Sources, absent)),
		option.MaxMissing, option.GeneMap, option.GenesIn)
}

// weightShare is the share that some variables have in how far one standard deviation of each can part the classes'
// scores.
func (m *Model) weightShare(variables []int) float64 {
	ranges := lists.Map(lists.UpTo(len(m.Genes)), func(g int) float64 {
		weights := lists.Map(m.Rule.Weights, func(ofClass []float64) float64 { return ofClass[g] })
		return slices.Max(weights) - slices.Min(weights)
	})
	if floats.Sum(ranges) == 0 {
		return 0
	}
	return floats.Sum(lists.Pick(ranges, variables)) / floats.Sum(ranges)
}

// transformed returns some of a table's columns after the model's transform.
func (p *Predictor) transformed(t *table.Table, names *cohort.GeneNames, columns []int) (*table.Table, error) {
	m := p.model
	if !m.Transform.NeedsAllGenes() {
		t = t.WithGenes(columns)
	}
	t, err := p.onTrainingScale(t)
	if err != nil {
		return nil, err
	}
	if !m.Transform.NeedsAllGenes() {
		return m.Transform.Apply(t)
	}
	if len(t.Genes) != m.TableGenes && m.Composition != nil {
		p.log.Note("the table has %d genes and the training table had %d, "+
			"so each sample's total was estimated from the genes that both have",
			len(t.Genes), m.TableGenes)
		t, err := m.Composition.LogCPM(t, names.Place)
		if err != nil {
			return nil, err
		}
		return t.WithGenes(columns), nil
	}
	if len(t.Genes) != m.TableGenes && m.Reference == nil {
		p.log.Warn("the table has %d genes and the training table had %d; %s totals them all, so the scales may differ",
			len(t.Genes), m.TableGenes, m.Transform)
	}
	t, err = m.Transform.Apply(t)
	if err != nil {
		return nil, err
	}
	r := m.Reference
	if r == nil {
		return t.WithGenes(columns), nil
	}
	sizes, err := r.Sizes(t, names.Place)
	if err != nil {
		return nil, err
	}
	return r.Apply(t, sizes, columns), nil
}

// checkRepeats lets genes that share a name through only if the table is laid out as the training table was.
// It takes some of the model's genes, and their names in the table.
func (p *Predictor) checkRepeats(genes []int, matched, repeated []string, inTrainingOrder bool) error {
	for at, name := range matched {
		now := slices.Contains(repeated, name)
		before := slices.Contains(p.model.Repeated, p.model.Sources[genes[at]])
		if now != before || now && !inTrainingOrder {
			return errs.Data("several genes share the name of %q, here or in the training table, and nothing tells "+
				"which is the model's: give them distinct names, or keep the training table's genes and their order",
				name)
		}
		if now {
			p.log.Warn("genes that share a name were matched by their order in the table")
		}
	}
	return nil
}

package pipeline

import (
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
)

// GeneTest is how one gene differs between the classes, as screen.Comparison describes.
type GeneTest struct {
	Gene       string `json:"gene"`
	Statistic  Number `json:"statistic"`
	PValue     Number `json:"p_value"`
	FDR        Number `json:"fdr"`
	Difference Number `json:"difference"`
}

// testGenes returns nil without labels.
func (s *study) testGenes() ([]GeneTest, error) {
	if s.Classes == nil {
		return nil, nil
	}
	comparisons, err := s.tuner.Preparer.CompareGenes(s.Positive)
	tests := make([]GeneTest, len(comparisons))
	for g, c := range comparisons {
		tests[g] = GeneTest{s.Genes.Names[g], Number(c.Statistic), Number(c.PValue), Number(c.FDR),
			Number(c.Difference)}
	}
	return tests, err
}

// GeneFrame has a row for each gene of the table, and none without labels.
// With a model it also has each class's weights.
func (n *Network) GeneFrame(model *Model) table.Frame {
	places := lists.Places(n.Genes)
	frame := table.Frame{
		table.TextsOf("gene", n.Tests, func(t GeneTest) string { return t.Gene }),
		table.FloatsOf("statistic", n.Tests, func(t GeneTest) Number { return t.Statistic }),
		table.FloatsOf("p_value", n.Tests, func(t GeneTest) Number { return t.PValue }),
		table.FloatsOf("fdr", n.Tests, func(t GeneTest) Number { return t.FDR }),
		table.FloatsOf("difference", n.Tests, func(t GeneTest) Number { return t.Difference }),
		table.IntsOf("kept", n.Tests, func(t GeneTest) int {
			if _, kept := places[t.Gene]; kept {
				return 1
			}
			return 0
		}),
	}
	if model == nil {
		return frame
	}
	for class, name := range model.Classes {
		frame = append(frame, table.FloatsOf("weight_"+name, n.Tests, func(t GeneTest) float64 {
			if place, kept := places[t.Gene]; kept {
				return model.Rule.Weights[class][place]
			}
			return 0
		}))
	}
	return frame
}

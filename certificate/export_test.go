package certificate

import "github.com/thetacut/thetacut/internal/proof"

// Cases returns what a base matrix proves by counting cycles: of forests, and for each excess of a core.
func Cases(claimed *proof.Certificate, base proof.BaseMatrix) (forests float64, cores []float64, err error) {
	c := newVerifier(claimed)
	m, err := c.checkBaseMatrix(base)
	if err != nil {
		return 0, nil, err
	}
	cases := c.newCycleCases(c.Constraints.Resolve(c.P, c.K))
	err = cases.add(m)
	return cases.forests, cases.cores, err
}

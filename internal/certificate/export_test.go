package certificate

// Cases returns what a repair proves by counting cycles: of forests, and for each excess of a core.
func (c *Certificate) Cases(repair Repair) (forests float64, cores []float64, err error) {
	m, err := c.checkRepair(repair)
	if err != nil {
		return 0, nil, err
	}
	cases := c.newCycleCases(c.Rules.Limits(c.P, c.K))
	err = cases.add(m)
	return cases.forests, cases.cores, err
}

package lowrank

const (
	// The sample of variables is sized to hold about wantedResiduals of the k largest,
	// within limits that keep a scan short.
	wantedResiduals, fewestSampled, mostSampled = 1500, 3000, 10_000
	// mostShrinkage leaves a little of each component, since log det W falls steeply without it.
	mostShrinkage = 0.99
	// A common shrinkage is sought on a geometric grid with this ratio.
	shrinkageRatio, leastShrinkage = 0.7, 1e-12
	// The shrinkages are then balanced in so many steps. More add about 0.001 to the proven share.
	balancingSteps = 10
	// The limit on a step of a shrinkage's logarithm decays, so that the shrinkages do not oscillate.
	firstStepLimit, stepLimitDecay = 0.7, 0.8
	// A variable's leverage is taken as n/p, since the leverages add up to about the rank, but as no more than this.
	mostLeverage = 0.5
)

package dense

// Size and convergence.
const (
	// At mostVariables a step takes about a second.
	mostVariables = 3000
	// The relaxation gets most of its gain in fewestSteps, which it takes whatever the work.
	// By briefSteps it has nearly all, and by mostSteps it has converged.
	fewestSteps, briefSteps, mostSteps = 8, 14, 60
	// Up to cheapVariables, all the steps and the cycle count take a tenth or two of a second.
	cheapVariables = 250
	// The steps end when one closes less than this share of the gap.
	leastProgress = 4e-4
)

// The heavy-ball method.
const (
	// After s successful steps the momentum is s/(s + rampSteps).
	// More than mostMomentum overshoots on a few hundred genes.
	mostMomentum, rampSteps = 0.8, 0.5
	// Momentum makes the values zigzag, so a step need only beat the least of the last few.
	rememberedValues = 4
	// A failed step multiplies the length by one of the first two factors, and a successful one by the third.
	shorteningWithMomentum, shorteningWithout, lengthening = 0.8, 0.5, 1.3
)

// Refining the dual point into a base matrix.
const (
	// It gets one step for every stepsPerRefiningStep of the relaxation, and at least fewestRefiningSteps.
	stepsPerRefiningStep, fewestRefiningSteps = 12, 2
	// These steps ignore that they also change l, so they are shorter than the relaxation's, and shrink if they fail.
	firstRefiningLength, refiningShortening = 0.6, 0.5
	// Lanczos's method underestimates the top eigenvalue,
	// but after so many steps nearly always by less than the margin.
	lanczosSteps, lanczosMargin = 24, 0.99
	// A second base matrix, for the sparser graphs, doubles the certificate.
	// It is tried if the work allows stepsForCycles steps, and kept if it closes leastRise of the gap.
	stepsForCycles, leastRise = 250, 0.002
	// It serves the graphs with an excess of up to this share of k. Beyond it the cycle count's own credit makes up.
	sparserExcessShare = 0.3
)

// taus are the values of τ that are tried. They lie closer together near 1, where κ(τ) climbs steeply.
var taus = []float64{0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96}

package precision

// The choice between the dense path and the matrix-free one. docs/benchmarks.md measures the crossover.
const (
	// The dense path is clearly faster up to mostDense variables, and affordable up to mostAffordable.
	mostDense, mostAffordable = 3000, 10_000
	// In between, it is kept outside this range of edges per variable. Below the range its bound is much tighter,
	// and above it a sketch fits poorly.
	fewestFreeEdges, mostFreeEdges = 0.25, 4
	// Among candidates a sketch needs no scans, and so it is the faster search from fewer variables.
	mostDenseLinked = 1000
)

// The division of a time limit.
const (
	// The search for hidden factors gets this share. The network and its proof get the rest.
	factorTimeShare = 0.5
	// Tuning leaves this share for the final fit and any proof.
	restWithProof, restWithoutProof = 0.5, 0.1
	// Annealing gets this share, for the same reason.
	annealingShareWithProof, annealingShareWithoutProof = 0.4, 0.8
	// Annealing for more than this multiple of its default length gains next to nothing.
	longestAnnealing = 150
	// A thorough solve without a time limit anneals for this multiple, which adds about 0.3% to the gain.
	thoroughAnnealing = 5
	// However long one step took, the next gets the limit divided by this, since less would be of no use.
	leastTimeDivisor = 4
)

// The swaps that follow annealing. Work is in the units of docs/architecture.md.
const (
	// Above mostSwapped variables, a single swap changes too little to be worth a refit.
	mostSwapped = 400
	// Swaps get leastSwapWork plus a part of the search's work, up to mostSwapWork. That is a few milliseconds.
	leastSwapWork, swapWorkDivisor, mostSwapWork = 300_000, 8, 2e6
	// Under structural constraints the swaps are the only search, so they get about two seconds.
	constrainedSwapWork = 1e9
	// Up to mostPerturbed variables a proof would find what the swaps miss.
	// If none follows, forced cliques get perturbWork instead.
	mostPerturbed, perturbWork = 60, 30e6
)

// The final fit.
const (
	// From mostCopied variables, a copy of one large component would take too much memory beside the search's W.
	mostCopied = 4000
	// A fit from the sparse factor takes some tens of steps. It gets about a second, plus a few hundred sweeps' work.
	leastFactorWork, factorWorkPerEntry = 1e9, 50
	// The matrix-free path starts from the mean of Θ over averagedSweeps, which has about 99.9% of the gain.
	// matrixFreeFitWork, a few seconds, recovers nine tenths of the rest up to 25,000 variables, and none far beyond.
	averagedSweeps, matrixFreeFitWork = 12, 3e9
	// Drop costs come from full refits up to this work. Each of the k refits makes a few sweeps, at p·(p + 2k) a sweep.
	mostRefitWork = 1e6
)

// The search for hidden factors.
const (
	// mostChosenFactors is the most that AutoFactors tries. A hundred samples seldom support more.
	mostChosenFactors = 12
	// BIC has one minimum in the number of factors, apart from noise. The search ends after so many worse scores.
	mostWorseScores = 2
	// Factors and network are fitted in turn, usually twice. Many rounds are needed only if a factor has absorbed the
	// network's own leading component.
	mostFactorRounds = 12
	// The rounds end when one gains less than this share of BIC's penalty for a factor.
	leastRoundGain = 0.02
)

// The grids of cross-validation. The likelihood is flat enough for such coarse ones.
var (
	foldFactorCounts = []int{0, 3, 6, mostChosenFactors}
	foldBlends       = []float64{0, 0.1, 0.2, 0.3, 0.5}
	// foldGammas are for variables of unit variance. M acts like √γ.
	foldGammas = []float64{16, 64, 256}
)

// The model for new samples. Its ridges, for variables of unit variance, run from one that adds 60% to each variance to
// next to none. Heavy tails favour the former.
var (
	predictiveGammas = []float64{1, 4, 16, 64, 256}
	predictiveBlends = []float64{0, 0.1, 0.25, 0.5, 0.75, 0.9}
)

// Its fits stop at this gap for each variable, or after so many steps. Both are far below what new samples can tell.
const predictiveGap, predictiveSteps = 1e-6, 40

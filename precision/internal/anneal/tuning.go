package anneal

// The price, in these constants, is what the last edge within the budget gains. Temperatures are shares of it.

// The moves of one pass.
const (
	// SimilarCount is how many of a variable's most correlated others are tried as substitutes for it.
	SimilarCount = 10
	// A variable keeps its best few partners from pass to pass. Each costs about a tenth of a pass.
	keptPartners = 4
	// Moves are ranked by their estimated gain plus noise of this share of the temperature. Otherwise one overrated
	// move would be proposed in every pass. Exchanges get at least leastProposalNoise, even at temperature 0.
	proposalNoise, leastProposalNoise = 0.3, 0.08
	// An estimated gain may be wrong by this share of the price.
	// Moves that are further from acceptance are not refitted.
	estimateError = 0.3
	// A refit costs the cube of its number of variables.
	// Beyond mostRefitted each edge is weak, and the estimate is good.
	mostRefitted = 48
	// A pass adds at most one edge for so many variables, since the next pass finds better ones than the rest.
	variablesPerAddition = 4
	// With fewer variables for each thread, a pass is over before a thread has woken.
	variablesPerThread = 150
)

// Descent, at temperature 0.
const (
	// The first descent is short, since annealing makes better use of further passes. One pass will do if passes are
	// costly, or if several prices are tried.
	descentPasses, briefDescentPasses = 4, 1
	// The last descent refits every move. A noisy model gets one pass, since some moves always seem to gain there.
	finalPasses, noisyFinalPasses = 8, 1
	// A descent ends when a pass gains less than this share of the price for each edge: about 10⁻⁵ of the whole gain.
	leastPassGain = 5e-5
	// The number of edges counts as settled once a pass changes it by less than one in settledDivisor. It also does
	// after mostTurns changes of direction, since an edge that gains just its price can come and go for ever.
	settledDivisor, mostTurns = 100, 8
	// For a coarse goal, one in coarseDivisor will do. The later passes would together change about as many again.
	coarseDivisor = 16
	// An exchange is a near tie if it loses less than tieShare of the price. Annealing pays if more than leastTiedShare
	// of the variables have one. On the paper's design hardly any has, and on real tables a tenth or more.
	tieShare, leastTiedShare = 0.1, 0.03
)

// Cooling. Each doubling of the passes adds about 0.15% to the gain on real tables.
const (
	// Far above the first temperature a graph forgets its start. Far below the last, only improvements are accepted.
	firstTemperature, lastTemperature = 0.35, 0.07
	// A cooling of fewer passes would not regain what the heat undoes, so it runs at temperature 0.
	fewestHeated = 8
	// A dense search makes denseEntries/p² passes, and at least densePassesByRoot/√p.
	denseEntries, densePassesByRoot = 2e7, 500
	// A small graph needs no more passes than these.
	mostPasses, passesPerEdge = 80, 0.4
	// A sketch makes noisyVisits/p passes,
	// which take some ten seconds up to 25,000 variables, and from fewestNoisy to mostNoisy.
	// Its noise makes each pass gain less than a dense one.
	noisyVisits, fewestNoisy, mostNoisy = 150_000, 5, 400
	// With more samples than this, a pass costs more and meets fewer near ties, so the visits fall in proportion.
	noisySamples = 250
	// A ridge is weak if lossRatio exceeds weakRidgeRatio. The best partners are then not the most correlated ones,
	// so a sketch needs weakRidgeMultiple times the passes to find them.
	weakRidgeRatio, weakRidgeMultiple = 0.85, 2
	// Among candidates a variable has few substitutes, and the descent alone comes within 0.2% of a long search.
	candidatesDivisor = 20
)

package modules

// These were chosen on six real tables with known gene sets.
const (
	// Each fold of the samples is left out once, and a gene needs so many votes to join a module.
	folds, leastVotes = 5, 3
	// Groups of the folds count as one module down to this mean Jaccard index.
	leastJaccard = 0.2
	// A module has at least leastModule genes. In the first earlyRounds of the rounds, a group needs only leastSeed.
	leastModule, leastSeed, earlyRounds, rounds = 5, 3, 2, 5
	// A gene is linked to so many nearest neighbours, and Ward's method joins linked groups up to this cost.
	neighbours, mostWardCost = 3, 1.5
	// Neighbours are sought among the closest pairs, of which there are so many for each gene.
	pairsPerGene = 30
	// Two groups that are each other's nearest merge from this cosine on.
	mergingCosine = 0.6
	// A gene joins a group only if its cosine with that beats the next best by this much. A fixed cut on the cosine
	// would depend on the numbers of genes and samples.
	assigningMargin = 0.05
	// The cosine must also be so many standard deviations above 0.
	// Otherwise a group that is too small for a module would join any other, where there are few.
	leastDeviations = 2
	// A member's correlation with its module must pass a one-sided test at this level, divided by the number of genes.
	membershipLevel = 0.05
	// A module's log-likelihood must exceed the log of the number of such sets of genes by this much.
	// Its mean correlation counts up to mostCorrelation, so that copies of one gene do not make a module alone.
	leastEvidence, mostCorrelation = 3, 0.9
	// Cosines are taken for so many genes at a time.
	blockRows = 256
)

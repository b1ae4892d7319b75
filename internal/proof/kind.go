package proof

// Kind names the argument behind a lower bound, as the field bound_kind of a result does.
type Kind string

// The kinds. docs/bounds.md proves each.
const (
	BranchAndBound Kind = "branch and bound"
	CuttingPlanes  Kind = "cutting planes"
	GivenGraph     Kind = "given graph"
	FullModel      Kind = "full model"
	BestForest     Kind = "best forest"
	BlockSearch    Kind = "block search"
	LowRankPoint   Kind = "low rank"
	// CandidateBlocks adds up the blocks of the candidates' graph, at one price for an edge.
	CandidateBlocks Kind = "candidate blocks"
	// ShrunkCovariance is found in stored results only.
	ShrunkCovariance Kind = "shrunk covariance"
	// The three forms of dual completion: from one base matrix, from one for each count of cycles,
	// and from one at each leaf of a tree.
	SingleCompletion Kind = "repaired matrix"
	CycleCount       Kind = "cycle count"
	CompletionTree   Kind = "repair tree"
)

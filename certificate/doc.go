// Package certificate rechecks the proof of a result. It imports none of the solver.
//
// To audit it, read these files with docs/bounds.md open. The quoted words are the headings of its proofs.
//
//	verify.go         what is checked, in order
//	figures.go        the gap, the proven share and the status
//	kinds.go          that the evidence is of the kind that the result names
//	objective.go      that the problem is well formed, and that the edges give the objective
//	candidates.go     that the listed candidates are the pairs that their rule gives
//	penalty.go        the regularizer Ω and its conjugate c
//	rounding.go       the margins for floating point that several files use
//	dual.go           "Duality": the bound of one dual point, which is the paper's Theorem 3
//	tree.go           that the leaves of a tree cover every graph
//	cuts.go           the master problem of the paper's Algorithm 1, which HiGHS solves again
//	shift.go          "The shift"
//	forests.go        "Best forest"
//	blocks.go         "Block search", with the enumeration in the project's internal/blockenum
//	basematrix.go     "Dual completion": the checks of a base matrix, and the cost of one edge
//	completion.go     "Dual completion" and "Completion tree": the bound on all graphs of a region
//	cycles.go         "Cycle count"
//	lowrank.go        "Low rank", which needs the samples and no p×p matrix
//	priced.go         "Candidate blocks": that the blocks and their trees cover every graph, and their sum
//	priced_points.go  "Candidate blocks": the dual point of one leaf, on a chordal graph or as a triangular factor
//	bigm.go           "Automatic big-M": that the bounds M cut off no better graph
//
// It shares with the solver only internal/constraints, internal/covariance, internal/lists, internal/master,
// internal/matrix, internal/parallel, internal/proof, internal/roundoff, internal/sparse and the bindings in cgo.
// Those belong to an audit too. Package sparse gives the log det of a matrix-free result's Θ, and that of a dual point
// on a chordal graph.
package certificate

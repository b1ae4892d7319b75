// Package certificate rechecks the proof of a result. It imports none of the solver.
//
// To audit it, read these files with docs/bounds.md open. Each kind of bound has one, under the heading of its proof.
//
//	verify.go      what is checked, in order
//	figures.go     the gap, the proven share and the status
//	kinds.go       that the evidence is of the kind that the result names
//	objective.go   that the problem is well formed, and that the edges give the objective
//	penalty.go     the regularizer Ω and its conjugate c
//	rounding.go    every margin for floating point
//	dual.go        "Duality": the bound of one dual point, which is the paper's Theorem 3
//	tree.go        that the leaves of a tree cover every graph
//	cuts.go        the master problem of the paper's Algorithm 1, which HiGHS solves again
//	shift.go       "The shift"
//	forests.go     "Best forest"
//	blocks.go      "Block search", with the enumeration in the project's internal/blockenum
//	basematrix.go  "Dual completion": the checks of a base matrix, and the cost of one edge
//	completion.go  "Dual completion" and "Completion tree": the bound on all graphs of a region
//	cycles.go      "Cycle count"
//	lowrank.go     "Low rank", which needs the samples and no p×p matrix
//	bigm.go        "Automatic big-M": that the bounds M cut off no better graph
//
// It shares with the solver only internal/constraints, internal/covariance, internal/master, internal/matrix,
// internal/roundoff, the bindings in cgo and, for the objective of a matrix-free result, internal/sparse.
// Those belong to an audit too.
package certificate

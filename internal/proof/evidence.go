package proof

import "github.com/thetacut/thetacut/internal/matrix"

// Evidence is what proves a lower bound. That bound is the best that Tree, BaseMatrices,
// Forests, Blocks, LowRank and PricedBlocks give.
type Evidence struct {
	// Tree lists the nodes of the proof, each before its subtrees.
	Tree         []Node       `json:"-"`
	BaseMatrices []BaseMatrix `json:"repairs,omitempty"`
	// Forests says that no allowed graph has a cycle, so that gains add over edges.
	Forests bool `json:"forests,omitempty"`
	// Blocks is the gain above which a search over 2-connected blocks lists every graph.
	Blocks *float64 `json:"blocks,omitempty"`
	// BlocksLambda is that search's λ. It sets only the speed.
	BlocksLambda float64 `json:"blocks_price,omitempty"`
	// BlocksWork is the work that this search took. The verifier gives up after a multiple of it.
	BlocksWork int `json:"blocks_work,omitempty"`
	// Shift lists the entries that are added to S for Forests and Blocks, on the diagonal too.
	// The regularizer pays for them.
	Shift []Edge `json:"shift,omitempty"`
	// Rivals are dual points for graphs that the search lists, each for the graph of its own edges.
	Rivals []*Point `json:"rivals,omitempty"`

	LowRank      *LowRank      `json:"low_rank,omitempty"`
	PricedBlocks *PricedBlocks `json:"candidate_blocks,omitempty"`
}

// PricedBlocks bounds each block of the candidates' graph by itself, with a price for each edge in place of the budget.
type PricedBlocks struct {
	Price float64 `json:"price"`
	// Diagonal is that of every dual point W, except at a vertex that lies in one block only.
	Diagonal []float64 `json:"diagonal"`
	Blocks   []Block   `json:"blocks"`
}

// Block is some of the candidates, with a tree whose leaves cover every graph on them.
type Block struct {
	Pairs [][2]int `json:"pairs"`
	// Order lists the block's vertices, numbered from 0 in ascending order, as they are eliminated.
	// The last Core of them count as all joined.
	// That extends the pairs to a chordal graph with so many Entries, the diagonal included.
	Order   []int `json:"order"`
	Core    int   `json:"core"`
	Entries int   `json:"entries"`
	// RowLengths, if present, says that a point states a sparse triangular factor of W, and no chordal graph.
	// It counts the entries in each row of that factor. The rows are in Order, and Entries counts a point's numbers.
	RowLengths []int `json:"row_lengths,omitempty"`
	// Tree lists each node, then the subtree with its pair, and then the subtree without it.
	// A node is the place in Pairs that it branches on, or Leaf.
	Tree []int `json:"tree"`
	// Points has, for each leaf, the diagonal of its dual point W, and then W's entries on the chordal graph.
	// A factor's entries are each a column, counted in Order, and a value.
	Points [][]float64 `json:"-"`
}

// Leaf marks a node of a Block's tree that does not branch.
const Leaf = -1

// LowRank is the dual point W = L·Lᵀ + diag(Diagonal). Each column of L is the samples times one vector of the Basis.
type LowRank struct {
	Basis    [][]float64 `json:"basis"`
	Diagonal []float64   `json:"diagonal"`
}

// The largest problem that a search over blocks may state, so that the verifier can follow it.
const (
	MostBlockEdges     = 14
	MostBlockVariables = 300
)

// BaseMatrix is a matrix W near S with W ⪰ diag(l) ≻ 0, where l is DiagLower.
// Correcting it on a graph's edges gives that graph a dual point, at a cost that can be bounded for all graphs at once.
// docs/bounds.md has the proofs.
type BaseMatrix struct {
	DiagLower []float64 `json:"floor"`
	// Under a regularizer only a part of each entry is corrected, and the regularizer pays for the rest.
	// The part is at most MaxCorrection, in units of √(lᵢlⱼ), and is the cheapest one at this Kappa.
	// A value of 0 removes either limit.
	MaxCorrection float64 `json:"reach,omitempty"`
	Kappa         float64 `json:"curvature,omitempty"`
	// Order, if present, is a permutation of the variables, and makes the matrix count towards the bound by cycles.
	Order []int `json:"order,omitempty"`

	W matrix.Dense `json:"-"`
}

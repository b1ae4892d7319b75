package modules

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/vectors"
	"github.com/thetacut/thetacut/kernels"
)

// refiner improves the groups of one fold. Its cosines are in single precision, which is ample beside their noise.
type refiner struct {
	rows    *mat.Dense
	singles []float32
	length  int
	threads int
}

// refine merges the groups and reassigns the genes, a few times over.
func refine(ctx context.Context, rows *mat.Dense, groups labels, threads int) labels {
	r := refiner{rows: rows, singles: vectors.Singles(rows.RawMatrix().Data), length: rows.RawMatrix().Cols,
		threads: threads}
	for round := 0; round < rounds && slices.Max(groups) > 0 && ctx.Err() == nil; round++ {
		least := leastModule
		if round < earlyRounds {
			least = leastSeed
		}
		groups = r.reassign(r.merge(groups)).tidy(least)
	}
	return groups
}

// directionsOf returns the sums at length 1, one after another.
func directionsOf(sums ...[]float64) (directions []float32) {
	for _, sum := range sums {
		unit := slices.Clone(sum)
		vectors.Normalize(unit)
		directions = append(directions, vectors.Singles(unit)...)
	}
	return directions
}

// eachCosines passes each point's cosines with all centres to visit, which may change them. It calls it in parallel.
func (r refiner) eachCosines(points, centres []float32, visit func(point int, cosines []float32)) {
	count, width := len(points)/r.length, len(centres)/r.length
	blocks := make([][]float32, r.threads)
	parallel.For(r.threads, (count+blockRows-1)/blockRows, func(worker, block int) {
		from, to := block*blockRows, min(count, (block+1)*blockRows)
		blocks[worker] = matrix.Resize(blocks[worker], (to-from)*width)
		lapack.Products32(points[from*r.length:to*r.length], centres, r.length, blocks[worker])
		for at := from; at < to; at++ {
			visit(at, blocks[worker][(at-from)*width:][:width])
		}
	})
}

// merge joins the groups that are each other's nearest and close enough, until none are.
func (r refiner) merge(groups labels) labels {
	sums := groups.sums(r.rows)[1:]
	centres := directionsOf(sums...)
	centre := func(group int) []float32 { return centres[group*r.length:][:r.length] }
	joined := matrix.NewForest(len(sums))
	// After the first round, only a group that had a close neighbour, or that was one, can find a partner.
	// Rounding could make a cycle of nearest neighbours, so the rounds are bounded too.
	active, changed := lists.UpTo(len(sums)), true
	for round := 0; changed && round <= len(sums); round++ {
		nearest := slices.Repeat([]int{-1}, len(sums))
		r.eachCosines(slices.Concat(lists.Map(active, centre)...), centres, func(at int, cosines []float32) {
			cosines[active[at]] = 0
			if cosine, _ := kernels.TwoLargest(cosines); cosine >= mergingCosine {
				nearest[active[at]] = slices.Index(cosines, cosine)
			}
		})
		var next []int
		changed = false
		for _, group := range active {
			partner := nearest[group]
			switch {
			case partner < 0:
			case partner < group && nearest[partner] == group:
				joined.Join(matrix.Pair{I: partner, J: group})
				floats.Add(sums[partner], sums[group])
				copy(centre(partner), directionsOf(sums[partner]))
				clear(centre(group))
				changed = true
			default:
				_, wasActive := slices.BinarySearch(active, partner)
				changed = changed || !wasActive
				next = append(next, group, partner)
			}
		}
		active = lists.Distinct(next)
	}
	return labels(lists.Map(groups, func(group int) int {
		if group == 0 {
			return 0
		}
		return joined.Root(group-1) + 1
	})).tidy(1)
}

// reassign gives each gene the group that it follows clearly best, if there is one. Its own is taken without it.
func (r refiner) reassign(groups labels) labels {
	own := memberships(r.rows, groups)
	least := float32(leastDeviations / math.Sqrt(float64(r.length)))
	reassigned := make(labels, len(groups))
	r.eachCosines(r.singles, directionsOf(groups.sums(r.rows)[1:]...), func(g int, cosines []float32) {
		if groups[g] > 0 {
			cosines[groups[g]-1] = float32(own[g])
		}
		if first, second := kernels.TwoLargest(cosines); first-second > assigningMargin && first > least {
			reassigned[g] = groups[g]
			if groups[g] == 0 || cosines[groups[g]-1] != first {
				reassigned[g] = slices.Index(cosines, first) + 1
			}
		}
	})
	return reassigned
}

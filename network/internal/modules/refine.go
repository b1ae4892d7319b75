package modules

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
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
	r := refiner{rows: rows, singles: toSingles(rows.RawMatrix().Data), length: rows.RawMatrix().Cols, threads: threads}
	for round := 0; round < rounds && slices.Max(groups) > 0 && ctx.Err() == nil; round++ {
		least := leastModule
		if round < earlyRounds {
			least = leastSeed
		}
		groups = r.reassign(r.merge(groups)).tidy(least)
	}
	return groups
}

func toSingles(values []float64) []float32 {
	return lists.Map(values, func(v float64) float32 { return float32(v) })
}

// centres has each group's sum at length 1, from group 1 on.
func (r refiner) centres(groups labels) []float32 {
	sums := groups.sums(r.rows)[1:]
	for _, sum := range sums {
		normalize(sum)
	}
	return toSingles(slices.Concat(sums...))
}

// eachCosines passes each vector's cosines with all centres to visit, which may change them. It calls it in parallel.
func (r refiner) eachCosines(vectors, centres []float32, visit func(vector int, cosines []float32)) {
	count, width := len(vectors)/r.length, len(centres)/r.length
	blocks := make([][]float32, r.threads)
	parallel.For(r.threads, (count+blockRows-1)/blockRows, func(worker, block int) {
		from, to := block*blockRows, min(count, (block+1)*blockRows)
		blocks[worker] = matrix.Resize(blocks[worker], (to-from)*width)
		lapack.Products32(vectors[from*r.length:to*r.length], centres, r.length, blocks[worker])
		for at := from; at < to; at++ {
			visit(at, blocks[worker][(at-from)*width:][:width])
		}
	})
}

// twoLargest returns the place of the largest value, that value, and the next. Each value is at least 0.
func twoLargest(values []float32) (place int, first, second float32) {
	for at, v := range values {
		if v > second {
			second = v
			if v > first {
				place, first, second = at, v, first
			}
		}
	}
	return place, first, second
}

// merge joins the groups that are each other's nearest and close enough, until none are.
func (r refiner) merge(groups labels) labels {
	// Only a group that had a close neighbour, or that has just grown, can find a partner.
	hasChance := slices.Repeat([]bool{true}, slices.Max(groups))
	for {
		centres := r.centres(groups)
		var active []int
		var vectors []float32
		for group, may := range hasChance {
			if may {
				active = append(active, group)
				vectors = append(vectors, centres[group*r.length:][:r.length]...)
			}
		}
		nearest := slices.Repeat([]int{-1}, len(hasChance))
		r.eachCosines(vectors, centres, func(at int, cosines []float32) {
			cosines[active[at]] = 0
			if place, cosine, _ := twoLargest(cosines); cosine >= mergingCosine {
				nearest[active[at]] = place
			}
		})
		into, changed := lists.UpTo(len(nearest)), false
		woken := make([]bool, len(nearest))
		for group, partner := range nearest {
			if partner < 0 {
				continue
			}
			changed = changed || !hasChance[partner]
			woken[group], woken[partner] = true, true
			if partner < group && nearest[partner] == group {
				into[group], changed = partner, true
			}
		}
		if !changed {
			return groups
		}
		merged := slices.Clone(groups)
		for g, group := range groups {
			if group > 0 {
				merged[g] = into[group-1] + 1
			}
		}
		merged = merged.tidy(1)
		hasChance = make([]bool, slices.Max(merged))
		for g, group := range groups {
			if group > 0 && woken[group-1] {
				hasChance[merged[g]-1] = true
			}
		}
		groups = merged
	}
}

// reassign gives each gene the group that it follows clearly best, if there is one. Its own is taken without it.
func (r refiner) reassign(groups labels) labels {
	own := memberships(r.rows, groups)
	reassigned := make(labels, len(groups))
	r.eachCosines(r.singles, r.centres(groups), func(g int, cosines []float32) {
		if groups[g] > 0 {
			cosines[groups[g]-1] = float32(own[g])
		}
		if best, first, second := twoLargest(cosines); first-second > assigningMargin {
			reassigned[g] = best + 1
		}
	})
	return reassigned
}

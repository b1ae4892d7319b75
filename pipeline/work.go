package pipeline

import (
	"context"
	"slices"
	"sync"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/progress"
)

// Unit is a finished piece of a job that can be divided: a split or a permutation of Evaluate, or a subsample of Fit.
type Unit struct {
	// Number counts from 1. The permutations come after the splits.
	Number      int          `json:"number"`
	Split       *Split       `json:"split,omitempty"`
	Subsample   *Subsample   `json:"subsample,omitempty"`
	Permutation *Permutation `json:"permutation,omitempty"`
}

// Work divides, resumes and watches a job. The zero value runs all of it.
type Work struct {
	// Shard, counting from 1, takes every Shards-th unit.
	Shard, Shards int
	// Done holds units from an earlier run with the same data and options, which are not computed again.
	Done []Unit
	// OnUnit, if set, receives each new unit with how many are done of this run's total. Calls do not overlap.
	OnUnit func(unit Unit, done, total int) error
	// OnLog, if set, receives each note and warning as it arises.
	OnLog func(message string, warning bool)
}

func (w Work) validate() error {
	if (w.Shard != 0 || w.Shards != 0) && (w.Shard < 1 || w.Shard > w.Shards) {
		return errs.Usage("%s must lie between 1 and the number of shards, not %d/%d", option.Shard, w.Shard, w.Shards)
	}
	return nil
}

// run computes this shard's units out of count, and returns those that are finished, in order, even after an error.
func (w Work) run(ctx context.Context, threads, count int,
	compute func(ctx context.Context, number, threads int) (Unit, error)) ([]Unit, error) {
	earlier := map[int]Unit{}
	for _, unit := range w.Done {
		earlier[unit.Number] = unit
	}
	var units []Unit
	var pending []int
	for number := max(1, w.Shard); number <= count; number += max(1, w.Shards) {
		if unit, ok := earlier[number]; ok {
			units = append(units, unit)
		} else {
			pending = append(pending, number)
		}
	}
	total := len(units) + len(pending)
	// The units run side by side, and report through OnUnit.
	progress.Of(ctx).Begin("")
	var lock sync.Mutex
	err := parallel.Try(threads, len(pending), func(item int) error {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		unit, err := compute(progress.Untracked(ctx), pending[item], max(1, threads/len(pending)))
		if ctx.Err() != nil { // the unit may have been cut short
			return ctx.Err()
		}
		if err != nil {
			return err
		}
		lock.Lock()
		defer lock.Unlock()
		unit.Number = pending[item]
		units = append(units, unit)
		if w.OnUnit != nil {
			return w.OnUnit(unit, len(units), total)
		}
		return nil
	})
	slices.SortFunc(units, func(a, b Unit) int { return a.Number - b.Number })
	return units, err
}

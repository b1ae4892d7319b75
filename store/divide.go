package store

import (
	"fmt"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
)

// division is the part of a job that this run takes, and its journal.
type division struct {
	shard, shards int
	journal       *folder.Journal
}

func (d *division) isShard() bool { return d != nil && d.shards > 0 }

func (d *division) shardText() string {
	if !d.isShard() {
		return ""
	}
	return fmt.Sprintf("%d/%d", d.shard, d.shards)
}

// Divide prepares a job of many units, the splits of Evaluate or the subsamples of Fit. Call it once the inputs are read,
// and then run the job with this work.
//
// Each finished unit goes into a journal in the partial folder. With Options.Resume, the units of an interrupted run are taken up
// as work.Done. If work names a shard, the saved result is one for Merge. Both need Run.Settings.
func (o *Output) Divide(work *pipeline.Work) error {
	if (o.options.Resume || work.Shards > 0) && len(o.run.Settings) == 0 {
		return errs.Usage("shards and resumed work need Run.Settings, to tell this job from another")
	}
	d := &division{shard: work.Shard, shards: work.Shards}
	journal, err := o.target.OpenJournal(digest(o.run.fingerprint(), d.shardText()), o.options.Resume)
	if err != nil {
		return err
	}
	d.journal = journal
	o.division = d
	o.hasPartial.Store(len(journal.Done) > 0)
	work.Done = journal.Done
	onUnit := work.OnUnit
	work.OnUnit = func(unit pipeline.Unit, done, total int) error {
		err := journal.Add(unit)
		o.hasPartial.Store(true)
		if err != nil || onUnit == nil {
			return err
		}
		return onUnit(unit, done, total)
	}
	return nil
}

// checkWhole refuses to save some of a job's units as if they were all.
func (o *Output) checkWhole(units, total int, interruption error) error {
	if units < total && interruption == nil && !o.division.isShard() {
		return errs.Usage("the result has %d of its %d splits or subsamples: to save a shard, call Divide before the job", units, total)
	}
	return nil
}

package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
)

// workFlags divide and resume the splits of evaluate and the subsamples of fit.
type workFlags struct {
	shard  string
	resume bool
}

func (f *workFlags) add(command *cobra.Command, units string) {
	command.Flags().StringVar(&f.shard, "shard", "", "compute only part `I/N` of the "+units+", for merge")
	command.Flags().BoolVar(&f.resume, "resume", false, "carry on with the "+units+" that an interrupted run left")
}

func (f *workFlags) check(a *app, work *pipeline.Work) error {
	if f.shard == "" {
		return nil
	}
	index, count, _ := strings.Cut(f.shard, "/")
	work.Shard, _ = strconv.Atoi(index)
	work.Shards, _ = strconv.Atoi(count)
	if a.page.Shard = f.shard; work.Shard < 1 || work.Shard > work.Shards || work.Shards > 1e6 {
		return errs.Usage("--shard takes I/N with 1 ≤ I ≤ N, such as 2/8, not %q", f.shard)
	}
	return nil
}

// journal has each finished unit recorded and counted. The inputs must have been read, and the caller closes it.
func (f *workFlags) journal(a *app, work *pipeline.Work, units string) (*results.Journal, error) {
	journal, err := a.target.OpenJournal(digest(a.fingerprint(), f.shard), f.resume)
	if err != nil {
		return nil, err
	}
	if work.Done = journal.Done; len(work.Done) > 0 {
		a.notePartial()
		a.log.message(fmt.Sprintf("resuming after %d %s", len(work.Done), units), false)
	}
	work.OnUnit = func(unit pipeline.Unit, done, total int) error {
		err := journal.Add(unit)
		a.notePartial()
		a.log.progress(units, done, total)
		return err
	}
	return journal, nil
}

// writeShard adds what merge needs to a shard's folder.
func (a *app) writeShard(folder *results.Folder, work pipeline.Work, shard results.Shard) {
	if work.Shards > 0 {
		shard.Fingerprint, shard.Index, shard.Count, shard.Run = a.fingerprint(), work.Shard, work.Shards, a.page
		folder.Shard(shard)
	}
}

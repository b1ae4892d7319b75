package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
)

// mostShards is ten times the largest allowed number of splits.
const mostShards = 1e6

// workFlags divide and resume the splits of evaluate and the subsamples of fit.
type workFlags struct {
	units string
	shard string
}

func (f *workFlags) declare(a *app, s *flagSet, units string) {
	f.units = units
	s.text(&f.shard, "shard", "compute only part `I/N` of the "+units+", for merge").sets(option.Shard).isCosmetic()
	s.boolean(&a.resume, "resume", "carry on with the "+units+" that an interrupted run left").sets(option.Resume).
		isCosmetic()
}

func (f *workFlags) parse(work *pipeline.Work) error {
	if f.shard == "" {
		return nil
	}
	index, count, _ := strings.Cut(f.shard, "/")
	work.Shard, _ = strconv.Atoi(index)
	work.Shards, _ = strconv.Atoi(count)
	if work.Shard < 1 || work.Shard > work.Shards || work.Shards > mostShards {
		return usagef("--shard takes I/N with 1 ≤ I ≤ N, such as 2/8, not %q", f.shard)
	}
	return nil
}

// divide sets up the journal and the progress bar for the job's units. The inputs must have been read.
func (f *workFlags) divide(a *app, output *store.Output, data pipeline.Data, options *pipeline.Options) error {
	work := &options.Work
	work.OnUnit = func(_ pipeline.Unit, done, total int) error {
		a.log.progress(f.units, done, total)
		return nil
	}
	if err := output.Divide(data, options); err != nil {
		return err
	}
	if len(work.Done) > 0 {
		a.run.Log(fmt.Sprintf("resuming after %d %s", len(work.Done), f.units), false)
	}
	return nil
}

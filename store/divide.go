package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/table"
)

// division says which shard of a job this run computes, and holds the journal of its finished units.
type division struct {
	shard, shards int
	// fingerprint identifies the job that is divided.
	fingerprint string
	journal     *folder.Journal
}

func (d *division) isShard() bool { return d != nil && d.shards > 0 }

func (d *division) shardText() string {
	if !d.isShard() {
		return ""
	}
	return fmt.Sprintf("%d/%d", d.shard, d.shards)
}

// Divide prepares a job of many units, the splits of Evaluate or the subsamples of Fit. Call it once the options are
// complete, their shard included, and then run the job on these data with these options.
//
// Each finished unit goes into a journal in the partial folder.
// With Options.Resume, the units of an interrupted run are taken up as Work.Done.
// If Work names a shard, the saved result is one for Merge.
// Work is resumed or merged only among runs with the same data, options and Run.
func (o *Output) Divide(data pipeline.Data, options *pipeline.Options) error {
	if options == nil {
		return errs.Usage("there are no options to divide the job by")
	}
	job, err := digestJob(data, *options)
	if err != nil {
		return err
	}
	work := &options.Work
	d := &division{shard: work.Shard, shards: work.Shards, fingerprint: digest(o.run.fingerprint(), job)}
	journal, err := o.target.OpenJournal(digest(d.fingerprint, d.shardText()), o.options.Resume)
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
		if !o.target.IsRemote() {
			o.hasPartial.Store(true)
		}
		if err != nil || onUnit == nil {
			return err
		}
		return onUnit(unit, done, total)
	}
	return nil
}

// digestJob covers all that shapes a job's result. A custom estimator counts by its name.
func digestJob(data pipeline.Data, options pipeline.Options) (string, error) {
	if err := options.Validate(); err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, d := range []*pipeline.Data{&data, options.TuningData, options.TestData} {
		if d == nil || d.Table == nil {
			fmt.Fprintln(hash, "none")
			continue
		}
		descriptions, err := json.Marshal([]*table.Sheet{d.Sheet, d.Annotations})
		if err != nil {
			return "", err
		}
		fmt.Fprintf(hash, "%q %q %q %s\n", d.Table.Samples, d.Table.Genes, d.GeneNames, descriptions)
		const chunk = 1 << 16 // values; binary.Write copies all that it is given
		for values := range slices.Chunk(d.Table.Values, chunk) {
			if err := binary.Write(hash, binary.LittleEndian, values); err != nil {
				return "", err
			}
		}
	}
	for _, custom := range options.Custom {
		fmt.Fprintf(hash, "%q\n", custom.Name())
	}
	if bounds := options.Regularizer.Bounds; bounds != nil {
		fmt.Fprintln(hash, mat.Formatted(bounds))
	}
	// These fields are either in the hash already or have no effect on the result.
	options.TuningData = nil
	options.TestData = nil
	options.Custom = nil
	options.Regularizer.Bounds = nil
	options.Threads = 0
	options.Solver.Threads = 0
	options.Solver.Previous = nil
	// Work holds functions, which JSON cannot encode. The outer field of the same name hides it from the encoder.
	err := json.NewEncoder(hash).Encode(struct {
		pipeline.Options
		Work bool
	}{Options: options})
	return hex.EncodeToString(hash.Sum(nil)), err
}

// checkWhole refuses to save some of a job's units as if they were all.
func (o *Output) checkWhole(units, total int, interruption error) error {
	if units < total && interruption == nil && !o.division.isShard() {
		return errs.Usage("the result has %d of its %d splits, permutations or subsamples: to save a shard, "+
			"set it in the options and then call Divide, before the job", units, total)
	}
	return nil
}

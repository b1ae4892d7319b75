package store

import (
	"context"
	"hash/maphash"
	"os"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// mostHeldValues lets a clinical cohort be read once, however often it is gone through. They take 64 MB.
const mostHeldValues = 8 << 20

// scanner goes through the samples of one table in batches, as often as a prediction needs.
type scanner struct {
	path    string
	options table.ReadOptions
	// genes are those to read, or nil for all.
	genes []string
	// isPart asks for input.ScanPart.
	isPart bool
	// checksum is that of the table. Once it is set, a pass that reads other bytes fails.
	checksum string
	// first is the first batch, which has the reader's messages. samples counts those of all batches.
	first   *table.Loaded
	samples int
	// held has all batches, or none.
	held []*table.Loaded
}

// pass calls visit with each batch. If another pass follows, a pipe or a small table is held in memory.
func (s *scanner) pass(ctx context.Context, another bool, visit func(*table.Loaded) error) error {
	interruptible := func(batch *table.Loaded) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(batch)
	}
	if s.held == nil {
		return s.read(another, interruptible)
	}
	for _, batch := range s.held {
		if err := interruptible(batch); err != nil {
			return err
		}
	}
	return nil
}

func (s *scanner) read(hold bool, visit func(*table.Loaded) error) error {
	scan := input.Scan
	if s.isPart {
		scan = input.ScanPart
	}
	piped := isPipe(s.path)
	seen := sampleSet{seed: maphash.MakeSeed(), hashes: map[uint64]struct{}{}}
	s.first, s.samples = nil, 0
	checksum, err := scan(s.path, s.options, s.genes, func(batch *table.Loaded) error {
		if s.first == nil {
			s.first = batch
		}
		if sample, repeats := seen.add(batch.Table.Samples); repeats {
			return errs.Data("%s has the sample %s twice; rename or remove one", s.path, ids.Quote(sample))
		}
		s.samples += len(batch.Table.Samples)
		s.held = append(s.held, batch)
		if !hold || !piped && s.samples*len(batch.Table.Genes) > mostHeldValues {
			s.held = nil
		}
		return visit(batch)
	})
	if checksum != "" && s.checksum != "" && checksum != s.checksum {
		return errs.Data("%s: %w", s.path, input.ErrWritten)
	}
	s.checksum = checksum
	return err
}

// names makes a pass for the samples' IDs.
func (s *scanner) names(ctx context.Context, another bool) (names []string, err error) {
	err = s.pass(ctx, another, func(batch *table.Loaded) error {
		names = append(names, batch.Table.Samples...)
		return nil
	})
	return names, err
}

// sampleSet remembers samples by a hash of their IDs. Among a million, two share one in about 3 of 10⁸ runs.
type sampleSet struct {
	seed   maphash.Seed
	hashes map[uint64]struct{}
}

// add stops at the first sample that it has seen before.
func (s sampleSet) add(samples []string) (sample string, repeats bool) {
	for _, sample := range samples {
		before := len(s.hashes)
		s.hashes[maphash.String(s.seed, sample)] = struct{}{}
		if len(s.hashes) == before {
			return sample, true
		}
	}
	return "", false
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// annotate adds a partition's columns to a batch's own.
func annotate(batch *table.Loaded, partition []pipeline.Condition) *table.Sheet {
	if partition == nil {
		return batch.Annotations
	}
	sheet := &table.Sheet{IDs: batch.Table.Samples}
	if batch.Annotations != nil {
		sheet.Columns = slices.Clone(batch.Annotations.Columns)
	}
	for _, c := range partition {
		if _, err := sheet.Column(c.Column); err != nil {
			sheet.Columns = append(sheet.Columns,
				table.Column{Name: c.Column, Cells: slices.Repeat([]string{c.Value}, len(sheet.IDs))})
		}
	}
	return sheet
}

package results

import (
	"encoding/json"
	"io"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/report"
	"github.com/thetacut/thetacut/pipeline"
)

const shardFile = "shard.json"

// Shard is one part of a divided run, with all that merging it needs.
type Shard struct {
	FormatVersion int    `json:"format_version"`
	Fingerprint   string `json:"fingerprint"`
	Index         int    `json:"index"`
	Count         int    `json:"count"`
	// Format is that of the shard's tables.
	Format     string               `json:"format"`
	Run        report.Run           `json:"run"`
	Evaluation *pipeline.Evaluation `json:"evaluation,omitempty"`
	Network    *pipeline.Network    `json:"network,omitempty"`

	Dir string `json:"-"`
}

// Shard writes what merging needs.
func (f *Folder) Shard(s Shard) {
	s.FormatVersion, s.Format = FormatVersion, f.format
	f.write(shardFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(s) })
}

func (s *Shard) units() (units *[]pipeline.Unit, total int) {
	if s.Evaluation != nil {
		return &s.Evaluation.Units, s.Evaluation.Protocol.Splits
	}
	return &s.Network.Units, s.Network.Protocol.Stability
}

func readShard(dir string) (*Shard, error) {
	s := &Shard{Dir: dir}
	if !exists(filepath.Join(dir, successFile)) || !exists(filepath.Join(dir, shardFile)) {
		return nil, errs.Data("%s is not the finished result of a run with --shard", dir)
	}
	if err := readJSON(filepath.Join(dir, shardFile), s); err != nil {
		return nil, err
	}
	damaged := errs.Data("%s is damaged: run that shard again", filepath.Join(dir, shardFile))
	if (s.Evaluation == nil) == (s.Network == nil) || s.Index < 1 || s.Index > s.Count {
		return nil, damaged
	}
	units, total := s.units()
	next := s.Index
	for _, unit := range *units {
		if unit.Number != next || (unit.Split == nil) != (s.Evaluation == nil) || (unit.Subsample == nil) != (s.Network == nil) {
			return nil, damaged
		}
		next += s.Count
	}
	if next <= total {
		return nil, damaged
	}
	return s, nil
}

// Merge reads every shard of one run, and returns the first with the units of all.
func Merge(dirs []string) (*Shard, error) {
	byIndex := map[int]*Shard{}
	var first *Shard
	for _, dir := range dirs {
		s, err := readShard(dir)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first = s
		}
		switch other := byIndex[s.Index]; {
		case s.Fingerprint != first.Fingerprint || s.Count != first.Count || (s.Network == nil) != (first.Network == nil):
			return nil, errs.Data("%s and %s are shards of different runs: their input, flags, number of shards or version of thetacut differ", first.Dir, dir)
		case other != nil:
			return nil, errs.Data("%s and %s are both shard %d/%d: name each shard once", other.Dir, dir, s.Index, s.Count)
		case s.Network != nil && !reflect.DeepEqual(s.Network.Estimate.Graph(), first.Network.Estimate.Graph()):
			return nil, errs.Data("%s and %s found different networks: run the shards on one kind of processor, and without --time-limit", first.Dir, dir)
		}
		byIndex[s.Index] = s
	}
	var all []pipeline.Unit
	for index := 1; index <= first.Count; index++ {
		if byIndex[index] == nil {
			return nil, errs.Data("shard %d/%d is missing, and %d were given: run it, and name its folder too", index, first.Count, len(dirs))
		}
		units, _ := byIndex[index].units()
		all = append(all, *units...)
	}
	slices.SortFunc(all, func(a, b pipeline.Unit) int { return a.Number - b.Number })
	units, _ := byIndex[1].units()
	*units = all
	return byIndex[1], nil
}

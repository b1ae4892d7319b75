package store

import (
	"cmp"
	"encoding/json"
	"io"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/report"
)

const shardFile = "shard.json"

// shard is one part of a divided run, with all that merging it needs.
type shard struct {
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

// addShard writes what merging needs, if this run is a shard.
func (o *Output) addShard(f *folder.Folder, s shard) {
	if !o.division.isShard() {
		return
	}
	s.FormatVersion = folder.FormatVersion
	s.Fingerprint = o.division.fingerprint
	s.Index, s.Count = o.division.shard, o.division.shards
	s.Format = o.format()
	f.Write(shardFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(s) })
}

// Merge joins the results of every shard of one job, and saves the result that a single run would have given.
func (o *Output) Merge(dirs ...string) error {
	if len(dirs) == 0 {
		return errs.Usage("there are no shards to merge")
	}
	for _, dir := range dirs {
		o.run.addInput(roleShard, strings.TrimSuffix(input.Join(dir), "/"), "")
	}
	return o.mergeLocal(nil, dirs)
}

// mergeLocal merges the shards in the local folders dirs and in others, which it first downloads if need be.
func (o *Output) mergeLocal(dirs, others []string) error {
	if len(others) > 0 {
		return folder.WithLocal(others[0], func(local string) error {
			return o.mergeLocal(append(dirs, local), others[1:])
		})
	}
	whole, err := joinShards(dirs)
	if err != nil {
		return err
	}
	o.run.Job = cmp.Or(o.run.Job, jobMerge)
	o.options.Format = cmp.Or(o.options.Format, Format(whole.Format))
	whole.Run.Shard = ""
	o.merged = &whole.Run
	if whole.Evaluation != nil {
		return o.SaveEvaluation(whole.Evaluation, nil)
	}
	c, err := proof.Load(filepath.Join(whole.Dir, certificateFolder), 1)
	if err != nil {
		return errs.Data("the certificate of %s cannot be read, so run that shard again if it is damaged: %v",
			whole.Dir, err)
	}
	n := whole.Network
	if !certifies(c, n) {
		return errs.Data("the certificate of %s is that of another network: run that shard again", whole.Dir)
	}
	upgradeMerged(n, c)
	if len(n.Modules) != len(n.Genes) || len(n.Correlations) != len(n.Estimate.Edges) {
		return damagedShard(whole.Dir)
	}
	addCertificate := func(f *folder.Folder) { f.Do(certificateFolder, c.Save) }
	return o.saveNetwork(jobMerge, n, nil, nil, addCertificate)
}

// certifies reports whether a certificate has a covariance, and the network's genes and edges.
func certifies(c *proof.Certificate, n *pipeline.Network) bool {
	hasCovariance := c.Samples != nil || c.S.Data != nil
	if !hasCovariance || c.P != len(n.Genes) || len(c.Names) != c.P || len(c.Diagonal) != c.P ||
		slices.ContainsFunc(c.Edges, func(e proof.Edge) bool { return min(e.I, e.J) < 0 || max(e.I, e.J) >= c.P }) {
		return false
	}
	// The certificate has the genes sorted by name, and the network has them in the table's order.
	certified, places := &pipeline.Network{Genes: c.Names, Estimate: estimateOf(c)}, lists.Places(n.Genes)
	certified.OrderGenes(lists.Map(c.Names, func(name string) int { return places[name] }))
	return slices.Equal(certified.Genes, n.Genes) && slices.Equal(certified.Estimate.Graph(), n.Estimate.Graph())
}

func damagedShard(dir string) error {
	return errs.Data("%s is damaged: run that shard again", filepath.Join(dir, shardFile))
}

func (s *shard) units() (units []pipeline.Unit, total int) {
	if e := s.Evaluation; e != nil {
		return slices.Concat(e.Units, e.Permutations), e.Protocol.Splits + e.Protocol.Permutations
	}
	return s.Network.Units, s.Network.Protocol.Stability
}

func (s *shard) setUnits(units []pipeline.Unit) {
	if s.Evaluation != nil {
		s.Evaluation.SetUnits(units)
	} else {
		s.Network.Units = units
	}
}

// holds reports whether a unit has the content that its number calls for: a subsample, a split or a permutation.
func (s *shard) holds(unit pipeline.Unit) bool {
	switch e := s.Evaluation; {
	case e == nil:
		return unit.Subsample != nil
	case unit.Number <= e.Protocol.Splits:
		return unit.Split != nil && unit.Permutation == nil
	default:
		return unit.Permutation != nil && len(unit.Permutation.MCC) == len(e.Estimators)
	}
}

func readShard(dir string) (*shard, error) {
	if !folder.IsComplete(dir) || !folder.Exists(filepath.Join(dir, shardFile)) {
		return nil, errs.Data("%s is not the finished result of a run with %s", dir, option.Shard)
	}
	s, _, err := readUpgraded(filepath.Join(dir, shardFile), upgradeShard)
	if err != nil {
		return nil, err
	}
	s.Dir = dir
	damaged := damagedShard(dir)
	if (s.Evaluation == nil) == (s.Network == nil) || s.Index < 1 || s.Index > s.Count {
		return nil, damaged
	}
	if s.Evaluation != nil && s.Evaluation.Protocol.Classifier == nil {
		return nil, damaged
	}
	units, total := s.units()
	next := s.Index
	for _, unit := range units {
		if unit.Number != next || !s.holds(unit) {
			return nil, damaged
		}
		next += s.Count
	}
	if next <= total {
		return nil, damaged
	}
	return s, nil
}

// joinShards reads every shard of one run, and returns the first with the units of all.
func joinShards(dirs []string) (*shard, error) {
	byIndex := map[int]*shard{}
	var first *shard
	for _, dir := range dirs {
		s, err := readShard(dir)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first = s
		}
		switch other := byIndex[s.Index]; {
		case s.Fingerprint != first.Fingerprint || s.Count != first.Count ||
			(s.Network == nil) != (first.Network == nil):
			return nil, errs.Data("%s and %s are shards of different runs: their input, options, "+
				"number of shards or version of thetacut differ", first.Dir, dir)
		case other != nil:
			return nil, errs.Data("%s and %s are both shard %d/%d: name each shard once",
				other.Dir, dir, s.Index, s.Count)
		case s.Network != nil && !reflect.DeepEqual(s.Network.Estimate.Graph(), first.Network.Estimate.Graph()):
			return nil, errs.Data("%s and %s found different networks: run the shards on one kind of processor, "+
				"and without %s", first.Dir, dir, option.TimeLimit)
		}
		byIndex[s.Index] = s
	}
	var all []pipeline.Unit
	for index := 1; index <= first.Count; index++ {
		if byIndex[index] == nil {
			return nil, errs.Data("shard %d/%d is missing, and %d were given: run it, and name its folder too",
				index, first.Count, len(dirs))
		}
		units, _ := byIndex[index].units()
		all = append(all, units...)
	}
	slices.SortFunc(all, func(a, b pipeline.Unit) int { return a.Number - b.Number })
	byIndex[1].setUnits(all)
	return byIndex[1], nil
}

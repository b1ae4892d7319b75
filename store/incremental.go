package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
)

const partsFile = folder.PartsFile

// partList is what an incremental prediction remembers, by the relative path of each input part.
type partList struct {
	FormatVersion int             `json:"format_version"`
	Parts         map[string]part `json:"parts"`
}

// part is one scored part.
type part struct {
	// Key changes with the part's content, the model and the settings.
	Key     string           `json:"key"`
	Output  string           `json:"output"`
	Verdict pipeline.Verdict `json:"verdict"`
	// Size and SHA256 describe the output file. Seal is a digest of the other fields, and reveals damage to them.
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
	Seal   string `json:"seal"`
}

func (p part) seal() string {
	p.Seal = ""
	encoded, _ := json.Marshal(p) // it was read from JSON, or is about to be written so
	return digest(string(encoded))
}

// earlierParts returns the last result's parts whose outputs are intact, and the number of all its parts.
func (p *prediction) earlierParts() (whole map[string]part, count int) {
	var earlier partList
	if folder.ReadJSON(filepath.Join(p.target.Dir, partsFile), &earlier) != nil {
		// The list is lost or damaged. If there are predictions, count one part, so that an empty input keeps them.
		if folder.Exists(filepath.Join(p.target.Dir, predictionsTable)) {
			return nil, 1
		}
		return nil, 0
	}
	whole = map[string]part{}
	for name, part := range earlier.Parts {
		isSame := func(path string) bool {
			checksum, err := input.Checksum(path)
			return err == nil && checksum == part.SHA256
		}
		if part.Seal == part.seal() && p.target.Holds(part.Output, part.Size, isSame) {
			whole[name] = part
		}
	}
	return whole, len(earlier.Parts)
}

// settingsKey identifies all that the scores depend on besides a part's own content.
func (p *prediction) settingsKey() (string, error) {
	request := p.request
	request.OnLog, request.Sheet, request.AllowEmpty = nil, nil, false
	sheet, err := json.Marshal(p.request.Sheet)
	return digest(p.run.Version, p.format(), p.model.ID(), fmt.Sprintf("%#v", request), string(sheet)), err
}

// increment is the plan for one run over a folder of parts.
type increment struct {
	dir   string
	names []string
	// parts has a full entry for each part that is up to date, and only Key and Output for one that needs scoring.
	parts map[string]part
	// failures holds the error of each part that could not be scored.
	failures map[string]error
}

// scoreParts gives each part of a folder an output of its own, and carries over those whose key has not changed.
// A part with bad data is left out, and its error is returned once the rest is saved.
func (p *prediction) scoreParts(ctx context.Context, dir string) (*pipeline.Verdict, error) {
	names, err := input.Parts(dir)
	if errors.Is(err, input.ErrNoFolder) {
		return nil, errs.Usage("%s needs a folder of parts, and %s is a file", option.Incremental, dir)
	}
	if err != nil {
		return nil, err
	}
	earlier, earlierCount := p.earlierParts()
	if len(names) == 0 && earlierCount > 0 && !p.request.AllowEmpty {
		return nil, errs.Data("%s holds no parts, as when a share is not mounted, so the earlier scores were kept; "+
			"%s removes them", dir, option.AllowEmpty)
	}
	plan := &increment{dir: dir, names: names, parts: map[string]part{}, failures: map[string]error{}}
	stale, err := p.findStale(plan, earlier)
	if err != nil {
		return nil, err
	}
	if stale == 0 && earlierCount == len(names) && p.isUpToDate() {
		p.summarize(fmt.Sprintf("All %d parts are up to date.\n", len(names)))
		return plan.verdict(p.model), nil
	}
	shape := fmt.Sprintf("%d parts, of which %d are new or changed", len(names), stale)
	p.run.shapes = append(p.run.shapes, shape)
	p.run.Log(fmt.Sprintf("%s has %s", dir, shape), false)
	verdict, err := p.save(func(f *folder.Folder) *pipeline.Verdict { return p.carryOut(ctx, plan, f) })
	if err == nil && len(plan.failures) > 0 {
		first := p.failedParts[0]
		err = fmt.Errorf("%d of %d parts could not be scored, and the others were saved. The first is %w",
			len(plan.failures), len(names), plan.failures[first])
	}
	return verdict, err
}

// isUpToDate reports whether the last result has a readable summary and list of parts, and no failed part.
func (p *prediction) isUpToDate() bool {
	var last PredictionResult
	return folder.ReadJSON(filepath.Join(p.target.Dir, resultFile), &last) == nil && last.FailedParts == nil &&
		folder.Exists(filepath.Join(p.target.Dir, partsFile))
}

// findStale fills in the plan's parts, and counts those that have to be scored.
func (p *prediction) findStale(plan *increment, earlier map[string]part) (stale int, err error) {
	settings, err := p.settingsKey()
	if err != nil {
		return 0, err
	}
	for _, name := range plan.names {
		path := input.Join(plan.dir, name)
		checksum, err := input.Checksum(path)
		if err != nil {
			return 0, err
		}
		p.run.addInput(rolePart, path, checksum)
		wanted := part{Key: digest(settings, checksum), Output: outputName(name, plan.names) + "." + p.format()}
		if old := earlier[name]; old.Key == wanted.Key && old.Output == wanted.Output {
			wanted = old
		} else {
			stale++
		}
		plan.parts[name] = wanted
	}
	return stale, nil
}

func (p *prediction) carryOut(ctx context.Context, plan *increment, f *folder.Folder) *pipeline.Verdict {
	for _, name := range plan.names {
		part := plan.parts[name]
		if part.Seal != "" {
			f.Carry(p.target, part.Output)
			continue
		}
		listed := p.listed
		verdict := p.score(ctx, f, outputName(name, plan.names), input.Join(plan.dir, name), name)
		if err := f.Forgive(part.Output, errs.ErrData); err != nil {
			p.run.Log("left out the part "+err.Error(), true)
			p.failedParts = append(p.failedParts, name)
			plan.failures[name] = err
			delete(plan.parts, name)
			p.listed = listed
			continue
		}
		f.Do(part.Output, func(path string) error {
			info, err := os.Stat(path)
			if err != nil {
				return err
			}
			part.Verdict, part.Size = *verdict, info.Size()
			part.SHA256, err = input.Checksum(path)
			part.Seal = part.seal()
			return err
		})
		if f.Err() != nil {
			return nil
		}
		plan.parts[name] = part
	}
	folder.WriteJSON(f, partsFile, partList{folder.FormatVersion, plan.parts})
	return plan.verdict(p.model)
}

// verdict combines the verdicts of the parts that were scored.
func (plan *increment) verdict(model *pipeline.Model) *pipeline.Verdict {
	var verdicts []pipeline.Verdict
	for _, name := range plan.names {
		if part, scored := plan.parts[name]; scored {
			verdicts = append(verdicts, part.Verdict)
		}
	}
	return pipeline.Combine(model, verdicts)
}

// outputName names a part's output. It drops the suffix .parquet, unless another part has the shorter name.
// The parts must be sorted.
func outputName(part string, parts []string) string {
	short := strings.TrimSuffix(part, ".parquet")
	if _, taken := slices.BinarySearch(parts, short); taken {
		short = part
	}
	return predictionsTable + "/" + short
}

// partitionOf reads the Hive partitions, COLUMN=VALUE, from a part's folders.
func partitionOf(part string) (partition []pipeline.Condition) {
	columns, values := input.Partition(part)
	for at, column := range columns {
		partition = append(partition, pipeline.Condition{Column: column, Value: values[at]})
	}
	return partition
}

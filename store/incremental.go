package store

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
)

const partsFile = "parts.json"

// partList is what an incremental prediction remembers, by the relative path of each input part.
type partList struct {
	FormatVersion int             `json:"format_version"`
	Parts         map[string]part `json:"parts"`
}

// part is one scored part.
type part struct {
	// Key changes with the part's checksum, the model and the settings.
	Key     string           `json:"key"`
	Output  string           `json:"output"`
	Verdict pipeline.Verdict `json:"verdict"`
}

// earlierParts returns the parts of the last result whose outputs are still there, and whether those are all.
func (p *prediction) earlierParts() (parts map[string]part, complete bool) {
	var earlier partList
	if folder.ReadJSON(filepath.Join(p.target.Dir, partsFile), &earlier) != nil {
		return nil, false
	}
	complete = true
	for name, part := range earlier.Parts {
		if !filepath.IsLocal(part.Output) || !folder.Exists(filepath.Join(p.target.Dir, part.Output)) {
			delete(earlier.Parts, name)
			complete = false
		}
	}
	return earlier.Parts, complete
}

// settingsKey identifies all that the scores depend on besides a part's own content.
func (p *prediction) settingsKey() (string, error) {
	model, err := json.Marshal(p.model)
	request := p.request
	request.OnLog = nil
	request.Sheet = nil
	// The sheet is printed apart, or its address would be.
	return digest(p.run.Version, p.format(), string(model), fmt.Sprintf("%#v %#v", request, p.request.Sheet)), err
}

// scoreParts gives each part of a folder an output of its own, and carries over those whose key has not changed.
func (p *prediction) scoreParts(ctx context.Context, dir string) (*pipeline.Verdict, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, errs.Usage("Options.Incremental needs a folder of parts, and %s is a file", dir)
	}
	names, err := input.Parts(dir)
	if err != nil {
		return nil, err
	}
	settings, err := p.settingsKey()
	if err != nil {
		return nil, err
	}
	earlier, complete := p.earlierParts()
	parts := map[string]part{}
	stale := 0
	for _, name := range names {
		checksum, err := input.Checksum(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		p.run.addInput(rolePart, filepath.Join(dir, name), checksum)
		key := digest(settings, checksum)
		parts[name] = earlier[name]
		if earlier[name].Key != key {
			parts[name] = part{Key: key}
			stale++
		}
	}
	if stale == 0 && complete && len(earlier) == len(parts) {
		p.summarize(fmt.Sprintf("All %d parts are up to date.\n", len(parts)))
		return p.combine(names, parts), nil
	}
	shape := fmt.Sprintf("%d parts, of which %d are new or changed", len(parts), stale)
	p.run.shapes = append(p.run.shapes, shape)
	p.run.Log(fmt.Sprintf("%s has %s", dir, shape), false)
	return p.save(func(f *folder.Folder) *pipeline.Verdict {
		for _, name := range names {
			if parts[name].Output != "" {
				f.Carry(p.target, parts[name].Output)
				continue
			}
			verdict := p.score(ctx, f, outputName(name), filepath.Join(dir, name), partitionOf(name))
			if f.Err() != nil {
				return nil
			}
			parts[name] = part{Key: parts[name].Key, Output: f.TableName(outputName(name)), Verdict: *verdict}
		}
		folder.WriteJSON(f, partsFile, partList{FormatVersion, parts})
		return p.combine(names, parts)
	})
}

func (p *prediction) combine(names []string, parts map[string]part) *pipeline.Verdict {
	var verdicts []pipeline.Verdict
	for _, name := range names {
		verdicts = append(verdicts, parts[name].Verdict)
	}
	return pipeline.Combine(p.model, verdicts)
}

// outputName keeps any suffix but Parquet's, so that parts of different formats do not share an output.
func outputName(part string) string {
	return filepath.Join("predictions", strings.TrimSuffix(part, ".parquet"))
}

// partitionOf reads the Hive partitions, COLUMN=VALUE, from a part's folders.
func partitionOf(part string) (partition []pipeline.Condition) {
	for folder := range strings.SplitSeq(filepath.Dir(part), string(filepath.Separator)) {
		column, value, ok := strings.Cut(folder, "=")
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = strings.TrimPrefix(unescaped, "__HIVE_DEFAULT_PARTITION__")
		}
		if ok {
			partition = append(partition, pipeline.Condition{Column: column, Value: value})
		}
	}
	return partition
}

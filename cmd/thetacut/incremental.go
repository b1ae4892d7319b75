package main

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
)

// runIncrementally gives each part of a folder an output of its own, and carries over those whose key has not changed.
func (p *prediction) runIncrementally(ctx context.Context, dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return errs.Usage("--incremental needs a folder of parts, and %s is a file", dir)
	}
	names, err := input.Parts(dir)
	if err != nil {
		return err
	}
	earlier, complete := p.target.ReadParts()
	settings := digest(p.fingerprint(), p.format)
	parts, stale := map[string]results.Part{}, 0
	for _, name := range names {
		checksum, err := input.Checksum(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		p.recordInput("part", filepath.Join(dir, name), checksum)
		if key := digest(settings, checksum); earlier[name].Key == key {
			parts[name] = earlier[name]
		} else {
			parts[name], stale = results.Part{Key: key}, stale+1
		}
	}
	if stale == 0 && complete && len(earlier) == len(parts) {
		p.summarize(fmt.Sprintf("All %d parts are up to date.\n", len(parts)))
		return nil
	}
	p.page.Read = []string{fmt.Sprintf("%d parts, of which %d are new or changed", len(parts), stale)}
	p.log.message(fmt.Sprintf("%s has %s", dir, p.page.Read[0]), false)
	return p.publishVerdict(func(folder *results.Folder) *pipeline.Verdict {
		var verdicts []pipeline.Verdict
		for _, name := range names {
			part := parts[name]
			if part.Output != "" {
				folder.Carry(p.target, part.Output)
			} else if verdict := p.score(ctx, folder, outputName(name), filepath.Join(dir, name), partitionOf(name)); folder.Err() == nil {
				part.Output, part.Verdict = folder.TableName(outputName(name)), *verdict
			}
			parts[name], verdicts = part, append(verdicts, part.Verdict)
		}
		folder.Parts(parts)
		return pipeline.Combine(p.model, verdicts)
	})
}

// outputName keeps any suffix but Parquet's, so that no two parts share an output.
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

package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/table/layout"
)

// plannedPart is a part in one incremental run.
type plannedPart struct {
	// part has a Seal once it is scored and up to date.
	part
	// name is the relative path as the result spells it, path is where to read it, and table names its output.
	name, path, table string
	partition         []pipeline.Condition
	// scoredBefore says that an earlier run scored the same bytes with the same model and settings.
	scoredBefore bool
	failure      error
}

func (p *plannedPart) isCurrent() bool { return p.Seal != "" }

// planParts finds which parts are up to date, and joins the sheet once to the samples of all of them.
func (p *prediction) planParts(ctx context.Context, dir string, listing input.Listing,
	earlier map[string]part) (plan []*plannedPart, err error) {
	files := withUnreachable(listing.Names, earlier)
	tables := map[string]bool{}
	settings, modelID := p.settingsKey(), p.model.ID()
	for _, file := range files {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		planned := &plannedPart{name: escapeBytes(file), path: input.Join(dir, file),
			table: escapeBytes(outputName(file, files))}
		plan = append(plan, planned)
		columns, values := listing.Partition(file)
		for at, column := range columns {
			planned.partition = append(planned.partition, pipeline.Condition{Column: column, Value: values[at]})
		}
		output := planned.table + "." + p.format()
		if tables[planned.table] || len(path.Base(output)) > longestFileName {
			planned.failure = errs.Data("%s: its output would have too long a name, or that of another: rename it",
				planned.path)
			continue
		}
		tables[planned.table] = true
		old := earlier[planned.name]
		source, err := checksumOfPart(planned.path)
		if err != nil && objects.Is(dir) && !errors.Is(err, errs.ErrData) {
			return nil, err
		}
		if err != nil {
			// A part that is out of reach is not known to have changed, so its scores stay.
			planned.failure, source = err, old.Source
		}
		key := digest(settings, source, fmt.Sprint(planned.partition))
		planned.part = part{Source: source, ModelID: modelID, Key: key, Output: output,
			rows: partRows{Part: planned.name}}
		planned.scoredBefore = old.Key == key
		if planned.scoredBefore && old.Output == output {
			planned.part = old
		}
	}
	return plan, p.joinParts(ctx, plan)
}

// longestFileName is the limit of common file systems, in bytes.
const longestFileName = 255

// withUnreachable adds the earlier parts that lay in a folder which is now a link to nothing.
func withUnreachable(files []string, earlier map[string]part) []string {
	all := slices.Clone(files)
	for name := range earlier {
		for above := path.Dir(name); above != "."; above = path.Dir(above) {
			if _, isListed := slices.BinarySearch(files, above); isListed {
				all = append(all, name)
				break
			}
		}
	}
	slices.Sort(all)
	return all
}

func checksumOfPart(path string) (string, error) {
	if isPipe(path) {
		return "", errs.Data("%s: this is no regular file; move it out of the folder", path)
	}
	return input.FileChecksum(path)
}

// escapeBytes writes each byte that is not UTF-8 as %XX, since JSON and object stores cannot hold it.
func escapeBytes(name string) string {
	var escaped strings.Builder
	for len(name) > 0 {
		letter, size := utf8.DecodeRuneInString(name)
		if letter == utf8.RuneError && size == 1 {
			fmt.Fprintf(&escaped, "%%%02X", name[0])
		} else {
			escaped.WriteRune(letter)
		}
		name = name[size:]
	}
	return escaped.String()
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

// settingsKey identifies all that the scores depend on besides a part's own content and the sheet.
func (p *prediction) settingsKey() string {
	request, againstID := p.request, ""
	if request.Against != nil {
		againstID = request.Against.ID()
	}
	request.OnLog, request.Sheet, request.Against, request.AllowEmpty = nil, nil, nil, false
	return digest(p.run.Version, p.format(), p.model.ID(), againstID, fmt.Sprintf("%#v", request))
}

// joinParts settles the sheet, and marks the parts that were scored with another sheet or other rows of it.
// A part's rows can change when other parts arrive, since an exact ID takes its row from a loose one.
func (p *prediction) joinParts(ctx context.Context, plan []*plannedPart) error {
	sheet := p.request.Sheet
	if sheet == nil {
		for _, planned := range plan {
			planned.setJoin("")
		}
		return nil
	}
	encoded, err := json.Marshal(sheet)
	if err != nil {
		return err
	}
	sheetKey := checksumOf(encoded)
	var samples []string
	for _, planned := range plan {
		// The sheet helps the reader to tell the samples, so a new one calls for a new look at each part.
		if planned.failure == nil && !strings.HasPrefix(planned.Join, sheetKey) {
			planned.failure = p.nameSamples(ctx, planned)
			if planned.failure != nil && !errors.Is(planned.failure, errs.ErrData) {
				return planned.failure
			}
		}
		samples = append(samples, planned.rows.Samples...)
	}
	p.sheet, err = sheet.SettleGrowing(samples)
	if err != nil && samples != nil {
		p.run.Log(fmt.Sprintf("only the samples whose IDs the sheet spells the same have labels: %v", err), true)
	}
	for _, planned := range plan {
		rows, _, _ := p.sheet.Match(planned.rows.Samples) // a settled sheet gives no error
		planned.setJoin(sheetKey + digest(p.sheet.IDName, fmt.Sprint(rows)))
	}
	return nil
}

// setJoin has a part scored again if its join has changed, unless it is out of reach.
func (p *plannedPart) setJoin(join string) {
	if p.Join != join && p.failure == nil {
		p.Join, p.Seal = join, ""
	}
}

// nameSamples reads the IDs of a part. It checks the part's checksum as scoring does, since the part may change between
// the two, and the join must be that of the samples that are scored.
func (p *prediction) nameSamples(ctx context.Context, planned *plannedPart) error {
	source := p.partScanner(planned)
	samples, err := source.names(ctx, false)
	if err != nil && !errors.Is(err, layout.ErrNoRows) {
		return err
	}
	if source.first != nil && source.first.Numbered {
		return errs.Data("%s: no column names its samples, so they cannot be found in the sheet: "+
			"add a column named sample", planned.path)
	}
	planned.rows.Samples = samples
	return nil
}

// partScanner reads a part, and fails unless it still has the bytes that the plan saw.
func (p *prediction) partScanner(planned *plannedPart) *scanner {
	source := p.scanner(planned.path)
	source.isPart, source.checksum = true, planned.Source
	return source
}

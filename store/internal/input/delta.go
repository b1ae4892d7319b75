package input

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/objects"
)

// A Delta, Iceberg or Hudi table keeps the parts of its earlier versions, so only its log says which hold today's rows.

const (
	deltaLog   = "_delta_log"
	hudiLog    = ".hoodie"
	icebergLog = ".metadata.json"
	exportRows = "export its current rows to a plain folder of Parquet files"
)

func errHoldsVersioned(place string) error {
	return fmt.Errorf("%s belongs to a Delta, Iceberg or Hudi table; name that table's folder by itself", place)
}

// refuseVersioned returns an error if the folder is a Hudi or Iceberg table, whose logs are not read.
func refuseVersioned(folder string) error {
	if IsFolder(Join(folder, hudiLog)) {
		return errors.New("this is a Hudi table, whose folder also holds outdated rows; " + exportRows)
	}
	names, _ := namesIn(Join(folder, "metadata")) // without that folder it is no Iceberg table
	if slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, icebergLog) }) {
		return errors.New("this is an Iceberg table, whose folder also holds outdated rows; " + exportRows)
	}
	return nil
}

// liveParts returns the current parts of the versioned table that a folder is or belongs to, relative to the folder.
// It reports false for a plain folder.
func liveParts(folder string) (parts []string, versioned bool, err error) {
	root, inside := fullPath(folder), ""
	for !IsFolder(Join(root, deltaLog)) {
		parent, name := parentOf(root)
		if err := refuseVersioned(root); err != nil || name != "data" && !strings.Contains(name, "=") {
			return nil, false, err
		}
		root, inside = parent, name+"/"+inside
	}
	all, err := replayDeltaLog(Join(root, deltaLog))
	for _, part := range all {
		if relative, within := strings.CutPrefix(part, inside); within {
			parts = append(parts, relative)
		}
	}
	return parts, true, err
}

// deltaAction is one line of a commit, as far as it bears on which rows the table has.
type deltaAction struct {
	Add, Remove *struct {
		Path           string
		DeletionVector *struct{}
	}
	MetaData *struct{ Configuration map[string]string }
}

// replayDeltaLog returns the current parts of a Delta table. It reads no checkpoints, so it needs every commit.
func replayDeltaLog(log string) ([]string, error) {
	names, err := namesIn(log)
	if err != nil {
		return nil, err
	}
	const commitName = "%020d.json"
	commits := slices.DeleteFunc(names, func(name string) bool {
		return len(name) != len(fmt.Sprintf(commitName, 0)) || path.Ext(name) != ".json"
	})
	live := map[string]bool{}
	for version := range max(1, len(commits)) {
		name := fmt.Sprintf(commitName, version)
		if len(commits) == 0 || commits[version] != name {
			return nil, fmt.Errorf("this is a Delta table whose log lacks version %d, as after a clean-up; %s",
				version, exportRows)
		}
		data, err := objects.ReadFile(Join(log, name))
		if err != nil {
			return nil, systemError(err)
		}
		if err := applyCommit(live, string(data)); err != nil {
			return nil, fmt.Errorf("this is a Delta table, and %s/%s %w; %s", deltaLog, name, err, exportRows)
		}
	}
	return slices.Sorted(maps.Keys(live)), nil
}

func applyCommit(live map[string]bool, commit string) error {
	for actions := json.NewDecoder(strings.NewReader(commit)); actions.More(); {
		var action deltaAction
		if err := actions.Decode(&action); err != nil {
			return fmt.Errorf("cannot be read (%w)", err)
		}
		if m := action.MetaData; m != nil && cmp.Or(m.Configuration["delta.columnMapping.mode"], "none") != "none" {
			return errors.New("renames its columns")
		}
		file := cmp.Or(action.Add, action.Remove)
		if file == nil {
			continue
		}
		part, err := url.PathUnescape(file.Path)
		switch {
		case err != nil || !filepath.IsLocal(part) || strings.Contains(file.Path, ":/"):
			return fmt.Errorf("names a file outside the folder, %q", file.Path)
		case file.DeletionVector != nil:
			return errors.New("deletes single rows of a file")
		case action.Add != nil:
			live[part] = true
		default:
			delete(live, part)
		}
	}
	return nil
}

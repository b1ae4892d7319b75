package input

import (
	"errors"
	"fmt"
	"maps"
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
func liveParts(folder string) (parts Listing, versioned bool, err error) {
	parts, versioned, err = livePartsAt(fullPath(folder))
	if versioned || err != nil || objects.Is(folder) {
		return parts, versioned, err
	}
	// A link to a partition, as a workflow engine stages it, hides the table above it.
	if target, err := filepath.EvalSymlinks(fullPath(folder)); err == nil && target != fullPath(folder) {
		return livePartsAt(target)
	}
	return parts, false, nil
}

// livePartsAt is liveParts for an absolute path, taken as it is spelt.
func livePartsAt(folder string) (parts Listing, versioned bool, err error) {
	root, inside := folder, ""
	for !IsFolder(Join(root, deltaLog)) {
		parent, name := parentOf(root)
		if err := refuseVersioned(root); err != nil || name != "data" && !strings.Contains(name, "=") {
			return parts, false, err
		}
		root, inside = parent, name+"/"+inside
	}
	all, err := replayDeltaLog(Join(root, deltaLog))
	parts.logged = map[string]map[string]string{}
	for part, partition := range all {
		if relative, within := strings.CutPrefix(part, inside); within {
			parts.logged[relative] = partition
		}
	}
	parts.Names = slices.Sorted(maps.Keys(parts.logged))
	return parts, true, err
}

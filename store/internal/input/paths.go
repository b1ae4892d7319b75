package input

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// The functions of this file take local paths and s3:// paths alike.

// ETagPrefix marks a checksum that is an object's ETag. A SHA-256 would need the whole object to be downloaded.
const ETagPrefix = "etag:"

// Join returns the path of a file within a folder.
func Join(folder string, names ...string) string {
	if objects.Is(folder) {
		return objects.Join(folder, strings.Join(names, "/"))
	}
	return filepath.Join(folder, filepath.Join(names...))
}

// IsFolder reports whether a path is a folder. On an error it returns false, and opening the path then reports the
// cause.
func IsFolder(path string) bool {
	if !objects.Is(path) {
		info, err := os.Stat(path)
		return path != "-" && err == nil && info.IsDir()
	}
	if _, err := objects.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return false
	}
	isFolder, _ := objects.IsFolder(path)
	return isFolder
}

// namesIn lists the names directly in a folder, or none if the folder does not exist.
func namesIn(folder string) (names []string, err error) {
	if objects.Is(folder) {
		all, err := objects.List(folder)
		if err != nil {
			return nil, systemError(err)
		}
		for name := range maps.Keys(all) {
			first, _, _ := strings.Cut(name, "/")
			names = append(names, first)
		}
		return lists.Distinct(names), nil
	}
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(systemError(err), fs.ErrNotExist) {
		return nil, systemError(err)
	}
	return lists.Map(entries, fs.DirEntry.Name), nil
}

// parentOf returns the folder above an absolute path, and the path's last name. Above a bucket there is none.
func parentOf(path string) (parent, name string) {
	path = strings.TrimRight(path, "/")
	at := strings.LastIndex(path, "/")
	if objects.Is(path) && at < len("s3://") || at < 0 {
		return path, ""
	}
	return path[:max(at, 1)], path[at+1:]
}

// fullPath makes a local path absolute.
func fullPath(file string) string {
	if full, err := filepath.Abs(file); err == nil && !objects.Is(file) {
		return full
	}
	return file
}

// listObjects is listFiles for objects.
func listObjects(folder string) (parts []string, err error) {
	all, err := objects.List(folder)
	if err != nil {
		return nil, systemError(err)
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		names := strings.Split(name, "/")
		if slices.Contains(names, deltaLog) || slices.Contains(names, hudiLog) || strings.Contains(name, icebergLog) {
			return nil, errHoldsVersioned(name)
		}
		last := len(names) - 1
		isHiddenFolder := func(name string) bool { return isHidden(name, true) }
		if !isHidden(names[last], false) && !slices.ContainsFunc(names[:last], isHiddenFolder) {
			parts = append(parts, name)
		}
	}
	if _, err := objects.Stat(folder); len(parts) == 0 && err == nil {
		return nil, ErrNoFolder
	}
	return parts, nil
}

// isHidden spares a folder such as _site=a, which Hive's layout gives to a column _site.
func isHidden(name string, isFolder bool) bool {
	isPartition := isFolder && strings.Contains(name, "=")
	return name == "" || name[0] == '.' || name[0] == '_' && !isPartition
}

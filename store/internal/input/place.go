package input

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/objects"
)

// These treat a local path and an s3:// one alike.

// ETagPrefix marks the checksum of an object, which is its ETag. Its SHA-256 would take all its bytes.
const ETagPrefix = "etag:"

// Join returns the path of a file within a folder.
func Join(folder string, names ...string) string {
	if objects.Is(folder) {
		return objects.Join(folder, strings.Join(names, "/"))
	}
	return filepath.Join(folder, filepath.Join(names...))
}

// IsFolder is false also where that cannot be told. Opening the path as a file then reports the cause.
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

// namesIn lists what lies directly in a folder. One that is not there has nothing.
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
		return slices.Compact(slices.Sorted(slices.Values(names))), nil
	}
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(systemError(err), fs.ErrNotExist) {
		return nil, systemError(err)
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, nil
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

// fullPath has the names of all folders above a file.
func fullPath(file string) string {
	if full, err := filepath.Abs(file); err == nil && !objects.Is(file) {
		return full
	}
	return file
}

// listObjects is listParts for objects.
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
		if !slices.ContainsFunc(names, isHidden) {
			parts = append(parts, name)
		}
	}
	if _, err := objects.Stat(folder); len(parts) == 0 && err == nil {
		return nil, ErrNoFolder
	}
	return parts, nil
}

func isHidden(name string) bool { return name == "" || name[0] == '_' || name[0] == '.' }

package folder

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
)

// Listing is the part of run.json that says which files the run wrote. All others are the user's.
type Listing struct {
	Program string `json:"program"`
	// Files are the folder's entries, and InnerFiles the sorted paths of the files in its subfolders.
	Files      []string `json:"files"`
	InnerFiles []string `json:"inner_files"`
}

// ListingReader reads the listing of the result in a folder, which may be in an object store.
type ListingReader func(dir string) (Listing, error)

// has reports whether the run wrote the entry or the inner file with this path.
func (l Listing) has(name string) bool {
	_, isInner := slices.BinarySearch(l.InnerFiles, name)
	return isInner || name == RunFile || slices.Contains(l.Files, name)
}

// OwnFiles lists the files of a local result that its run wrote, except _SUCCESS. It fails if one is gone,
// unless it is among those that are elsewhere.
func OwnFiles(dir string, run Listing, elsewhere []string) ([]string, error) {
	for _, name := range slices.Concat(run.Files, run.InnerFiles) {
		isWithin := func(other string) bool { return other == name || strings.HasPrefix(other, name+"/") }
		if !Exists(filepath.Join(dir, name)) && !slices.ContainsFunc(elsewhere, isWithin) {
			return nil, errs.Data("%s has lost its %s: write it again", dir, name)
		}
	}
	names, err := filesIn(dir)
	return slices.DeleteFunc(names, func(name string) bool { return !run.has(name) }), err
}

// checkReplaceable refuses a path that holds anything but an earlier result.
func (t *Target) checkReplaceable() error {
	info, err := os.Stat(t.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return errs.Usage("%s is a file, and the output is a folder: choose another output", t.Dir)
	}
	entries, err := os.ReadDir(t.Dir)
	if err != nil {
		return err
	}
	run, err := t.readListing(t.Dir)
	isResult := err == nil && run.Program == Program && IsComplete(t.Dir)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case isLitter(name):
		case !isResult:
			return errs.Usage("%s holds files that are not a thetacut result, such as %s, so it is left alone: "+
				"choose a new or empty folder", t.Dir, name)
		case name != successFile && !run.has(name):
			return errAdded(t.Dir, name)
		}
	}
	inner, err := innerFiles(t.Dir)
	for _, name := range inner {
		if !run.has(name) && !isLitter(filepath.Base(name)) {
			return errAdded(t.Dir, name)
		}
	}
	return err
}

func errAdded(dir, name string) error {
	return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, "+
		"or choose another output", dir, name)
}

// isLitter reports whether a file is one that Snakemake or macOS leaves in any folder that it touches.
func isLitter(name string) bool { return name == ".snakemake_timestamp" || name == ".DS_Store" }

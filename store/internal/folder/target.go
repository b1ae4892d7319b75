// Package folder writes result folders, whole or not at all, and keeps their unfinished work.
package folder

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/objects"
)

const (
	successFile = "_SUCCESS"
	// partialMark is a file that tells thetacut's partial folder from a user's folder of the same name.
	partialMark   = "_PARTIAL"
	partialSuffix = ".partial"
)

var errClosed = errs.Usage("the output has been closed, and another run may be writing it: claim it again")

// Target is an output path that this process alone may write until it is closed.
//
// A result is built in a hidden folder beside the path and then exchanged with what is there.
type Target struct {
	// Dir is the output path. For a result in an object store, it is a local working folder.
	Dir         string
	remote      *remote
	readListing ListingReader
	unlock      func()
	closed      bool
	staged      string
	// partialIsOurs says that an earlier run's work has been cleared from the partial folder.
	// resumed says that this run continues the journal there, which must then be kept.
	partialIsOurs, resumed bool
}

// sibling names a hidden file beside the path.
func (t *Target) sibling(suffix string) string {
	return filepath.Join(filepath.Dir(t.Dir), "."+filepath.Base(t.Dir)+".thetacut-"+suffix)
}

// IsRemote reports whether the result goes to an object store, where unfinished work is safe only after KeepPartial.
func (t *Target) IsRemote() bool { return t.remote != nil }

// Holds reports whether the earlier result still has this file intact.
// In an object store it goes by the size, and on a disk it asks isSame.
func (t *Target) Holds(name string, size int64, isSame func(path string) bool) bool {
	if t.remote != nil {
		info, found := t.remote.earlier[name]
		return isFinished(t.remote.earlier) && found && info.Size == size
	}
	return filepath.IsLocal(name) && isSame(filepath.Join(t.Dir, name))
}

// HasFolder reports whether the earlier result has a subfolder of this name.
func (t *Target) HasFolder(name string) bool {
	if t.remote == nil {
		return Exists(filepath.Join(t.Dir, name))
	}
	for object := range t.remote.earlier {
		if strings.HasPrefix(object, name+"/") {
			return true
		}
	}
	return false
}

// Claim waits for any other run on the path, clears what a dead one left, and checks that the path may be replaced.
// No input may lie inside it.
func Claim(ctx context.Context, dir string, inputs []string, read ListingReader, waiting func()) (*Target, error) {
	if err := objects.CheckPath(dir); err != nil {
		return nil, err
	}
	if objects.Is(dir) {
		return claimRemote(ctx, dir, inputs, read, waiting)
	}
	dir, err := resolve(dir)
	if err != nil {
		return nil, err
	}
	if destination, err := os.Readlink(dir); err == nil {
		return nil, errs.Usage("%s is a link to %s, which is not there, as when a share is not mounted: "+
			"make that folder, or remove the link", dir, destination)
	}
	t := &Target{Dir: dir, readListing: read}
	for _, input := range inputs {
		if err := t.CheckApart(input); err != nil {
			return nil, err
		}
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return nil, err
	}
	t.unlock, err = lock(ctx, t.sibling("lock"), waiting)
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{t.recover, t.checkReplaceable, t.checkPartial} {
		if err := step(); err != nil {
			t.Close()
			return nil, err
		}
	}
	return t, nil
}

// CheckApart refuses an input that the result would replace, or a folder of parts that it would join.
func (t *Target) CheckApart(input string) error {
	if input == "" || input == "-" { // no file, and standard input
		return nil
	}
	if err := objects.CheckPath(input); err != nil {
		return err
	}
	path, err := resolve(input)
	output := t.Dir
	if t.remote != nil {
		output = t.remote.url
	}
	switch {
	case err != nil:
		return err
	case within(path, output) || within(path, t.Partial()):
		return errs.Usage("%s lies in the output folder, which the result would replace: choose another output", input)
	case within(output, path) && !Exists(path+"/"+RunFile):
		return errs.Usage("the output would lie in the input folder %s, and be read as a part next time: "+
			"choose another output", input)
	}
	return nil
}

// resolve gives all spellings of a place the same path.
func resolve(path string) (string, error) {
	if objects.Is(path) {
		return strings.TrimRight(path, "/"), nil
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return followLinks(path), nil
}

// followLinks follows those in as much of an absolute path as exists, since a new output may lie below one.
func followLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	return filepath.Join(followLinks(parent), filepath.Base(path))
}

func within(path, dir string) bool {
	return path == dir || strings.HasPrefix(path, dir+string(filepath.Separator))
}

// IsComplete reports whether a folder holds a finished result.
func IsComplete(dir string) bool { return Exists(filepath.Join(dir, successFile)) }

// Exists reports whether there is anything at a path.
func Exists(path string) bool {
	if objects.Is(path) {
		_, err := objects.Stat(path)
		return err == nil
	}
	_, err := os.Lstat(path)
	return err == nil
}

// recover puts back a result that a dead run had moved aside, and removes what it was building.
func (t *Target) recover() error {
	if old := t.sibling("old"); Exists(old) && !Exists(t.Dir) {
		if err := os.Rename(old, t.Dir); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(filepath.Dir(t.Dir))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		path := filepath.Join(filepath.Dir(t.Dir), entry.Name())
		if path == t.sibling("old") || strings.HasPrefix(path, t.sibling("new-")) {
			err = errors.Join(err, os.RemoveAll(path))
		}
	}
	return err
}

// Close lets other runs in. It may be called again.
func (t *Target) Close() {
	if t.closed {
		return
	}
	t.closed = true
	t.removeStaged()
	t.unlock()
}

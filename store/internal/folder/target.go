// Package folder writes result folders, whole or not at all, and keeps their unfinished work.
package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/thetacut/thetacut/internal/errs"
)

const (
	successFile = "_SUCCESS"
	// partialMark tells this program's unfinished folder from a user's of the same name.
	partialMark = "_PARTIAL"
)

var errClosed = errs.Usage("the output has been closed, and another run may be writing it: claim it again")

// Target is an output path that this process alone may write until it is closed.
//
// A result is built in a hidden folder beside the path and then exchanged with what is there.
type Target struct {
	Dir    string
	unlock func()
	closed bool
	staged string
	// partialIsOurs says that the partial folder has been cleared of an earlier run's work, and resumed that
	// the journal there is not to be cleared.
	partialIsOurs, resumed bool
}

// sibling names a hidden file beside the path.
func (t *Target) sibling(suffix string) string {
	return filepath.Join(filepath.Dir(t.Dir), "."+filepath.Base(t.Dir)+".thetacut-"+suffix)
}

// Partial is where unfinished work goes.
func (t *Target) Partial() string { return t.Dir + ".partial" }

// Claim waits for any other run on the path, clears what a dead one left, and checks that the path may be replaced.
// No input may lie inside it.
func Claim(ctx context.Context, dir string, inputs []string, waiting func()) (*Target, error) {
	dir, err := resolve(dir)
	if err != nil {
		return nil, err
	}
	t := &Target{Dir: dir}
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
	path, err := resolve(input)
	switch {
	case err != nil:
		return err
	case within(path, t.Dir) || within(path, t.Partial()):
		return errs.Usage("%s lies in the output folder, which the result would replace: choose another output", input)
	case within(t.Dir, path) && !Exists(filepath.Join(path, RunFile)):
		return errs.Usage("the output would lie in the input folder %s, and be read as a part next time: choose another output", input)
	}
	return nil
}

func resolve(path string) (string, error) {
	path, err := filepath.Abs(path)
	if resolved, linkErr := filepath.EvalSymlinks(path); linkErr == nil {
		return resolved, nil
	}
	return path, err
}

func within(path, dir string) bool {
	return path == dir || strings.HasPrefix(path, dir+string(filepath.Separator))
}

// IsComplete reports whether a folder holds a finished result.
func IsComplete(dir string) bool { return Exists(filepath.Join(dir, successFile)) }

// Exists reports whether there is anything at a path.
func Exists(path string) bool {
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
		if path := filepath.Join(filepath.Dir(t.Dir), entry.Name()); path == t.sibling("old") || strings.HasPrefix(path, t.sibling("new-")) {
			err = errors.Join(err, os.RemoveAll(path))
		}
	}
	return err
}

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
	var run ownership
	err = ReadJSON(filepath.Join(t.Dir, RunFile), &run)
	isResult := err == nil && run.Program == Program && IsComplete(t.Dir)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name == ".snakemake_timestamp" || name == ".DS_Store":
		case !isResult:
			return errs.Usage("%s holds files that are not a thetacut result, such as %s, so it is left alone: choose a new or empty folder", t.Dir, name)
		case name != successFile && name != RunFile && !slices.Contains(run.Files, name):
			return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, or choose another output", t.Dir, name)
		}
	}
	return nil
}

func (t *Target) checkPartial() error {
	entries, err := os.ReadDir(t.Partial())
	if errors.Is(err, fs.ErrNotExist) || err == nil && (len(entries) == 0 || Exists(filepath.Join(t.Partial(), partialMark))) {
		return nil
	}
	return errs.Usage("%s is where unfinished work goes, and it is not thetacut's: move it, or choose another output", t.Partial())
}

// clearPartial removes unfinished work. The mark goes last, so that an interrupted removal is finished by the next run.
func (t *Target) clearPartial(keepJournal bool) error {
	entries, err := os.ReadDir(t.Partial())
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.Name() == partialMark || entry.Name() == journalFile && keepJournal {
			continue
		}
		if err := os.RemoveAll(filepath.Join(t.Partial(), entry.Name())); err != nil {
			return err
		}
	}
	if keepJournal {
		return nil
	}
	return os.RemoveAll(t.Partial())
}

// OpenPartial returns the folder for unfinished work. An earlier run's is cleared only now that there is newer work
// to take its place, so a run that fails before that loses nothing.
func (t *Target) OpenPartial(format string) (*Folder, error) {
	if t.closed {
		return nil, errClosed
	}
	if !t.partialIsOurs {
		if err := t.clearPartial(t.resumed); err != nil {
			return nil, err
		}
		t.partialIsOurs = true
	}
	if err := os.MkdirAll(t.Partial(), 0o777); err != nil {
		return nil, err
	}
	return &Folder{Dir: t.Partial(), format: format}, os.WriteFile(filepath.Join(t.Partial(), partialMark), nil, 0o666)
}

// Stage returns a new folder in which to build the result.
func (t *Target) Stage(format string) (*Folder, error) {
	if t.closed {
		return nil, errClosed
	}
	t.removeStaged()
	host, _ := os.Hostname()
	t.staged = t.sibling(fmt.Sprintf("new-%s-%d", host, os.Getpid()))
	return &Folder{Dir: t.staged, format: format}, os.Mkdir(t.staged, 0o777)
}

// Commit puts the staged folder at the path, once all of it is on disk.
func (t *Target) Commit() error {
	if err := os.WriteFile(filepath.Join(t.staged, successFile), nil, 0o666); err != nil {
		return err
	}
	if err := syncTree(t.staged); err != nil {
		return err
	}
	if err := t.checkReplaceable(); err != nil {
		return err
	}
	if err := t.swap(exchange); err != nil {
		return fmt.Errorf("cannot put the result at %s (if that is a mount point, name a folder inside it): %w", t.Dir, err)
	}
	// The unfinished work goes only once the result is known to be on disk.
	if err := syncPath(filepath.Dir(t.Dir)); err != nil {
		return err
	}
	return t.clearPartial(false)
}

// swap falls back on two renames where the file system cannot exchange folders.
// Between them the path is empty, and recover restores it if the run dies there.
func (t *Target) swap(exchange func(a, b string) error) error {
	if !Exists(t.Dir) {
		return os.Rename(t.staged, t.Dir)
	}
	if exchange(t.staged, t.Dir) == nil {
		return nil
	}
	old := t.sibling("old")
	if err := os.Rename(t.Dir, old); err != nil {
		return err
	}
	if err := os.Rename(t.staged, t.Dir); err != nil {
		return errors.Join(err, os.Rename(old, t.Dir))
	}
	return os.RemoveAll(old)
}

// removeStaged removes what is still staged, which after an exchange is the earlier result.
func (t *Target) removeStaged() {
	if t.staged != "" {
		_ = os.RemoveAll(t.staged) // the next run clears what this cannot
		t.staged = ""
	}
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

func syncTree(dir string) error {
	return filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return syncPath(path)
	})
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	// Some file systems cannot sync a folder.
	if err := file.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}

// Package results writes result folders, whole or not at all, and reads them back.
package results

import (
	"cmp"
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

// Target is an output path that this process alone may write until it is closed.
//
// A result is built in a hidden folder beside the path and then exchanged with what is there.
type Target struct {
	Dir    string
	unlock func()
	staged string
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
		if path, err := resolve(input); err == nil && input != "-" && (within(path, dir) || within(path, t.Partial())) {
			return nil, errs.Usage("%s lies in the output folder, which the result would replace: choose another -o", input)
		} else if err == nil && input != "-" && within(dir, path) && !exists(filepath.Join(path, runFile)) {
			return nil, errs.Usage("the output would lie in the input folder %s, and be read as a part next time: choose another -o", input)
		}
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return nil, err
	}
	if t.unlock, err = lock(ctx, t.sibling("lock"), waiting); err != nil {
		return nil, err
	}
	if err := cmp.Or(t.recover(), t.checkReplaceable(), t.checkPartial()); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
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

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// recover puts back a result that a dead run had moved aside, and removes what it was building.
func (t *Target) recover() error {
	if old := t.sibling("old"); exists(old) && !exists(t.Dir) {
		if err := os.Rename(old, t.Dir); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(filepath.Dir(t.Dir))
	for _, entry := range entries {
		if path := filepath.Join(filepath.Dir(t.Dir), entry.Name()); path == t.sibling("old") || strings.HasPrefix(path, t.sibling("new-")) {
			err = cmp.Or(err, os.RemoveAll(path))
		}
	}
	return err
}

func (t *Target) checkReplaceable() error {
	info, err := os.Stat(t.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	} else if !info.IsDir() {
		return errs.Usage("%s is a file, and the output is a folder: choose another -o", t.Dir)
	}
	entries, err := os.ReadDir(t.Dir)
	if err != nil {
		return err
	}
	run, err := ReadRun(t.Dir)
	isResult := err == nil && run.Program == program && exists(filepath.Join(t.Dir, successFile))
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name == ".snakemake_timestamp" || name == ".DS_Store":
		case !isResult:
			return errs.Usage("%s holds files that are not a thetacut result, such as %s, so it is left alone: choose a new or empty folder", t.Dir, name)
		case name != successFile && name != runFile && !slices.Contains(run.Files, name):
			return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, or choose another -o", t.Dir, name)
		}
	}
	return nil
}

func (t *Target) checkPartial() error {
	entries, err := os.ReadDir(t.Partial())
	if errors.Is(err, fs.ErrNotExist) || err == nil && (len(entries) == 0 || exists(filepath.Join(t.Partial(), partialMark))) {
		return nil
	}
	return errs.Usage("%s is where unfinished work goes, and it is not thetacut's: move it, or choose another -o", t.Partial())
}

// ClearPartial removes unfinished work. The mark goes last, so that an interrupted removal is finished by the next run.
func (t *Target) ClearPartial(keep ...string) error {
	entries, err := os.ReadDir(t.Partial())
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if entry.Name() != partialMark && !slices.Contains(keep, entry.Name()) {
			err = cmp.Or(err, os.RemoveAll(filepath.Join(t.Partial(), entry.Name())))
		}
	}
	if err != nil || len(keep) > 0 {
		return err
	}
	return os.RemoveAll(t.Partial())
}

// OpenPartial returns the folder for unfinished work.
func (t *Target) OpenPartial(format string) (*Folder, error) {
	if err := os.MkdirAll(t.Partial(), 0o777); err != nil {
		return nil, err
	}
	return &Folder{Dir: t.Partial(), format: format}, os.WriteFile(filepath.Join(t.Partial(), partialMark), nil, 0o666)
}

// Stage returns a new folder in which to build the result.
func (t *Target) Stage(format string) (*Folder, error) {
	host, _ := os.Hostname()
	t.staged = t.sibling(fmt.Sprintf("new-%s-%d", host, os.Getpid()))
	return &Folder{Dir: t.staged, format: format}, os.Mkdir(t.staged, 0o777)
}

// Commit puts the staged folder at the path, once all of it is on disk.
func (t *Target) Commit() error {
	if err := cmp.Or(os.WriteFile(filepath.Join(t.staged, successFile), nil, 0o666), syncTree(t.staged), t.checkReplaceable()); err != nil {
		return err
	}
	if err := t.swap(exchange); err != nil {
		return fmt.Errorf("cannot put the result at %s (if that is a mount point, name a folder inside it): %w", t.Dir, err)
	}
	return cmp.Or(syncPath(filepath.Dir(t.Dir)), t.ClearPartial())
}

// swap falls back on two renames where the file system cannot exchange folders.
// Between them the path is empty, and recover restores it if the run dies there.
func (t *Target) swap(exchange func(a, b string) error) error {
	if !exists(t.Dir) {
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

// Close removes what is still staged, which after an exchange is the earlier result, and lets other runs in.
func (t *Target) Close() {
	if t.staged != "" {
		_ = os.RemoveAll(t.staged) // the next run clears what this cannot
	}
	t.unlock()
}

func syncTree(dir string) error {
	return filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error { return cmp.Or(err, syncPath(path)) })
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

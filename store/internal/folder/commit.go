package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Stage returns a new folder in which to build the result.
func (t *Target) Stage(format string) (*Folder, error) {
	if t.closed {
		return nil, errClosed
	}
	t.removeStaged()
	if t.remote != nil {
		clear(t.remote.carried)
	}
	host, _ := os.Hostname()
	t.staged = t.sibling(fmt.Sprintf("new-%s-%d", host, os.Getpid()))
	if err := os.Mkdir(t.staged, 0o777); err != nil {
		return nil, err
	}
	t.copyAccess()
	return &Folder{Dir: t.staged, format: format}, nil
}

// copyAccess gives the staged folder the group and the mode of the folder that it will replace. It runs while the
// staged folder is empty, so that the new files inherit the group.
func (t *Target) copyAccess() {
	info, err := os.Stat(t.Dir)
	if err != nil {
		return
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok {
		_ = os.Chown(t.staged, -1, int(owner.Gid)) // only a member of the group may do this
	}
	// Some file systems have no modes to set. The owner must be able to fill the folder.
	_ = os.Chmod(t.staged, info.Mode()&(fs.ModePerm|fs.ModeSetgid|fs.ModeSticky)|0o700)
}

// Commit puts the staged folder at the path, once all of it is on disk.
func (t *Target) Commit() error {
	if t.remote != nil {
		return t.remote.commit(t.staged)
	}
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
		return fmt.Errorf("cannot put the result at %s (if that is a mount point, name a folder inside it): %w",
			t.Dir, err)
	}
	// The unfinished work goes only once the result is known to be on disk.
	if err := syncPath(filepath.Dir(t.Dir)); err != nil {
		return err
	}
	return t.clearPartial(false)
}

// swap exchanges the staged folder with the result. Where the file system cannot do that in one step, it renames twice.
// If the run dies between the two renames, the next run's recover puts the earlier result back.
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

// removeStaged removes the staging folder. After an exchange, that holds the earlier result.
func (t *Target) removeStaged() {
	if t.staged != "" {
		_ = os.RemoveAll(t.staged) // the next run clears what this cannot
		t.staged = ""
	}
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

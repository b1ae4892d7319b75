package folder

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/thetacut/thetacut/internal/errs"
)

// Partial is where unfinished work goes.
func (t *Target) Partial() string {
	if t.remote != nil {
		return t.remote.partial()
	}
	return t.localPartial()
}

func (t *Target) localPartial() string { return t.Dir + partialSuffix }

// KeepPartial uploads the unfinished work if the result goes to an object store. On a disk there is nothing to do.
func (t *Target) KeepPartial() error {
	if t.remote == nil {
		return nil
	}
	names, err := filesIn(t.localPartial())
	if err != nil {
		return err
	}
	return t.remote.blame(t.remote.replacePartial(t.localPartial(), names))
}

func (t *Target) checkPartial() error {
	entries, err := os.ReadDir(t.localPartial())
	if errors.Is(err, fs.ErrNotExist) || err == nil &&
		(len(entries) == 0 || Exists(filepath.Join(t.localPartial(), partialMark))) {
		return nil
	}
	return errForeignPartial(t.localPartial())
}

func errForeignPartial(dir string) error {
	return errs.Usage("%s is where unfinished work goes, and it is not thetacut's: move it, or choose another output",
		dir)
}

// clearPartial removes unfinished work.
// It removes _PARTIAL last, so that the next run still recognises the folder if this one is interrupted.
func (t *Target) clearPartial(keepJournal bool) error {
	entries, err := os.ReadDir(t.localPartial())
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
		if err := os.RemoveAll(filepath.Join(t.localPartial(), entry.Name())); err != nil {
			return err
		}
	}
	if keepJournal {
		return nil
	}
	return os.RemoveAll(t.localPartial())
}

// OpenPartial returns the folder for unfinished work. It clears an earlier run's work only now that there is newer work
// to store, so a run that fails sooner loses nothing.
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
	if err := os.MkdirAll(t.localPartial(), 0o777); err != nil {
		return nil, err
	}
	err := os.WriteFile(filepath.Join(t.localPartial(), partialMark), nil, 0o666)
	return &Folder{Dir: t.localPartial(), format: format}, err
}

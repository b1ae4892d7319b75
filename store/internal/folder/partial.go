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

// KeepPartial sends the unfinished work to where it outlives the process, unless it is there already.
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
	return errs.Usage("%s is where unfinished work goes, and it is not thetacut's: move it, or choose another output",
		t.localPartial())
}

// clearPartial removes unfinished work. The mark goes last, so that an interrupted removal is finished by the next run.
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
	if err := os.MkdirAll(t.localPartial(), 0o777); err != nil {
		return nil, err
	}
	return &Folder{Dir: t.localPartial(), format: format}, os.WriteFile(filepath.Join(t.localPartial(), partialMark),
		nil, 0o666)
}

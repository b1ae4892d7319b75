// Package folder writes result folders, whole or not at all, and keeps their unfinished work.
package folder

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/objects"
)

const (
	successFile = "_SUCCESS"
	// partialMark tells this program's unfinished folder from a user's of the same name.
	partialMark   = "_PARTIAL"
	partialSuffix = ".partial"
)

var errClosed = errs.Usage("the output has been closed, and another run may be writing it: claim it again")

// Target is an output path that this process alone may write until it is closed.
//
// A result is built in a hidden folder beside the path and then exchanged with what is there.
type Target struct {
	// Dir is the path or, for a result in an object store, a local folder with a few files of the earlier one.
	Dir    string
	remote *remote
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
func (t *Target) Partial() string {
	if t.remote != nil {
		return t.remote.partial()
	}
	return t.localPartial()
}

func (t *Target) localPartial() string { return t.Dir + partialSuffix }

// IsRemote reports whether the result goes to an object store, where unfinished work is safe only after KeepPartial.
func (t *Target) IsRemote() bool { return t.remote != nil }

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

// Holds reports whether the earlier result has a file of this size and, on a disk, with this checksum.
func (t *Target) Holds(name string, size int64, isSame func(path string) bool) bool {
	if t.remote != nil {
		_, complete := t.remote.earlier[successFile]
		info, found := t.remote.earlier[name]
		return complete && found && info.Size == size
	}
	return filepath.IsLocal(name) && isSame(filepath.Join(t.Dir, name))
}

// Claim waits for any other run on the path, clears what a dead one left, and checks that the path may be replaced.
// No input may lie inside it.
func Claim(ctx context.Context, dir string, inputs []string, waiting func()) (*Target, error) {
	if err := objects.CheckPath(dir); err != nil {
		return nil, err
	}
	if objects.Is(dir) {
		return claimRemote(ctx, dir, inputs, waiting)
	}
	dir, err := resolve(dir)
	if err != nil {
		return nil, err
	}
	if destination, err := os.Readlink(dir); err == nil {
		return nil, errs.Usage("%s is a link to %s, which is not there, as when a share is not mounted: make that folder, or remove the link", dir, destination)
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
		return errs.Usage("the output would lie in the input folder %s, and be read as a part next time: choose another output", input)
	}
	return nil
}

func resolve(path string) (string, error) {
	if objects.Is(path) {
		return strings.TrimRight(path, "/"), nil
	}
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
		case isLitter(name):
		case !isResult:
			return errs.Usage("%s holds files that are not a thetacut result, such as %s, so it is left alone: choose a new or empty folder", t.Dir, name)
		case name != successFile && name != RunFile && !slices.Contains(run.Files, name):
			return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, or choose another output", t.Dir, name)
		}
	}
	inner, err := innerFiles(t.Dir)
	for _, name := range inner {
		if !run.owns(t.Dir, name) && !isLitter(filepath.Base(name)) {
			return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, or choose another output", t.Dir, name)
		}
	}
	return err
}

// isLitter names what other programs leave in any folder that they touch.
func isLitter(name string) bool { return name == ".snakemake_timestamp" || name == ".DS_Store" }

// firstPlots are all that release 1 could draw.
var firstPlots = []string{"auc", "bound", "calibration", "mcc", "network", "regularizer", "roc", "tuning"}

// owns reports whether the result wrote a file of a subfolder. Release 1 listed those only in the files that use them.
func (o ownership) owns(dir, name string) bool {
	if o.InnerFiles != nil {
		_, listed := slices.BinarySearch(o.InnerFiles, name)
		return listed
	}
	if slices.ContainsFunc(firstPlots, func(plot string) bool { return name == "plots/"+plot+".svg" }) {
		return true
	}
	list, quoted := PartsFile, name
	if within, isProof := strings.CutPrefix(name, "certificate/"); isProof {
		list, quoted = "certificate/certificate.json", within
	}
	listed, _ := objects.ReadFile(dir + "/" + list) // without it, nothing shows that the file is the result's
	return name == list || bytes.Contains(listed, []byte(strconv.Quote(quoted)))
}

func (t *Target) checkPartial() error {
	entries, err := os.ReadDir(t.localPartial())
	if errors.Is(err, fs.ErrNotExist) || err == nil && (len(entries) == 0 || Exists(filepath.Join(t.localPartial(), partialMark))) {
		return nil
	}
	return errs.Usage("%s is where unfinished work goes, and it is not thetacut's: move it, or choose another output", t.localPartial())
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
	return &Folder{Dir: t.localPartial(), format: format}, os.WriteFile(filepath.Join(t.localPartial(), partialMark), nil, 0o666)
}

// Stage returns a new folder in which to build the result.
func (t *Target) Stage(format string) (*Folder, error) {
	if t.closed {
		return nil, errClosed
	}
	t.removeStaged()
	host, _ := os.Hostname()
	t.staged = t.sibling(fmt.Sprintf("new-%s-%d", host, os.Getpid()))
	if err := os.Mkdir(t.staged, 0o777); err != nil {
		return nil, err
	}
	t.copyAccess()
	return &Folder{Dir: t.staged, format: format}, nil
}

// copyAccess gives the staged folder the group and the mode of the one that it replaces, before any file inherits them.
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
	if r := t.remote; r != nil {
		if err := r.publish(t.staged); err != nil {
			return r.blame(err)
		}
		return r.blame(r.replacePartial("", nil))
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

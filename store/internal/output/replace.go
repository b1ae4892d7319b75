package output

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// A temporary name starts with a dot, so that a reader of the folder's parts never sees it.
const temporaryPrefix, temporarySuffix = ".thetacut-", ".tmp"

// replace writes a temporary file beside the path and renames it, so that the file appears whole or not at all.
func replace(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return errs.Usage("it exists and is not a regular file; choose another name, or - for a stream")
	}
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	removeAbandoned(dir)
	name := filepath.Join(dir, temporaryPrefix+rand.Text()+temporarySuffix)
	// Unlike os.CreateTemp, this leaves the permissions to the umask.
	temp, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer temp.Close()
	defer os.Remove(name)
	// On a file system without locks this fails, but then removeAbandoned cannot lock the file either, and keeps it.
	_ = unix.Flock(int(temp.Fd()), unix.LOCK_EX)
	if err := write(temp); err != nil {
		return err
	}
	if err := temp.Sync(); err != nil {
		return err
	}
	return os.Rename(name, path)
}

// removeAbandoned removes the temporary files of killed runs. A live run locks its file before it writes to it, so a
// file that is not locked is abandoned unless it is still empty and new.
func removeAbandoned(dir string) {
	entries, _ := os.ReadDir(dir) // a folder may be writable and not readable
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), temporaryPrefix) || !strings.HasSuffix(entry.Name(), temporarySuffix) {
			continue
		}
		file, err := os.OpenFile(filepath.Join(dir, entry.Name()), os.O_WRONLY, 0)
		if err != nil {
			continue
		}
		const leastAgeIfEmpty = time.Minute
		info, err := file.Stat()
		if err == nil && (info.Size() > 0 || time.Since(info.ModTime()) > leastAgeIfEmpty) &&
			unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil {
			_ = os.Remove(file.Name()) // it may be another user's
		}
		file.Close()
	}
}

// upload writes to an unlinked temporary file first, since the size of an object must be known before it is sent.
func upload(path string, write func(io.Writer) error) error {
	earlier, err := objects.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	temp, err := os.CreateTemp("", "thetacut-table-*")
	if err != nil {
		return err
	}
	defer temp.Close()
	if err := errors.Join(os.Remove(temp.Name()), write(temp)); err != nil {
		return err
	}
	size, err := temp.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	_, err = objects.Version{Path: path, ETag: earlier.ETag}.Put(io.NewSectionReader(temp, 0, size))
	return err
}

// interruptible fails once a context has ended.
type interruptible struct {
	io.Writer
	ctx context.Context
}

func (w interruptible) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}

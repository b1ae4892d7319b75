package input

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
	"syscall"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// machineError marks a failure that is not the data's fault.
type machineError struct{ error }

func (e machineError) Unwrap() error { return e.error }

// withPath names the file in an error, and marks it as bad data unless the machine failed.
func withPath(path string, err error) error {
	if path == "-" {
		path = "standard input"
	}
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(machineError)), errors.Is(err, memlimit.ErrMemory):
		return fmt.Errorf("%s: %w", path, err)
	}
	return errs.Data("%s: %w", path, err)
}

// systemError treats a missing file as the user's mistake, and any other error of the system as a machineError.
func systemError(err error) error {
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return fmt.Errorf("%w; check the path", fs.ErrNotExist)
	}
	return machineError{err}
}

// file is an open input. It allows random access and repeated reads, even if it came from a pipe.
type file struct {
	data *io.SectionReader
	// shared is a local file that other programs may write, and opened is its state at first. Both may be nil.
	shared *os.File
	opened os.FileInfo
	// etag is set for an object.
	etag string
	// failure is the first failed read, which a parser may have reported as damage.
	failure atomic.Pointer[error]
	closers []io.Closer
}

func openFile(path string) (*file, error) {
	f := &file{}
	if objects.Is(path) {
		object, err := objects.Open(path)
		if err != nil {
			return nil, systemError(err)
		}
		f.data, f.etag = io.NewSectionReader(watchedObject{object, f}, 0, object.Size), object.ETag
		return f, nil
	}
	handle := os.Stdin
	if path != "-" {
		var err error
		handle, err = os.Open(path)
		if err != nil {
			return nil, systemError(err)
		}
		f.closers = append(f.closers, handle)
	}
	info, err := handle.Stat()
	switch {
	case err != nil:
		err = machineError{err}
	case info.IsDir():
		err = errors.New("this is a folder, and a file is needed")
	case info.Mode().IsRegular() && path != "-":
		f.data = io.NewSectionReader(watchedFile{handle, f}, 0, info.Size())
		f.shared, f.opened = handle, info
	default:
		f.data, err = f.spool(capped(watchedFile{handle, f}))
	}
	if err != nil {
		f.close()
		return nil, f.explain(err)
	}
	return f, nil
}

// ErrWritten says that a file did not stay the same while a job read it.
var ErrWritten = errors.New("the file was written while it was being read; run again once it is complete")

// wasWritten reports whether the size or the time of a shared file has changed since it was opened.
func (f *file) wasWritten() bool {
	if f.shared == nil {
		return false
	}
	now, err := f.shared.Stat()
	return err == nil && (now.Size() != f.opened.Size() || !now.ModTime().Equal(f.opened.ModTime()))
}

// makePrivate replaces a shared file by a copy. Reads of an object are held to one version already.
func (f *file) makePrivate() (err error) {
	if f.shared == nil {
		return nil
	}
	f.data, err = f.spool(f.data)
	if f.wasWritten() {
		return ErrWritten
	}
	f.shared = nil
	return err
}

// spool copies a stream to memory or, if it is long, to a temporary file.
func (f *file) spool(r io.Reader) (*io.SectionReader, error) {
	const inMemory = 8 << 20
	head, err := io.ReadAll(io.LimitReader(r, inMemory))
	if err != nil || len(head) < inMemory {
		return io.NewSectionReader(bytes.NewReader(head), 0, int64(len(head))), err
	}
	temp, err := os.CreateTemp("", "thetacut-input-*")
	if err != nil {
		return nil, machineError{fmt.Errorf("a long stream needs room in TMPDIR: %w", err)}
	}
	f.closers = append(f.closers, temp)
	// Unlinking the open file at once ensures that it is deleted, however the process ends.
	if err := os.Remove(temp.Name()); err != nil {
		return nil, machineError{err}
	}
	watched := watchedFile{temp, f}
	size, err := io.Copy(watched, io.MultiReader(bytes.NewReader(head), r))
	return io.NewSectionReader(watched, 0, size), err
}

func (f *file) close() {
	for _, c := range f.closers {
		c.Close()
	}
}

// explain returns the first failed read, if there was one, in place of the parse error that it caused.
func (f *file) explain(err error) error {
	if failure := f.failure.Load(); failure != nil {
		return machineError{*failure}
	}
	return err
}

func (f *file) checksum() (string, error) {
	if f.etag != "" {
		return ETagPrefix + f.etag, nil
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(f.data, 0, f.data.Size())); err != nil {
		return "", machineError{err}
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// watchedFile records a failed read or write in its owner's failure.
type watchedFile struct {
	handle *os.File
	owner  *file
}

func (w watchedFile) Read(p []byte) (int, error)  { return w.owner.note(w.handle.Read(p)) }
func (w watchedFile) Write(p []byte) (int, error) { return w.owner.note(w.handle.Write(p)) }

func (w watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	return w.owner.note(w.handle.ReadAt(p, offset))
}

// watchedObject is watchedFile for an object.
type watchedObject struct {
	*objects.Reader
	owner *file
}

func (w watchedObject) ReadAt(p []byte, offset int64) (int, error) {
	return w.owner.note(w.Reader.ReadAt(p, offset))
}

func (f *file) note(n int, err error) (int, error) {
	if err != nil && !errors.Is(err, io.EOF) {
		f.failure.CompareAndSwap(nil, new(err))
	}
	return n, err
}

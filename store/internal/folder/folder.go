package folder

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/jsonkeys"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

// FormatVersion is the version that every stored JSON file states, and the latest that can be read.
const FormatVersion = 3

const (
	// Program is how run.json names what wrote it.
	Program = "thetacut"
	// RunFile records the run, and lists the folder's other entries.
	RunFile = "run.json"
	// ResultFile holds a result's figures, and PartsFile and RowsFile what an incremental prediction remembers.
	ResultFile = "result.json"
	PartsFile  = "parts.json"
	RowsFile   = "parts.gob"
)

// Folder is a result being written. After a failure it writes nothing more, and Err returns that failure.
type Folder struct {
	Dir    string
	format string
	err    error
}

// Err returns the first failure.
func (f *Folder) Err() error { return f.err }

// Do calls step with the full path for a name in the folder, after making that path's parent folders.
func (f *Folder) Do(name string, step func(path string) error) {
	path := filepath.Join(f.Dir, name)
	if f.err == nil {
		f.err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if f.err == nil {
		f.err = step(path)
	}
}

// Fail records an error, unless it is nil or there was one before.
func (f *Folder) Fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// Forgive clears the folder's error if it is of the given kind, removes the half-written file, and returns the error.
// It leaves any other error in place, and returns nil.
func (f *Folder) Forgive(name string, kind error) error {
	if !errors.Is(f.err, kind) {
		return nil
	}
	failure := f.err
	f.err = os.Remove(filepath.Join(f.Dir, name))
	return failure
}

// Write creates a file, and calls fill for its content.
func (f *Folder) Write(name string, fill func(io.Writer) error) {
	f.Do(name, func(path string) error {
		// An existing file may be a hard link into the earlier result, so it must be removed and not overwritten.
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		buffered := bufio.NewWriterSize(file, 1<<16)
		err = fill(buffered)
		if err == nil {
			err = buffered.Flush()
		}
		return errors.Join(err, file.Close())
	})
}

// WriteJSON writes a value as an indented file.
func WriteJSON[T any](f *Folder, name string, value T) {
	f.Write(name, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	})
}

// TableName adds the suffix of the folder's format.
func (f *Folder) TableName(name string) string { return name + "." + f.format }

// Table writes a table in the folder's format.
func (f *Folder) Table(name string, frame table.Frame) {
	f.Stream(name, func(add func(table.Frame) error) error { return add(frame) })
}

// Stream writes a table in pieces, of which there must be at least one.
func (f *Folder) Stream(name string, fill func(add func(table.Frame) error) error) {
	f.Write(f.TableName(name), func(w io.Writer) error {
		writer := output.NewFrameWriter(w, strings.Split(name, "/")[0], f.format)
		if err := fill(writer.Write); err != nil {
			return err
		}
		return writer.Close()
	})
}

// Bytes writes a finished file.
func (f *Folder) Bytes(name string, data []byte) {
	f.Do(name, func(path string) error { return os.WriteFile(path, data, 0o666) })
}

// Carry takes a file of the earlier result over unchanged, by a hard link where the file system has them.
func (f *Folder) Carry(t *Target, name string) {
	f.Do(name, func(path string) error {
		if t.remote != nil { // the object stays in place, and an empty local file puts it on the list
			t.remote.carried[name] = t.remote.earlier[name]
			return os.WriteFile(path, nil, 0o666)
		}
		earlier := filepath.Join(t.Dir, name)
		if os.Link(earlier, path) == nil {
			return nil
		}
		data, err := os.ReadFile(earlier)
		if err != nil {
			return err
		}
		return os.WriteFile(path, data, 0o666)
	})
}

// Entries lists what the folder holds so far.
func (f *Folder) Entries() (names []string) {
	entries, err := os.ReadDir(f.Dir)
	f.Fail(err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// InnerFiles lists the files in the folder's subfolders, by their paths within it.
func (f *Folder) InnerFiles() []string {
	files, err := innerFiles(f.Dir)
	f.Fail(err)
	return files
}

func innerFiles(dir string) ([]string, error) {
	names, err := filesIn(dir)
	return slices.DeleteFunc(names, func(name string) bool { return !strings.Contains(name, "/") }), err
}

// filesIn lists all files under a folder, sorted. The list is not nil.
func filesIn(dir string) ([]string, error) {
	names := []string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	slices.Sort(names)
	return names, err
}

// ReadJSON reads one of our own files, and refuses one from a later format version.
func ReadJSON[T any](path string, into *T) error {
	_, err := ReadRawJSON(path, into)
	return err
}

// ReadRawJSON is ReadJSON that also returns the file's bytes.
func ReadRawJSON[T any](path string, into *T) ([]byte, error) {
	data, err := objects.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, errs.Data("%s does not exist: name a folder that thetacut wrote", path)
	}
	if err != nil {
		return nil, err
	}
	var header struct {
		FormatVersion int `json:"format_version"`
	}
	if json.Unmarshal(data, &header) == nil && header.FormatVersion > FormatVersion {
		return nil, errs.Data("%s has format version %d, and this thetacut reads up to version %d: upgrade thetacut",
			path, header.FormatVersion, FormatVersion)
	}
	if err := jsonkeys.Unmarshal(data, into); err != nil {
		return nil, errs.Data("%s is damaged, so write it again: %w", path, err)
	}
	return data, nil
}

package results

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/internal/output"
	"github.com/thetacut/thetacut/internal/report"
)

// FormatVersion is the version of the result folders that this package writes, and the latest that it reads.
const FormatVersion = 1

const (
	program    = "thetacut"
	runFile    = "run.json"
	resultFile = "result.json"
)

// Folder is a result being written. After a failure it writes nothing more, and Err tells.
type Folder struct {
	Dir    string
	format string
	err    error
}

// Err returns the first failure.
func (f *Folder) Err() error { return f.err }

// Do runs a step that writes at a path in the folder, whose parents it makes.
func (f *Folder) Do(name string, step func(path string) error) {
	path := filepath.Join(f.Dir, name)
	if f.err == nil {
		f.err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if f.err == nil {
		f.err = step(path)
	}
}

func (f *Folder) write(name string, fill func(io.Writer) error) {
	f.Do(name, func(path string) error {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		buffered := bufio.NewWriterSize(file, 1<<16)
		if err = fill(buffered); err == nil {
			err = buffered.Flush()
		}
		return errors.Join(err, file.Close())
	})
}

// WriteJSON writes a value as an indented file.
func WriteJSON[T any](f *Folder, name string, value T) {
	f.write(name, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	})
}

// TableName adds the suffix of the folder's format.
func (f *Folder) TableName(name string) string { return name + "." + f.format }

// Table writes a table in the folder's format.
func (f *Folder) Table(name string, table frame.Frame) {
	f.Stream(name, func(add func(frame.Frame) error) error { return add(table) })
}

// Stream writes a table in pieces, of which there must be at least one.
func (f *Folder) Stream(name string, fill func(add func(frame.Frame) error) error) {
	f.write(f.TableName(name), func(w io.Writer) error {
		writer := output.NewFrameWriter(w, f.format)
		if err := fill(writer.Write); err != nil {
			return err
		}
		return writer.Close()
	})
}

// Files writes finished files, unless making them failed.
func (f *Folder) Files(files []report.File, err error) {
	if f.err == nil {
		f.err = err
	}
	for _, file := range files {
		f.Do(file.Name, func(path string) error { return os.WriteFile(path, file.Data, 0o666) })
	}
}

// Run is run.json: everything that varies between runs with the same result.
type Run struct {
	Program   string            `json:"program"`
	Version   string            `json:"version"`
	Job       string            `json:"job"`
	Command   string            `json:"command"`
	Started   time.Time         `json:"started"`
	Seconds   float64           `json:"seconds"`
	Threads   int               `json:"threads"`
	Libraries map[string]string `json:"libraries"`
	Inputs    []Input           `json:"inputs"`
	Notes     []string          `json:"notes"`
	Warnings  []string          `json:"warnings"`
	// Files are the folder's other entries. A later run replaces the folder only if it holds nothing else.
	Files []string `json:"files"`
}

// Input is a file that a run read.
type Input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"`
}

// Finish writes run.json, and returns the first failure.
func (f *Folder) Finish(run Run) error {
	entries, err := os.ReadDir(f.Dir)
	for _, entry := range entries {
		run.Files = append(run.Files, entry.Name())
	}
	run.Program, run.Seconds = program, time.Since(run.Started).Seconds()
	WriteJSON(f, runFile, run)
	return errors.Join(f.err, err)
}

// ReadRun reads a folder's run.json.
func ReadRun(dir string) (run Run, err error) {
	err = readJSON(filepath.Join(dir, runFile), &run)
	return run, err
}

// readJSON reads one of our own files, and refuses one from a later format version.
func readJSON[T any](path string, into *T) error {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return errs.Data("%s does not exist: name a folder that thetacut wrote", path)
	} else if err != nil {
		return err
	}
	var header struct {
		FormatVersion int `json:"format_version"`
	}
	if json.Unmarshal(data, &header) == nil && header.FormatVersion > FormatVersion {
		return errs.Data("%s has format version %d, and this thetacut reads up to version %d: upgrade thetacut", path, header.FormatVersion, FormatVersion)
	}
	if err := json.Unmarshal(data, into); err != nil {
		return errs.Data("%s is damaged, so write it again: %w", path, err)
	}
	return nil
}

package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/store/internal/report/words"
	"github.com/thetacut/thetacut/table"
)

// Run records the inputs, notes and warnings of one job. A saved result shows them in run.json and in its report.
// The zero value is ready to use. Only Log may be called from several goroutines.
type Run struct {
	// Command and Version tell a reader of the result what made it.
	Command, Version string
	// Job defaults to the name of the command that writes such a result.
	Job string
	// Threads is only recorded.
	Threads int
	// Settings describe anything else that shapes the result, such as the parameters of a custom estimator.
	// Work is resumed or merged only among runs with the same Version, inputs and Settings.
	Settings []string
	// OnLog, if set, receives each note and warning once.
	OnLog func(message string, warning bool)

	inputs []Input
	// contents holds the role and a digest of each input.
	contents []string
	// shapes and readerWarnings are what the report says of the inputs.
	shapes, readerWarnings []string

	matrices precision.Matrices

	lock sync.Mutex
	log  pipeline.Log
}

// Input is a file that a run read.
type Input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"`
	// ETag replaces SHA256 for an input in an object store, of which a job may read only a part.
	ETag string `json:"etag,omitempty"`
}

// The roles of inputs that this package assigns or treats specially.
const (
	// RoleTable is the role of a job's main table.
	RoleTable      = "table"
	roleCovariance = "covariance"
	roleModel      = "model"
	rolePart       = "part"
	roleShard      = "shard"
)

// Log records a note or a warning, and ignores a repeated one. It can serve as pipeline.Work.OnLog.
func (r *Run) Log(message string, warning bool) {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.log.Add(message, warning) && r.OnLog != nil {
		r.OnLog(message, warning)
	}
}

// noteMatrices records whether the solver used dense matrices. The value is empty if the solver did not run.
func (r *Run) noteMatrices(path precision.Matrices) {
	if path != "" {
		r.matrices = path
		r.Log(map[precision.Matrices]string{
			precision.Dense:      "solved with dense matrices",
			precision.MatrixFree: "solved without dense matrices, from the samples",
		}[path], false)
	}
}

func (r *Run) history() pipeline.Log {
	r.lock.Lock()
	defer r.lock.Unlock()
	return pipeline.Log{Notes: append([]string{}, r.log.Notes...), Warnings: append([]string{}, r.log.Warnings...)}
}

// Read reads a file with one of this package's readers, and records it as an input of the run with this role.
// An empty path gives the zero value.
func Read[Content any](r *Run, role, path string, read func(path string) (Content, error)) (Content, error) {
	if path == "" {
		return *new(Content), nil
	}
	content, err := read(path)
	if err != nil {
		return content, err
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() || objects.Is(path) {
		checksum, err := input.Checksum(path)
		r.addInput(role, path, checksum)
		return content, err
	}
	// A pipe cannot be read again for a checksum, so its parsed content identifies it.
	encoded, err := json.Marshal(content)
	r.addInput(role, path, "")
	r.contents = append(r.contents, digest(string(encoded)))
	return content, err
}

// ReadSheet calls the function ReadSheet, and records the input.
func (r *Run) ReadSheet(path string) (*table.Sheet, error) {
	return Read(r, "samples", path, func(path string) (*table.Sheet, error) { return ReadSheet(path) })
}

// ReadTable calls the function ReadTable, and records the input and the reader's messages. The data get o.Sheet as
// their sheet. From the main table, it drops any "gene" that only copies a column about the samples.
func (r *Run) ReadTable(role, path string, o table.ReadOptions) (pipeline.Data, error) {
	loaded, err := ReadTable(path, o)
	if err != nil {
		return pipeline.Data{}, err
	}
	r.addInput(role, path, loaded.SHA256)
	data := pipeline.NewData(loaded, o.Sheet)
	if role == RoleTable {
		var warning string
		data, warning = data.WithoutCopies()
		if warning != "" {
			loaded.Table = data.Table
			loaded.Warnings = append(loaded.Warnings, warning)
		}
	}
	r.describeTable(path, loaded, len(loaded.Table.Samples), "genes")
	return data, nil
}

// ReadCovariance calls the function ReadCovariance, and records the input with its number of samples.
func (r *Run) ReadCovariance(path string, samples int) (Covariance, error) {
	if path == "" {
		return ReadCovariance(path)
	}
	covariance, err := Read(r, roleCovariance, path, ReadCovariance)
	if err != nil {
		return covariance, err
	}
	shape := fmt.Sprintf("a covariance of %d genes, from %d samples", len(covariance.Genes), samples)
	r.shapes = append(r.shapes, shape)
	r.Log(fmt.Sprintf("read %s: %s", path, shape), false)
	return covariance, nil
}

// LoadModel calls the function LoadModel, and records the input.
func (r *Run) LoadModel(path string) (*pipeline.Model, error) {
	if path == "" {
		return LoadModel(path)
	}
	return Read(r, roleModel, modelPath(path), LoadModel)
}

func (r *Run) addInput(role, path, checksum string) {
	in := Input{Role: role, Path: path, SHA256: checksum}
	if etag, isObject := strings.CutPrefix(checksum, input.ETagPrefix); isObject {
		in.SHA256, in.ETag = "", etag
	}
	r.inputs = append(r.inputs, in)
	r.contents = append(r.contents, role, checksum)
}

func (r *Run) describeTable(path string, loaded *table.Loaded, samples int, genes string) {
	shape := fmt.Sprintf("%s samples × %s %s, %v", words.Whole(samples), words.Whole(len(loaded.Table.Genes)), genes,
		loaded.GenesIn)
	r.Log(fmt.Sprintf("read %s (%s): %s", path, loaded.Format, shape), false)
	log := pipeline.Log{Notes: loaded.Notes, Warnings: loaded.Warnings}
	log.Replay(r.Log)
	r.shapes = slices.Concat(r.shapes, []string{shape}, log.Notes)
	r.readerWarnings = append(r.readerWarnings, log.Warnings...)
}

// blame adds file names to an error in the data, since package pipeline knows no files. It names the given tables,
// which are still being read, and the inputs read so far. It returns any other error as it is.
func (r *Run) blame(err error, tables ...string) error {
	var others []string
	for _, in := range r.inputs {
		switch in.Role {
		case RoleTable, roleCovariance:
			tables = append(tables, in.Path)
		case roleModel, rolePart:
		default:
			others = append(others, in.Path)
		}
	}
	paths := slices.Concat(tables, others)
	if !errors.Is(err, errs.ErrData) || len(paths) == 0 {
		return err
	}
	return fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
}

func digest(parts ...string) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

// fingerprint identifies the build, the inputs read so far and the settings.
func (r *Run) fingerprint() string {
	return digest(slices.Concat([]string{r.Version, r.Job}, r.contents, r.Settings)...)
}

// Libraries names the kernels, the libraries and the Go version in use, as run.json records them.
// It returns an error, beside valid names, if THETACUT_KERNELS asks for kernels that this processor cannot run.
func Libraries() (map[string]string, error) {
	name, err := kernels.Name()
	return map[string]string{
		"kernels":  name,
		"openblas": lapack.Version(),
		"highs":    highs.Version(),
		"go":       fmt.Sprintf("%s %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH),
	}, err
}

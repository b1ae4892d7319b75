package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
)

const journalFile = "progress.jsonl"

type journalHeader struct {
	FormatVersion int    `json:"format_version"`
	Fingerprint   string `json:"fingerprint"`
}

// Journal records finished units in the partial folder, a line each, so that even a killed run can be resumed.
type Journal struct {
	target *Target
	header journalHeader
	file   *os.File
	// Done holds the units of the run that is being resumed.
	Done []pipeline.Unit
	// whole is the length in bytes of the journal's complete lines.
	whole int
}

// OpenJournal returns the journal of a run. With resume, it loads the units of an interrupted run, which must have the
// same fingerprint. Without it, the first unit that is added replaces that run's work.
func (t *Target) OpenJournal(fingerprint string, resume bool) (*Journal, error) {
	j := &Journal{target: t, header: journalHeader{FormatVersion, fingerprint}}
	data, err := os.ReadFile(j.path())
	first, rest, complete := bytes.Cut(data, []byte("\n"))
	if !resume || errors.Is(err, fs.ErrNotExist) || err == nil && !complete {
		return j, nil
	}
	if err != nil {
		return nil, err
	}
	var header journalHeader
	if json.Unmarshal(first, &header) != nil || header != j.header {
		return nil, errs.Data("%s is from a run with other input, options or version of thetacut: restore those, "+
			"or start again without %s", t.Partial(), option.Resume)
	}
	j.whole = len(first) + 1
	for line := range bytes.Lines(rest) {
		var unit pipeline.Unit
		if !bytes.HasSuffix(line, []byte("\n")) || json.Unmarshal(line, &unit) != nil {
			break // a kill can leave the last line incomplete
		}
		if unit.Split == nil && unit.Subsample == nil && unit.Permutation == nil {
			break
		}
		j.Done = append(j.Done, unit)
		j.whole += len(line)
	}
	t.resumed = true
	return j, nil
}

func (j *Journal) path() string { return filepath.Join(j.target.localPartial(), journalFile) }

// Add records a unit.
func (j *Journal) Add(unit pipeline.Unit) error {
	if j.file == nil {
		if err := j.start(); err != nil {
			return err
		}
	}
	return json.NewEncoder(j.file).Encode(unit)
}

func (j *Journal) start() (err error) {
	if _, err := j.target.OpenPartial(""); err != nil {
		return err
	}
	j.file, err = os.OpenFile(j.path(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	if err := j.file.Truncate(int64(j.whole)); err != nil || j.whole > 0 {
		return err
	}
	return json.NewEncoder(j.file).Encode(j.header)
}

// Close ends the journal, and leaves it on disk.
func (j *Journal) Close() {
	if j.file != nil {
		j.file.Close()
	}
}

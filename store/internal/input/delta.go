package input

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// deltaAction is one line of a commit or one row of a checkpoint, as far as it bears on which rows the table has.
type deltaAction struct {
	Add, Remove *deltaFile
	MetaData    *deltaMetadata
	Protocol    *deltaProtocol
	// Sidecar is a further file of a checkpoint, with actions of its own.
	Sidecar *deltaFile
}

type deltaFile struct {
	Path            string
	PartitionValues map[string]string
	DeletionVector  *struct{}
}

type deltaMetadata struct{ Configuration map[string]string }

type deltaProtocol struct {
	MinReaderVersion int
	ReaderFeatures   []string
}

// deltaReaderVersion is the first version of the protocol that lists its features, and the latest there is.
const deltaReaderVersion = 3

// deltaFeatures are the reader features that are respected. The first two are refused where the table makes use of
// them, and the next three only concern types of columns and clean-ups. The last allows checkpoints with sidecars.
var deltaFeatures = []string{"columnMapping", "deletionVectors", "timestampNtz", "variantType", "vacuumProtocolCheck",
	"v2Checkpoint"}

// deltaState is the table after some actions.
type deltaState struct {
	log      string
	files    map[string]deltaFile
	metadata deltaMetadata
	protocol deltaProtocol
}

// replayDeltaLog returns the current parts of a Delta table, each with its partition values.
func replayDeltaLog(log string) (map[string]map[string]string, error) {
	names, err := namesIn(log)
	if err != nil {
		return nil, err
	}
	names, err = neededLogFiles(names)
	if err != nil {
		return nil, fmt.Errorf("this is a Delta table whose %w; %s", err, exportRows)
	}
	state := deltaState{log: log, files: map[string]deltaFile{}}
	for _, name := range names {
		if err := state.apply(name); err != nil {
			return nil, fmt.Errorf("this is a Delta table, and %s/%s cannot be read: %w", deltaLog, name, err)
		}
	}
	parts, err := state.parts()
	if err != nil {
		return nil, fmt.Errorf("this is a Delta table that %w; %s", err, exportRows)
	}
	return parts, nil
}

// deltaLogName matches a commit or a checkpoint. Its groups are the version, the word checkpoint, and the number of
// files of a checkpoint that has several.
var deltaLogName = regexp.MustCompile(
	`^(\d{20})(?:(\.checkpoint)(?:\.\d{10}\.(\d{10})|\.[0-9a-f-]{36})?\.(?:parquet|json)|\.json)$`)

// neededLogFiles returns the files of the latest complete checkpoint, if there is one, and then the later commits.
func neededLogFiles(names []string) (needed []string, err error) {
	commits := map[int]string{}
	pieces := map[[2]int][]string{}
	next, latest := 0, 0
	for _, name := range slices.Sorted(slices.Values(names)) {
		found := deltaLogName.FindStringSubmatch(name)
		if found == nil {
			continue
		}
		version, _ := strconv.Atoi(found[1]) // too large a version leaves a gap, which is refused
		if found[2] == "" {
			commits[version], latest = name, version
			continue
		}
		count, _ := strconv.Atoi(cmp.Or(found[3], "1"))
		checkpoint := [2]int{version, count}
		pieces[checkpoint] = append(pieces[checkpoint], name)
		if len(pieces[checkpoint]) == count {
			needed, next = slices.Clone(pieces[checkpoint]), version+1
		}
	}
	for version := next; version <= latest; version++ {
		if commits[version] == "" {
			return nil, fmt.Errorf("log lacks version %d, and has no checkpoint in its place", version)
		}
		needed = append(needed, commits[version])
	}
	return needed, nil
}

// apply takes in one file of the log.
func (s *deltaState) apply(name string) error {
	data, err := objects.ReadFile(Join(s.log, name))
	if err != nil {
		return systemError(err)
	}
	read := readCommit
	if strings.HasSuffix(name, ".parquet") {
		read = readCheckpoint
	}
	actions, err := read(data)
	if err != nil {
		return err
	}
	// The actions of one file have no order. A file that is removed and added again has got a deletion vector.
	for _, action := range actions {
		if action.Remove != nil {
			delete(s.files, action.Remove.name())
		}
	}
	for _, action := range actions {
		switch {
		case action.Add != nil:
			s.files[action.Add.name()] = *action.Add
		case action.MetaData != nil:
			s.metadata = *action.MetaData
		case action.Protocol != nil:
			s.protocol = *action.Protocol
		case action.Sidecar != nil && strings.HasPrefix(name, deltaSidecars):
			return errors.New("a sidecar names another")
		case action.Sidecar != nil:
			if err := s.apply(deltaSidecars + filepath.Base(action.Sidecar.name())); err != nil {
				return err
			}
		}
	}
	return nil
}

const deltaSidecars = "_sidecars/"

// name undoes the escapes of a file's path. It is empty if they are malformed.
func (f *deltaFile) name() string {
	name, _ := url.PathUnescape(f.Path)
	return name
}

// parts refuses a table whose rows are not simply those of its files.
func (s *deltaState) parts() (map[string]map[string]string, error) {
	if s.protocol.MinReaderVersion > deltaReaderVersion {
		return nil, fmt.Errorf("needs a reader of version %d", s.protocol.MinReaderVersion)
	}
	for _, feature := range s.protocol.ReaderFeatures {
		if !slices.Contains(deltaFeatures, feature) {
			return nil, fmt.Errorf("needs a reader with the feature %q", feature)
		}
	}
	if cmp.Or(s.metadata.Configuration["delta.columnMapping.mode"], "none") != "none" {
		return nil, errors.New("renames its columns")
	}
	parts := map[string]map[string]string{}
	for name, file := range s.files {
		switch {
		case !filepath.IsLocal(name) || strings.Contains(file.Path, ":/"):
			return nil, fmt.Errorf("names a file outside the folder, %q", file.Path)
		case file.DeletionVector != nil:
			return nil, errors.New("deletes single rows of a file")
		}
		parts[name] = file.PartitionValues
	}
	return parts, nil
}

func readCommit(data []byte) (actions []deltaAction, err error) {
	for lines := json.NewDecoder(bytes.NewReader(data)); lines.More(); {
		var action deltaAction
		if err := lines.Decode(&action); err != nil {
			return nil, err
		}
		actions = append(actions, action)
	}
	if len(actions) == 0 {
		return nil, errors.New("the file is empty; copy it again, or wait until it is written")
	}
	return actions, nil
}

// readCheckpoint leaves out the removals, which a checkpoint keeps only for clean-ups.
func readCheckpoint(data []byte) (actions []deltaAction, err error) {
	rows, err := parquet.ReadNested(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))),
		"add.path", "add.size", "add.partitionValues", "add.deletionVector.storageType", "metaData.configuration",
		"protocol.minReaderVersion", "protocol.readerFeatures", "sidecar.path")
	if err != nil {
		return nil, err
	}
	isListed := map[string]bool{}
	for _, row := range rows {
		var action deltaAction
		switch {
		case (row["add.path"] == nil) != (row["add.size"] == nil) || isListed[row.Text("add.path")]:
			// A checkpoint seldom has checksums, so only these signs show that damage has hidden a part.
			return nil, errors.New("its list of parts is damaged; copy it again")
		case row["add.path"] != nil:
			isListed[row.Text("add.path")] = true
			action.Add = &deltaFile{Path: row.Text("add.path"), PartitionValues: row.Map("add.partitionValues")}
			if row["add.deletionVector.storageType"] != nil {
				action.Add.DeletionVector = &struct{}{}
			}
		case row["metaData.configuration"] != nil:
			action.MetaData = &deltaMetadata{row.Map("metaData.configuration")}
		case row["protocol.minReaderVersion"] != nil:
			version, _ := strconv.Atoi(row.Text("protocol.minReaderVersion")) // the column holds integers
			action.Protocol = &deltaProtocol{version, row["protocol.readerFeatures"]}
		case row["sidecar.path"] != nil:
			action.Sidecar = &deltaFile{Path: row.Text("sidecar.path")}
		}
		actions = append(actions, action)
	}
	return actions, nil
}

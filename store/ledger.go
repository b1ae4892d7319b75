package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
)

// ledger is parts.json: what an incremental prediction has scored, by the relative path of each input part.
type ledger struct {
	FormatVersion int             `json:"format_version"`
	Parts         map[string]part `json:"parts"`
	// RowsSHA256 is the checksum of the file with the parts' rows.
	RowsSHA256 string `json:"rows_sha256,omitempty"`
}

// part is one scored part.
type part struct {
	// Source is the checksum of the bytes that were scored, and ModelID names the model that scored them.
	Source  string `json:"source,omitempty"`
	ModelID string `json:"model_id,omitempty"`
	// Key changes with the source, the model and the settings. Join changes with the sheet and the part's rows in it.
	Key     string           `json:"key"`
	Join    string           `json:"join,omitempty"`
	Output  string           `json:"output"`
	Verdict pipeline.Verdict `json:"verdict"`
	// Size and SHA256 describe the output file. Seal is a digest of the other fields, and reveals damage to them.
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
	Seal   string `json:"seal"`

	rows partRows
}

// partRows is what the figures over all parts need of each sample. It spares a run from reading the parts again.
type partRows struct {
	Part string
	// Samples lists all of the part's, also those that the conditions left out. It is nil without a sheet.
	Samples     []string
	Numbered    bool
	Predictions pipeline.Predictions
}

func (p part) seal() string {
	p.Seal = ""
	encoded, _ := json.Marshal(p) // it was read from JSON, or is about to be written so
	return digest(string(encoded))
}

// readLedger returns the last result's parts whose records and outputs are intact, and the number of all its parts.
func readLedger(target *folder.Target) (whole map[string]part, count int) {
	var earlier ledger
	if folder.ReadJSON(filepath.Join(target.Dir, folder.PartsFile), &earlier) != nil {
		// The list is lost, or the result was not incremental. It counts as one part, so that an empty input keeps it.
		if target.HasFolder(predictionsTable) || folder.Exists(filepath.Join(target.Dir, resultFile)) {
			return nil, 1
		}
		return nil, 0
	}
	encoded, err := os.ReadFile(filepath.Join(target.Dir, folder.RowsFile))
	var allRows []partRows
	if err != nil || checksumOf(encoded) != earlier.RowsSHA256 ||
		gob.NewDecoder(bytes.NewReader(encoded)).Decode(&allRows) != nil {
		return nil, len(earlier.Parts)
	}
	whole = map[string]part{}
	for _, rows := range allRows {
		part := earlier.Parts[rows.Part]
		isSame := func(path string) bool {
			checksum, err := input.Checksum(path)
			return err == nil && checksum == part.SHA256
		}
		if part.Seal == part.seal() && target.Holds(part.Output, part.Size, isSame) {
			part.rows = rows
			whole[rows.Part] = part
		}
	}
	return whole, len(earlier.Parts)
}

func checksumOf(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func writeLedger(f *folder.Folder, parts []part) {
	record := ledger{FormatVersion: folder.FormatVersion, Parts: map[string]part{}}
	var allRows []partRows
	for _, part := range parts {
		record.Parts[part.rows.Part] = part
		allRows = append(allRows, part.rows)
	}
	var encoded bytes.Buffer
	f.Fail(gob.NewEncoder(&encoded).Encode(allRows))
	record.RowsSHA256 = checksumOf(encoded.Bytes())
	f.Bytes(folder.RowsFile, encoded.Bytes())
	folder.WriteJSON(f, folder.PartsFile, record)
}

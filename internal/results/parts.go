package results

import (
	"os"
	"path/filepath"

	"github.com/thetacut/thetacut/pipeline"
)

const partsFile = "parts.json"

// Parts is what an incremental prediction remembers, by the relative path of each input part.
type Parts struct {
	FormatVersion int             `json:"format_version"`
	Parts         map[string]Part `json:"parts"`
}

// Part is one scored part.
type Part struct {
	// Key changes with the part's checksum, the model and the flags.
	Key     string           `json:"key"`
	Output  string           `json:"output"`
	Verdict pipeline.Verdict `json:"verdict"`
}

// ReadParts returns the parts of an earlier result whose outputs are still there.
func (t *Target) ReadParts() (parts map[string]Part, complete bool) {
	var earlier Parts
	if readJSON(filepath.Join(t.Dir, partsFile), &earlier) != nil {
		return nil, false
	}
	complete = true
	for name, part := range earlier.Parts {
		if !filepath.IsLocal(part.Output) || !exists(filepath.Join(t.Dir, part.Output)) {
			delete(earlier.Parts, name)
			complete = false
		}
	}
	return earlier.Parts, complete
}

// Carry takes a file of the earlier result over unchanged, by a hard link where the file system has them.
func (f *Folder) Carry(t *Target, name string) {
	f.Do(name, func(path string) error {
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

// Parts writes what the next incremental run needs.
func (f *Folder) Parts(parts map[string]Part) { WriteJSON(f, partsFile, Parts{FormatVersion, parts}) }

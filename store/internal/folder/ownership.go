package folder

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// ownership is the part of run.json that tells whose a folder's entries are.
type ownership struct {
	Program string   `json:"program"`
	Files   []string `json:"files"`
	// InnerFiles is nil in a result of release 1.
	InnerFiles []string `json:"inner_files"`
}

// OwnFiles lists the files of a local result that its run wrote, without the mark of success. It fails if one is gone.
func OwnFiles(dir string) ([]string, error) {
	var run ownership
	if err := ReadJSON(filepath.Join(dir, RunFile), &run); err != nil {
		return nil, err
	}
	for _, name := range slices.Concat(run.Files, run.InnerFiles) {
		if !Exists(filepath.Join(dir, name)) {
			return nil, errs.Data("%s has lost its %s: write it again", dir, name)
		}
	}
	names, err := filesIn(dir)
	return slices.DeleteFunc(names, func(name string) bool {
		if strings.Contains(name, "/") {
			return !run.owns(dir, name)
		}
		return name != RunFile && !slices.Contains(run.Files, name)
	}), err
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
			return errs.Usage("%s holds files that are not a thetacut result, such as %s, so it is left alone: "+
				"choose a new or empty folder", t.Dir, name)
		case name != successFile && name != RunFile && !slices.Contains(run.Files, name):
			return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, "+
				"or choose another output", t.Dir, name)
		}
	}
	inner, err := innerFiles(t.Dir)
	for _, name := range inner {
		if !run.owns(t.Dir, name) && !isLitter(filepath.Base(name)) {
			return errs.Usage("%s holds %s beside an earlier result, so it is left alone: move that out, "+
				"or choose another output", t.Dir, name)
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

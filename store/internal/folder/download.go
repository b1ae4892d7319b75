package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/objects"
)

// WithLocal calls use with a local folder that holds the result. A result in an object store is downloaded into a
// temporary folder, which is removed afterwards.
func WithLocal(dir string, use func(local string) error) error {
	if err := objects.CheckPath(dir); err != nil {
		return err
	}
	if !objects.Is(dir) {
		return use(dir)
	}
	local, err := os.MkdirTemp("", "thetacut-result-*")
	if err != nil {
		return err
	}
	defer os.RemoveAll(local)
	if err := fetchWhole(dir, local); err != nil {
		return err
	}
	if err := use(local); err != nil {
		return renamedError{err, local, strings.TrimRight(dir, "/")}
	}
	return nil
}

// renamedError makes a message name the original folder, and not its temporary copy.
type renamedError struct {
	error
	copy, original string
}

func (e renamedError) Error() string { return strings.ReplaceAll(e.error.Error(), e.copy, e.original) }
func (e renamedError) Unwrap() error { return e.error }

// fetchWhole downloads a result. It lists the objects before and after, to notice a run that replaced them meanwhile.
func fetchWhole(dir, local string) error {
	before, err := objects.List(dir)
	_, complete := before[successFile]
	_, partial := before[partialMark]
	if errors.Is(err, fs.ErrNotExist) || err == nil && !complete && !partial {
		folder := strings.TrimRight(dir, "/")
		if spare := folder + spareSuffix; Exists(objects.Join(spare, successFile)) {
			return errs.Data("%s holds no finished result: wait for the run that is writing it or, "+
				"if that has died, run: thetacut copy %s -o %s", dir, spare, folder)
		}
		return errs.Data("%s holds no finished result: name a folder that thetacut wrote, "+
			"or wait for the run that is writing it", dir)
	}
	if err == nil {
		err = each(slices.Collect(maps.Keys(before)), func(_ int, name string) error {
			return objects.Download(dir, name, before[name], local)
		})
	}
	var after map[string]objects.Info
	if err == nil {
		after, err = objects.List(dir)
	}
	if err == nil && !maps.Equal(before, after) {
		err = objects.ErrChanged
	}
	if err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	return nil
}

package store

import (
	"os"
	"path/filepath"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/folder"
)

// withFinished calls use with a finished result, whose Dir is a local folder until use returns.
func withFinished(dir string, use func(*Result) error) error {
	return folder.WithLocal(dir, func(local string) error {
		if !folder.IsComplete(local) {
			return errs.Data("%s holds no finished result: name a folder that thetacut wrote", local)
		}
		result, err := Load(local)
		if err != nil {
			return err
		}
		return use(result)
	})
}

// Copy puts a finished result in the output's place, byte for byte.
// Files that were put beside the result's own are left out.
func (o *Output) Copy(dir string) error {
	if err := o.target.CheckApart(dir); err != nil {
		return err
	}
	return withFinished(dir, func(result *Result) error {
		carried, err := o.target.CarriedBy(result.Dir)
		if err != nil {
			return err
		}
		names, err := folder.OwnFiles(result.Dir, result.Record.listing(), carried)
		if err != nil {
			return err
		}
		f, err := o.target.Stage(o.format())
		if err != nil {
			return err
		}
		for _, name := range carried {
			f.Carry(o.target, name)
		}
		for _, name := range names {
			data, err := os.ReadFile(filepath.Join(result.Dir, name))
			f.Fail(err)
			f.Bytes(name, data)
		}
		if f.Err() != nil {
			return f.Err()
		}
		return o.commit()
	})
}

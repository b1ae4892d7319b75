package folder

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/store/internal/objects"
)

const (
	// spareSuffix names the folder that holds a new result while it replaces the old.
	spareSuffix = ".thetacut-new"
	// carriedFile is in a result that awaits its upload, if it keeps objects of the earlier one.
	carriedFile = "_CARRIED"
	// mostUploads bounds how often a run starts again after another has got in its way.
	mostUploads = 5
)

// carriage lists the objects that a new result keeps of the earlier one at a URL.
type carriage struct {
	URL     string                  `json:"url"`
	Objects map[string]objects.Info `json:"objects"`
}

// upload is a finished local result on its way to an object store.
type upload struct {
	*remote
	local string
	// names are the local files, apart from _SUCCESS and _CARRIED.
	names   []string
	carried map[string]objects.Info
	// touched says that the folder's objects have been written to. isStray says that this may have gone on after
	// another run took the lease.
	touched, isStray bool
}

// commit uploads a staged result. If that fails, it keeps the result on disk and says where.
func (r *remote) commit(staged string) error {
	kept := carriage{r.url, r.carried}
	for name := range r.carried {
		if err := os.Remove(filepath.Join(staged, name)); err != nil {
			return err
		}
	}
	f := Folder{Dir: staged}
	if len(r.carried) > 0 {
		WriteJSON(&f, carriedFile, kept)
	}
	f.Bytes(successFile, nil)
	if f.Err() != nil {
		return f.Err()
	}
	if err := r.blame(r.publish(staged)); err != nil {
		unsent := filepath.Join(filepath.Dir(r.scratch), "thetacut-unsent-"+rand.Text())
		if keepErr := os.Rename(staged, unsent); keepErr != nil {
			return errors.Join(err, keepErr)
		}
		return fmt.Errorf("%w. The finished result is kept in %s; to upload it, run: thetacut copy %s -o %s",
			err, unsent, unsent, r.url)
	}
	// The result is in place, and the next run clears what this one cannot.
	_ = r.clearSpare()
	_ = r.clearPartial()
	return nil
}

func readCarriage(local string) (c carriage, err error) {
	if path := filepath.Join(local, carriedFile); Exists(path) {
		err = ReadJSON(path, &c)
	}
	return c, err
}

// CarriedBy lists the objects that a result which awaits its upload keeps of the one at this target.
func (t *Target) CarriedBy(local string) ([]string, error) {
	c, err := readCarriage(local)
	if err != nil || len(c.Objects) == 0 {
		return nil, err
	}
	if t.remote == nil || t.remote.url != c.URL {
		return nil, errs.Usage("%s holds only what is new to %s, so it can only be copied there", local, c.URL)
	}
	if !holdsAll(t.remote.earlier, c.Objects) {
		return nil, errs.Data("%s has been written since %s was made: run the job again", c.URL, local)
	}
	return slices.Sorted(maps.Keys(c.Objects)), nil
}

func holdsAll(present, wanted map[string]objects.Info) bool {
	for name, info := range wanted {
		if present[name] != info {
			return false
		}
	}
	return true
}

// publish replaces the earlier result with a finished local one. If it loses the lease, it waits its turn and starts
// again, which also mends what its late writes may have done to the other run's result.
func (r *remote) publish(local string) error {
	names, err := filesIn(local)
	if err != nil {
		return err
	}
	kept, err := readCarriage(local)
	if err != nil {
		return err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == successFile || name == carriedFile })
	u := &upload{remote: r, local: local, names: names, carried: kept.Objects}
	for range mostUploads {
		err = u.try()
		if !errors.Is(err, objects.ErrChanged) {
			return err
		}
		if lost := r.lease.Renew(); errors.Is(lost, objects.ErrChanged) {
			u.isStray = u.isStray || u.touched
			if err := r.takeLease(); err != nil {
				return err
			}
		}
	}
	return err
}

// try uploads the result once. It ignores an interruption, since the folder holds no finished result between its first
// write and its last.
func (u *upload) try() error {
	if err := u.lease.Check(); err != nil {
		return err
	}
	var strays []string
	if u.isStray {
		strays = u.names
	}
	present, err := u.listReplaceable(strays)
	if err != nil {
		return err
	}
	canCarry := holdsAll(present, u.carried)
	if !canCarry && !u.isStray {
		return errOvertaken
	}
	if isFinished(present) && canCarry {
		if err := u.keepSpare(); err != nil {
			return err
		}
	}
	mark, err := u.markUnfinished(present)
	if err != nil {
		return err
	}
	if !canCarry {
		return errOvertaken
	}
	u.touched = true
	written, err := u.uploadAll(u.url, u.local, u.names, present)
	if err != nil {
		return err
	}
	for name, info := range u.carried {
		written[name] = info.ETag
	}
	kept := append(slices.Collect(maps.Keys(written)), writingFile, successFile)
	if err := u.removeOthers(u.url, present, kept); err != nil {
		return err
	}
	return u.markFinished(written, mark)
}

var errOvertaken = errors.New("another run has replaced the scores that this one builds on, so run it again")

func isFinished(present map[string]objects.Info) bool {
	_, succeeded := present[successFile]
	_, isWriting := present[writingFile]
	return succeeded && !isWriting
}

func (r *remote) spare() string { return r.url + spareSuffix }

// keepSpare uploads the whole new result beside the old one, so that one of them is complete at any time.
func (u *upload) keepSpare() error {
	names, err := filesIn(u.local)
	if err != nil {
		return err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == successFile })
	if err := u.clearSpare(); err != nil {
		return err
	}
	if _, err := u.uploadAll(u.spare(), u.local, names, nil); err != nil {
		return err
	}
	_, err = u.version(u.spare(), successFile, nil).PutBytes(nil)
	return err
}

// clearSpare removes _SUCCESS first, so that what is left never looks finished.
func (r *remote) clearSpare() error {
	present, err := objects.List(r.spare())
	if err != nil {
		return err
	}
	if err := r.version(r.spare(), successFile, present).Remove(); err != nil {
		return err
	}
	return r.removeOthers(r.spare(), present, []string{successFile})
}

// finishCutOff completes the upload of a run that died in it, if the spare copy is whole.
func (r *remote) finishCutOff() error {
	spare, err := objects.List(r.spare())
	if err != nil || !isFinished(spare) {
		return err
	}
	local := filepath.Join(r.scratch, spareSuffix)
	defer os.RemoveAll(local)
	if err := fetchWhole(r.spare(), local); err != nil {
		return err
	}
	if err := r.publish(local); !errors.Is(err, errOvertaken) {
		return err
	}
	return nil
}

// markUnfinished writes _WRITING and removes _SUCCESS. It returns the former's version.
func (u *upload) markUnfinished(present map[string]objects.Info) (mark objects.Version, err error) {
	names := slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Clone(u.names), maps.Keys(present)))))
	// Strings always encode. The random text gives each run's mark an ETag of its own.
	list, _ := json.Marshal(struct {
		Listing
		Run string `json:"run"`
	}{Listing{Program: Program, Files: names, InnerFiles: names}, rand.Text()})
	mark = u.version(u.url, writingFile, present)
	mark.ETag, err = mark.PutBytes(list)
	if err != nil {
		return mark, err
	}
	return mark, u.version(u.url, successFile, present).Remove()
}

// markFinished writes _SUCCESS. It first checks that no other run has changed the objects, since some servers ignore
// conditions.
func (u *upload) markFinished(written map[string]string, mark objects.Version) error {
	present, err := objects.List(u.url)
	if err != nil {
		return err
	}
	delete(present, writingFile)
	if !maps.EqualFunc(present, written, func(info objects.Info, etag string) bool { return info.ETag == etag }) {
		return objects.ErrChanged
	}
	if err := u.lease.Renew(); err != nil {
		return err
	}
	if err := mark.Remove(); err != nil {
		return err
	}
	if _, err := u.version(u.url, successFile, nil).PutBytes(nil); err != nil {
		return err
	}
	// A run that stalled in its last write may have marked another's upload, and so must start again.
	if err := u.lease.Check(); errors.Is(err, objects.ErrChanged) {
		return err
	}
	return nil
}

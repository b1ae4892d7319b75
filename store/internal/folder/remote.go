package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/store/internal/objects"
)

const (
	// transfers is how many objects are moved at once. Network latency limits the speed, not the processors.
	transfers = 8
	// writingFile replaces _SUCCESS while a result is being uploaded.
	writingFile = "_WRITING"
	leaseSuffix = ".thetacut-lock"
)

// remote is a result in an object store. It is built in a local folder and then uploaded.
type remote struct {
	url, scratch string
	ctx          context.Context
	waiting      func()
	readListing  ListingReader
	lease        *objects.Lease
	// earlier describes the objects as Claim found them, and carried those that the new result keeps.
	earlier, carried map[string]objects.Info
}

func claimRemote(ctx context.Context, url string, inputs []string, read ListingReader,
	waiting func()) (*Target, error) {
	url = strings.TrimRight(url, "/")
	if !strings.Contains(strings.TrimPrefix(url, "s3://"), "/") {
		return nil, errs.Usage("%s is a whole bucket: name a folder in it", url)
	}
	scratch, err := os.MkdirTemp("", "thetacut-result-*")
	if err != nil {
		return nil, err
	}
	r := &remote{url: url, scratch: scratch, ctx: ctx, waiting: waiting, readListing: read,
		carried: map[string]objects.Info{}}
	t := &Target{Dir: filepath.Join(scratch, path.Base(url)), remote: r, unlock: r.release}
	for _, input := range inputs {
		err = errors.Join(err, t.CheckApart(input))
	}
	if err == nil {
		err = r.blame(r.fetchEarlier(t))
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// takeLease waits for any other run, and gives up a lease that was lost.
func (r *remote) takeLease() error {
	lease, err := objects.TakeLease(r.ctx, r.url+leaseSuffix, r.waiting)
	if err != nil {
		return err
	}
	if r.lease != nil {
		r.lease.Release()
	}
	r.lease = lease
	return nil
}

func (r *remote) release() {
	if r.lease != nil {
		r.lease.Release()
	}
	_ = os.RemoveAll(r.scratch) // it is in the system's folder of temporary files
}

func (r *remote) blame(err error) error {
	if err == nil || errors.Is(err, errs.ErrUsage) || errors.Is(err, context.Canceled) {
		return err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: the object store has no such bucket", r.url)
	}
	return fmt.Errorf("%s: %w", r.url, err)
}

func (r *remote) partial() string { return r.url + partialSuffix }

// fetchEarlier takes the lease, completes a dead run's upload, and downloads what a resumed or incremental run needs.
func (r *remote) fetchEarlier(t *Target) (err error) {
	// A listing finds a mistyped bucket, which some servers would create at the first write.
	if _, err := objects.IsFolder(r.url); err != nil {
		return err
	}
	if err := r.takeLease(); err != nil {
		return err
	}
	r.earlier, err = r.listReplaceable(nil)
	if err == nil && len(r.earlier) > 0 && !isFinished(r.earlier) {
		if err := r.finishCutOff(); err != nil {
			return err
		}
		r.earlier, err = r.listReplaceable(nil)
	}
	if err != nil {
		return err
	}
	unfinished, err := objects.List(r.partial())
	if err != nil {
		return err
	}
	if _, isOurs := unfinished[partialMark]; len(unfinished) > 0 && !isOurs {
		return errForeignPartial(r.partial())
	}
	for _, name := range []string{partialMark, journalFile} {
		if info, found := unfinished[name]; found {
			err = errors.Join(err, objects.Download(r.partial(), name, info, t.localPartial()))
		}
	}
	for _, name := range []string{ResultFile, PartsFile, RowsFile} {
		if info, found := r.earlier[name]; found {
			err = errors.Join(err, objects.Download(r.url, name, info, t.Dir))
		}
	}
	return err
}

// listReplaceable lists the folder's objects, and fails if one is not thetacut's. It goes by run.json and, after an
// interrupted upload, by _WRITING, which lists the objects of both the old and the new result.
// Strays are further names, sorted, that this run may have left.
func (r *remote) listReplaceable(strays []string) (map[string]objects.Info, error) {
	present, err := objects.List(r.url)
	if err != nil {
		return nil, err
	}
	var run, writing Listing
	if _, found := present[RunFile]; found {
		run, err = r.readListing(r.url)
	}
	if _, found := present[writingFile]; found && (err == nil || errors.Is(err, errs.ErrData)) {
		err = ReadJSON(objects.Join(r.url, writingFile), &writing)
	}
	if err != nil && !errors.Is(err, errs.ErrData) {
		return nil, err
	}
	lists := func(l Listing, name string) bool {
		return l.Program == Program && (name == successFile || name == writingFile || l.has(name))
	}
	if err := r.lease.Check(); err != nil { // another run's upload would look like a stranger's objects
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(present)) {
		_, isStray := slices.BinarySearch(strays, name)
		if !lists(run, name) && !lists(writing, name) && !isStray {
			return nil, errs.Usage("%s holds %s, which is not part of a thetacut result, so it is left alone: "+
				"move that out, or choose another output", r.url, name)
		}
	}
	return present, nil
}

// each runs a transfer for every name, and returns the first failure. After one, it starts no more.
func each(names []string, transfer func(at int, name string) error) error {
	var failure atomic.Pointer[error]
	parallel.For(transfers, len(names), func(_, at int) {
		if failure.Load() != nil {
			return
		}
		if err := transfer(at, names[at]); err != nil {
			failure.CompareAndSwap(nil, &err)
		}
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// version returns an object of a folder as a listing has it, to be written under the lease.
func (r *remote) version(folder, name string, present map[string]objects.Info) objects.Version {
	return objects.Version{Path: objects.Join(folder, name), ETag: present[name].ETag, Lease: r.lease}
}

// removeOthers removes the present objects of a folder, except those with the kept names.
func (r *remote) removeOthers(folder string, present map[string]objects.Info, kept []string) error {
	others := maps.Clone(present)
	for _, name := range kept {
		delete(others, name)
	}
	return each(slices.Collect(maps.Keys(others)), func(_ int, name string) error {
		return r.version(folder, name, present).Remove()
	})
}

// uploadAll returns the new ETags by name.
func (r *remote) uploadAll(folder, local string, names []string,
	present map[string]objects.Info) (map[string]string, error) {
	etags := make([]string, len(names))
	err := each(names, func(at int, name string) (err error) {
		etags[at], err = r.version(folder, name, present).Upload(filepath.Join(local, name))
		return err
	})
	written := map[string]string{}
	for at, name := range names {
		written[name] = etags[at]
	}
	return written, err
}

// replacePartial replaces the remote unfinished work with that of a local folder.
// It writes _PARTIAL first, so that the folder is always recognised as thetacut's.
func (r *remote) replacePartial(local string, names []string) error {
	present, err := objects.List(r.partial())
	if err != nil {
		return err
	}
	if err := r.removeOthers(r.partial(), present, names); err != nil {
		return err
	}
	if _, err := r.version(r.partial(), partialMark, present).PutBytes(nil); err != nil {
		return err
	}
	work := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == partialMark })
	_, err = r.uploadAll(r.partial(), local, work, present)
	return err
}

// clearPartial removes _PARTIAL last, for the same reason.
func (r *remote) clearPartial() error {
	present, err := objects.List(r.partial())
	if err != nil {
		return err
	}
	if err := r.removeOthers(r.partial(), present, []string{partialMark}); err != nil {
		return err
	}
	return r.version(r.partial(), partialMark, present).Remove()
}

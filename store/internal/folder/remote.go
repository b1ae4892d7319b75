package folder

import (
	"bytes"
	"context"
	"encoding/json"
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
// Claim downloads the earlier result.json and parts.json, which an incremental run needs.
type remote struct {
	url, scratch string
	ctx          context.Context
	waiting      func()
	readListing  ListingReader
	// earlier describes the objects as Claim found them, and carried names those that the new result keeps.
	earlier map[string]objects.Info
	carried map[string]bool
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
	r := &remote{url: url, scratch: scratch, ctx: ctx, waiting: waiting, readListing: read, carried: map[string]bool{}}
	t := &Target{Dir: filepath.Join(scratch, path.Base(url)), remote: r, unlock: func() { _ = os.RemoveAll(scratch) }}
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

func (r *remote) fetchEarlier(t *Target) (err error) {
	r.earlier, err = r.listReplaceable()
	if err != nil {
		return err
	}
	unfinished, err := objects.List(r.partial())
	if err != nil {
		return err
	}
	if _, isOurs := unfinished[partialMark]; len(unfinished) > 0 && !isOurs {
		return errs.Usage("%s is where unfinished work goes, and it is not thetacut's: move it, "+
			"or choose another output", r.partial())
	}
	for _, name := range []string{partialMark, journalFile} {
		if info, found := unfinished[name]; found {
			err = errors.Join(err, objects.Download(r.partial(), name, info, t.localPartial()))
		}
	}
	for _, name := range []string{ResultFile, PartsFile} {
		if info, found := r.earlier[name]; found {
			err = errors.Join(err, objects.Download(r.url, name, info, t.Dir))
		}
	}
	return err
}

// listReplaceable lists the folder's objects, and fails if one is not thetacut's. It goes by run.json or, after an
// interrupted upload, by _WRITING, which lists the objects of both the old and the new result.
func (r *remote) listReplaceable() (map[string]objects.Info, error) {
	present, err := objects.List(r.url)
	if err != nil {
		return nil, err
	}
	var run Listing
	if _, unfinished := present[writingFile]; unfinished {
		err = ReadJSON(objects.Join(r.url, writingFile), &run)
	} else if _, found := present[RunFile]; found {
		run, err = r.readListing(r.url)
	}
	if err != nil && !errors.Is(err, errs.ErrData) {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(present)) {
		isListed := name == successFile || name == writingFile || run.has(name)
		if run.Program != Program || !isListed {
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

func removeAll(folder string, names []string) error {
	return each(names, func(_ int, name string) error { return objects.Remove(objects.Join(folder, name)) })
}

// publish replaces the earlier result with a local folder. It removes _SUCCESS first, and writes it again last.
// In between there is no result to fall back on, so it ignores an interruption.
func (r *remote) publish(staged string) error {
	names, err := filesIn(staged)
	if err != nil {
		return err
	}
	lease, err := objects.TakeLease(r.ctx, r.url+leaseSuffix, r.waiting)
	if err != nil {
		return err
	}
	defer lease.Release()
	present, err := r.listReplaceable()
	if err != nil {
		return err
	}
	written := map[string]string{}
	for name := range r.carried {
		if present[name] != r.earlier[name] {
			return objects.ErrChanged
		}
		written[name] = present[name].ETag
	}
	if err := r.markUnfinished(slices.Concat(names, slices.Collect(maps.Keys(present)))); err != nil {
		return err
	}
	fresh := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return r.carried[name] })
	etags := make([]string, len(fresh))
	err = each(fresh, func(at int, name string) (err error) {
		etags[at], err = objects.Upload(filepath.Join(staged, name), objects.Join(r.url, name))
		return err
	})
	if err != nil {
		return err
	}
	for at, name := range fresh {
		written[name] = etags[at]
	}
	outdated := slices.DeleteFunc(slices.Collect(maps.Keys(present)), func(name string) bool {
		return written[name] != "" || name == writingFile
	})
	if err := removeAll(r.url, outdated); err != nil {
		return err
	}
	return r.markFinished(written, lease)
}

func (r *remote) markUnfinished(names []string) error {
	slices.Sort(names)
	names = slices.Compact(names)
	list, _ := json.Marshal(Listing{Program: Program, Files: names, InnerFiles: names}) // strings always encode
	if _, err := objects.Put(objects.Join(r.url, writingFile), bytes.NewReader(list), int64(len(list))); err != nil {
		return err
	}
	return objects.Remove(objects.Join(r.url, successFile))
}

// markFinished writes _SUCCESS. It first checks that no other run has changed the objects, since some servers ignore
// the conditional writes on which the lease relies.
func (r *remote) markFinished(written map[string]string, lease *objects.Lease) error {
	present, err := objects.List(r.url)
	if err != nil {
		return err
	}
	delete(present, writingFile)
	if !maps.EqualFunc(present, written, func(info objects.Info, etag string) bool { return info.ETag == etag }) {
		return objects.ErrChanged
	}
	if err := lease.Renew(); err != nil {
		return err
	}
	if err := objects.Remove(objects.Join(r.url, writingFile)); err != nil {
		return err
	}
	_, err = objects.Put(objects.Join(r.url, successFile), strings.NewReader(""), 0)
	return err
}

// replacePartial replaces the remote unfinished work with the named files of a local folder.
// _PARTIAL is written first and removed last, so that the folder is always recognised as thetacut's.
func (r *remote) replacePartial(local string, names []string) error {
	present, err := objects.List(r.partial())
	if err != nil {
		return err
	}
	upload := func(_ int, name string) error {
		_, err := objects.Upload(filepath.Join(local, name), objects.Join(r.partial(), name))
		return err
	}
	isMark := func(name string) bool { return name == partialMark }
	outdated := slices.DeleteFunc(slices.Collect(maps.Keys(present)), func(name string) bool {
		return isMark(name) || slices.Contains(names, name)
	})
	if err := removeAll(r.partial(), outdated); err != nil || len(names)+len(present) == 0 {
		return err
	}
	if len(names) == 0 {
		return objects.Remove(objects.Join(r.partial(), partialMark))
	}
	if err := upload(0, partialMark); err != nil {
		return err
	}
	return each(slices.DeleteFunc(names, isMark), upload)
}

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

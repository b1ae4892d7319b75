package objects

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

const (
	// A read fetches at least leastSpan bytes, and up to mostSpan where it follows on from an earlier one.
	leastSpan, mostSpan = 32 << 10, 8 << 20
	// cachedBytes keeps what is read twice, such as a header, and the present page of each of many columns.
	cachedBytes = 32 << 20
)

// Reader reads one version of an object by ranges.
type Reader struct {
	Info
	path string
	lock sync.Mutex
	// spans has the most recently used last.
	spans []span
}

type span struct {
	from  int64
	bytes []byte
}

func (s span) to() int64 { return s.from + int64(len(s.bytes)) }

// Open finds the object's present version. A read fails once that has been replaced.
func Open(path string) (*Reader, error) {
	info, err := Stat(path)
	return &Reader{Info: info, path: path}, err
}

// ReadAt implements io.ReaderAt.
func (r *Reader) ReadAt(p []byte, offset int64) (n int, err error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	for n < len(p) {
		at := offset + int64(n)
		if at >= r.Size || at < 0 {
			return n, io.EOF
		}
		s, err := r.spanAt(at, len(p)-n)
		if err != nil {
			return n, err
		}
		n += copy(p[n:], s.bytes[at-s.from:])
	}
	return n, nil
}

func (r *Reader) spanAt(at int64, wanted int) (span, error) {
	if i := slices.IndexFunc(r.spans, func(s span) bool { return s.from <= at && at < s.to() }); i >= 0 {
		s := r.spans[i]
		r.spans = append(slices.Delete(r.spans, i, i+1), s)
		return s, nil
	}
	length := max(leastSpan, wanted)
	if i := slices.IndexFunc(r.spans, func(s span) bool { return s.to() == at }); i >= 0 {
		length = max(length, 2*len(r.spans[i].bytes))
	}
	s := span{at, make([]byte, min(int64(length), mostSpan, r.Size-at))}
	if err := r.fetch(s); err != nil {
		return s, err
	}
	r.spans = append(r.spans, s)
	held := 0
	for i, kept := range slices.Backward(r.spans) {
		held += len(kept.bytes)
		if held > cachedBytes {
			r.spans = slices.Delete(r.spans, 0, i+1)
			break
		}
	}
	return s, nil
}

// fetch asks again if the connection breaks within the body, which the library leaves to its caller.
func (r *Reader) fetch(s span) error {
	err := request(r.path, int64(len(s.bytes)), func(c call) (err error) {
		for range mostTries {
			object, refusal := c.client.GetObject(c.ctx, &s3.GetObjectInput{Bucket: c.bucket, Key: c.key,
				Range: aws.String(fmt.Sprintf("bytes=%d-%d", s.from, s.to()-1)), IfMatch: quoted(r.ETag)}, c.option)
			if refusal != nil {
				return refusal
			}
			if aws.ToInt64(object.ContentLength) != int64(len(s.bytes)) || unquoted(object.ETag) != r.ETag {
				object.Body.Close()
				return ErrChanged
			}
			_, err = io.ReadFull(object.Body, s.bytes)
			object.Body.Close()
			if err == nil {
				break
			}
		}
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return ErrChanged
	}
	return err
}

// ReadFile is os.ReadFile for an object too.
func ReadFile(path string) ([]byte, error) {
	if !Is(path) {
		return os.ReadFile(path)
	}
	r, err := Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	data := make([]byte, r.Size)
	if _, err := r.ReadAt(data, 0); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// Download copies a version of an object from a folder to the same name in a local one.
func Download(folder, name string, info Info, local string) error {
	if !filepath.IsLocal(name) {
		return fmt.Errorf("the object %q has a name that no file can have", name)
	}
	path := filepath.Join(local, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, io.NewSectionReader(&Reader{Info: info, path: Join(folder, name)}, 0, info.Size))
	return errors.Join(err, file.Close())
}

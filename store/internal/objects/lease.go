package objects

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"strings"
	"sync"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// The holder of a lease writes it anew at each heartbeat. One that has not changed for leaseTime is a dead run's.
	heartbeat, leaseTime = 2 * time.Second, 15 * time.Second
	pollTime             = 250 * time.Millisecond
)

// Lease is an object that lets one run at a time write a folder.
// It rests on conditional writes, and needs no clocks to agree.
type Lease struct {
	path string
	stop context.CancelFunc
	done chan struct{}

	lock sync.Mutex
	etag string
	lost error
}

// TakeLease waits for any other holder, and calls waiting once if it has to.
func TakeLease(ctx context.Context, path string, waiting func()) (*Lease, error) {
	l := &Lease{path: path, done: make(chan struct{})}
	tell := sync.OnceFunc(waiting)
	seen, since := "", time.Now()
	for {
		held, err := Stat(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if held.ETag != seen {
			seen, since = held.ETag, time.Now()
		}
		if err != nil || time.Since(since) > leaseTime {
			l.etag = seen
			if err := l.write(); err == nil {
				break
			} else if !errors.Is(err, ErrChanged) {
				return nil, err
			}
		}
		tell()
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pollTime):
		}
	}
	renewing, stop := context.WithCancel(context.WithoutCancel(ctx))
	l.stop = stop
	go l.keep(renewing)
	return l, nil
}

// write replaces the version that was last seen, or makes the first. A server without conditions gets a plain write.
func (l *Lease) write() error {
	content := rand.Text()
	etag, err := put(l.path, strings.NewReader(content), int64(len(content)), func(o *minio.PutObjectOptions) {
		if l.etag == "" {
			o.SetMatchETagExcept("*")
		} else {
			o.SetMatchETag(l.etag)
		}
	})
	if errors.Is(err, errors.ErrUnsupported) {
		etag, err = Put(l.path, strings.NewReader(content), int64(len(content)))
	}
	if err == nil {
		l.etag = etag
	}
	return err
}

func (l *Lease) keep(ctx context.Context) {
	defer close(l.done)
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(heartbeat):
			_ = l.Renew() // the holder learns of a loss when it renews before its last step
		}
	}
}

// Renew fails if the lease has ever been lost.
func (l *Lease) Renew() error {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.lost == nil {
		l.lost = l.write()
	}
	return l.lost
}

// Release lets the next run in at once.
func (l *Lease) Release() {
	l.stop()
	<-l.done
	if l.lost == nil {
		_ = Remove(l.path) // otherwise the next run waits for leaseTime
	}
}

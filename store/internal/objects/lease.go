package objects

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"
)

// leaseTime is how long a lease may stay unchanged before it counts as a dead run's. Tests shorten it.
var leaseTime = 15 * time.Second

// The other times are shares of leaseTime. The holder writes the lease anew at each heartbeat. It trusts the lease for
// less time than others wait, which leaves room for a request that is under way.
func heartbeat() time.Duration   { return leaseTime / 8 }
func trustedTime() time.Duration { return leaseTime / 2 }
func pollTime() time.Duration    { return leaseTime / 60 }

// Lease is an object that lets one run at a time write a folder.
// It rests on conditional writes, and needs no clocks to agree.
type Lease struct {
	// holder starts each of this lease's contents.
	holder string
	stop   context.CancelFunc
	done   chan struct{}
	// renewed is when the last successful write was sent.
	renewed atomic.Pointer[time.Time]
	isLost  atomic.Bool

	lock    sync.Mutex
	version Version
	writes  int
}

// TakeLease waits for any other holder, and calls waiting once if it has to.
func TakeLease(ctx context.Context, path string, waiting func()) (*Lease, error) {
	l := &Lease{holder: rand.Text(), version: Version{Path: path}, done: make(chan struct{})}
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
			l.version.ETag = seen
			err := l.write()
			if err == nil {
				break
			}
			if !errors.Is(err, ErrChanged) {
				return nil, err
			}
		}
		tell()
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pollTime()):
		}
	}
	renewing, stop := context.WithCancel(context.WithoutCancel(ctx))
	l.stop = stop
	go l.keep(renewing)
	return l, nil
}

// write replaces the version that was last seen, or makes the first.
func (l *Lease) write() error {
	for {
		sent := time.Now()
		l.writes++
		etag, err := l.version.PutBytes(fmt.Appendf(nil, "%s %d", l.holder, l.writes))
		if err == nil {
			l.version.ETag = etag
			l.renewed.Store(&sent)
			return nil
		}
		if !errors.Is(err, ErrChanged) {
			return err
		}
		if err := l.findUnconfirmed(); err != nil {
			return err
		}
	}
}

// findUnconfirmed goes on from an earlier write of this holder that was stored, although it seemed to fail.
func (l *Lease) findUnconfirmed() error {
	stored, err := Open(l.version.Path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && (stored.ETag == l.version.ETag ||
		stored.Size < int64(len(l.holder))) {
		return ErrChanged
	}
	holder := make([]byte, len(l.holder))
	if err == nil {
		_, err = stored.ReadAt(holder, 0)
	}
	if err != nil {
		return err
	}
	if !bytes.Equal(holder, []byte(l.holder)) {
		return ErrChanged
	}
	l.version.ETag = stored.ETag
	return nil
}

func (l *Lease) keep(ctx context.Context) {
	defer close(l.done)
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(heartbeat()):
			_ = l.Renew() // the holder learns of a loss when it next checks
		}
	}
}

// Renew returns ErrChanged once another run has taken the lease. After any other error it may be tried again.
func (l *Lease) Renew() error {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.isLost.Load() {
		return ErrChanged
	}
	err := l.write()
	l.isLost.Store(errors.Is(err, ErrChanged))
	return err
}

// Check is Renew, but asks the server only if the last renewal is old.
func (l *Lease) Check() error {
	if !l.isLost.Load() && time.Since(*l.renewed.Load()) < trustedTime() {
		return nil
	}
	return l.Renew()
}

// Release lets the next run in at once. It may be called again.
func (l *Lease) Release() {
	l.stop()
	<-l.done
	if !l.isLost.Swap(true) {
		_ = l.version.Remove() // otherwise the next run waits for leaseTime
	}
}

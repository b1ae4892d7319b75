// Package parallel runs work on several goroutines in ways whose results do not depend on how many there are.
package parallel

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"
)

// For calls do for every item from 0 to count-1, on at most threads goroutines numbered from 0.
// Items are started in order.
func For(threads, count int, do func(worker, item int)) {
	var next atomic.Int64
	work := func(worker int) {
		for item := int(next.Add(1)) - 1; item < count; item = int(next.Add(1)) - 1 {
			do(worker, item)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(threads, count); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
}

// ForSmall is For for items that take about a microsecond. It hands them out in chunks, which costs less.
func ForSmall(threads, count int, do func(worker, item int)) {
	const chunk = 32
	For(threads, (count+chunk-1)/chunk, func(worker, at int) {
		for item := at * chunk; item < min(count, (at+1)*chunk); item++ {
			do(worker, item)
		}
	})
}

// Try is For for work that can fail. It starts nothing new after a failure,
// and returns the error of the first item that failed.
func Try(threads, count int, do func(item int) error) error {
	errs := make([]error, count)
	var firstFailure atomic.Int64
	firstFailure.Store(int64(count))
	For(threads, count, func(_, item int) {
		if int64(item) > firstFailure.Load() {
			return
		}
		errs[item] = do(item)
		if errs[item] != nil {
			firstFailure.Store(int64(item))
		}
	})
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// SpinPool keeps goroutines spinning between steps that are too short to wake a sleeping one for.
// Whoever is free takes the next share of a step, so on a busy machine the caller does not wait for a member to be
// scheduled.
type SpinPool struct {
	size                 int64
	step                 func(share int)
	offered, taken, done atomic.Int64
	closed               atomic.Bool
}

// NewSpinPool starts a pool of the given size, the caller included. It must be closed.
func NewSpinPool(size int) *SpinPool {
	c := &SpinPool{size: int64(size)}
	for range size - 1 {
		go func() {
			for idle := 0; !c.closed.Load(); idle++ {
				if c.work() {
					idle = 0
				}
				pause(idle)
			}
		}()
	}
	return c
}

// work does one share, if there is one to take.
func (c *SpinPool) work() bool {
	ticket := c.taken.Load()
	if ticket >= c.offered.Load() || !c.taken.CompareAndSwap(ticket, ticket+1) {
		return false
	}
	c.step(int(ticket % c.size))
	c.done.Add(1)
	return true
}

// pause gives the processor away once a wait has outlasted any ordinary step.
func pause(spins int) {
	// mostSpins take about a millisecond.
	const mostSpins, nap = 400_000, 50 * time.Microsecond
	if spins > mostSpins {
		time.Sleep(nap)
	}
}

// Do calls step once for each share, as many as the pool has members, and returns when all are done.
func (c *SpinPool) Do(step func(share int)) {
	c.step = step
	all := c.offered.Add(c.size)
	for spins := 0; c.done.Load() < all; spins++ {
		if c.work() {
			spins = 0
		}
		pause(spins)
	}
}

// Close ends the pool's goroutines.
func (c *SpinPool) Close() { c.closed.Store(true) }

// Ahead lets a producer work on its next item while the last is consumed. The items are consumed in their order, on the
// caller's goroutine. An error of the consumer comes back from emit, and the producer must then end.
func Ahead[T any](produce func(emit func(T) error) error, consume func(T) error) error {
	items, stopped := make(chan T), make(chan struct{})
	var produceErr, consumeErr error
	go func() {
		defer close(items)
		produceErr = produce(func(item T) error {
			select {
			case items <- item:
				return nil
			case <-stopped:
				return consumeErr
			}
		})
	}()
	for item := range items {
		if consumeErr != nil {
			continue
		}
		consumeErr = consume(item)
		if consumeErr != nil {
			close(stopped)
		}
	}
	return cmp.Or(consumeErr, produceErr)
}

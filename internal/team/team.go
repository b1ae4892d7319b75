// Package team runs work on several goroutines in ways whose results do not depend on how many there are.
package team

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do for every item from 0 to count-1, on at most threads goroutines numbered from 0.
// Items are started in order.
func Each(threads, count int, do func(worker, item int)) {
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

// Try is Each for work that can fail. It starts nothing new after a failure,
// and returns the error of the first item that failed.
func Try(threads, count int, do func(item int) error) error {
	errs := make([]error, count)
	var firstFailure atomic.Int64
	firstFailure.Store(int64(count))
	Each(threads, count, func(_, item int) {
		if int64(item) > firstFailure.Load() {
			return
		}
		if errs[item] = do(item); errs[item] != nil {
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

// Crew keeps goroutines spinning between steps that are too short to wake a sleeping one for.
type Crew struct {
	size          int
	step          func(member int)
	started, done atomic.Int64
}

// NewCrew starts a crew of the given size, the caller included. It must be dismissed.
func NewCrew(size int) *Crew {
	c := &Crew{size: size}
	for member := 1; member < size; member++ {
		go c.serve(member)
	}
	return c
}

func (c *Crew) serve(member int) {
	for round := int64(1); ; round++ {
		await(&c.started, round)
		if c.step == nil {
			return
		}
		c.step(member)
		c.done.Add(1)
	}
}

func await(counter *atomic.Int64, value int64) {
	for spins := 1; counter.Load() < value; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}

// Do calls step once for each member, and returns when all have finished.
func (c *Crew) Do(step func(member int)) {
	c.step = step
	round := c.started.Add(1)
	step(0)
	await(&c.done, round*int64(c.size-1))
}

// Dismiss ends the crew's goroutines.
func (c *Crew) Dismiss() {
	c.step = nil
	c.started.Add(1)
}

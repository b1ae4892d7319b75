package main

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"strings"
	"time"

	"github.com/thetacut/thetacut/progress"
)

// A terminal's bar is redrawn often. A log file gets a line rarely, so that it stays short.
const redrawEvery, lineEvery = 250 * time.Millisecond, 5 * time.Second

// watch returns a context whose job's progress is shown until stop is called.
func (l *logger) watch(ctx context.Context) (watched context.Context, stop func()) {
	watched, tracker := progress.Track(ctx)
	period := lineEvery
	if l.drawsBars() {
		period = redrawEvery
	}
	started := time.Now()
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for ticks := time.Tick(period); ; {
			select {
			case <-stopping:
				return
			case <-ticks:
				l.status(tracker.Status(), time.Since(started))
			}
		}
	}()
	return watched, func() {
		close(stopping)
		<-stopped
		l.lock.Lock()
		defer l.lock.Unlock()
		l.eraseBar()
	}
}

func (l *logger) status(s progress.Status, elapsed time.Duration) {
	if s.Phase == "" {
		return
	}
	parts := []string{fmt.Sprintf("%.0f s: %s", elapsed.Seconds(), s.Phase)}
	attributes := []slog.Attr{slog.String("phase", s.Phase),
		slog.Float64("seconds", elapsed.Round(time.Second).Seconds())}
	add := func(key string, value float64, text string) {
		if !math.IsNaN(value) {
			parts = append(parts, text)
			attributes = append(attributes, slog.Float64(key, value))
		}
	}
	add("share", s.Share, fmt.Sprintf("%.0f%%", 100*s.Share))
	add("objective", s.Objective, fmt.Sprintf("objective %.7g", s.Objective))
	add("lower_bound", s.LowerBound, fmt.Sprintf("bound %.7g", s.LowerBound))
	text := strings.Join(parts, ", ")

	l.lock.Lock()
	defer l.lock.Unlock()
	if l.drawsBars() {
		l.drawBar(s.Share, text)
	} else {
		l.write(slog.LevelInfo, text, attributes...)
	}
}

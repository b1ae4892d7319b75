package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"

	"golang.org/x/term"

	"github.com/thetacut/thetacut/table"
)

// logger writes notes, warnings and progress to standard error.
type logger struct {
	lock            sync.Mutex
	out             *os.File
	json            *slog.Logger
	quiet, barShown bool
}

func newLogger(out *os.File, asJSON bool) *logger {
	l := &logger{out: out}
	l.configure(false, asJSON)
	return l
}

func (l *logger) configure(quiet, asJSON bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.quiet, l.json = quiet, nil
	if asJSON {
		l.json = slog.New(slog.NewJSONHandler(l.out, nil))
	}
}

func (l *logger) write(level slog.Level, text string, attributes ...slog.Attr) {
	l.eraseBar()
	text = table.Printable(text)
	switch {
	case level == slog.LevelInfo && l.quiet:
	case l.json != nil:
		l.json.LogAttrs(context.Background(), level, text, attributes...)
	default:
		fmt.Fprintln(l.out, map[slog.Level]string{slog.LevelWarn: "warning: ", slog.LevelError: "error: "}[level]+text)
	}
}

// message logs a note or a warning.
func (l *logger) message(text string, warning bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if warning {
		l.write(slog.LevelWarn, text)
	} else {
		l.write(slog.LevelInfo, text)
	}
}

func (l *logger) failure(text string) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.write(slog.LevelError, text)
}

func (l *logger) drawsBars() bool {
	return term.IsTerminal(int(l.out.Fd())) && !l.quiet && l.json == nil
}

// drawBar draws a progress bar, which is empty if the share is NaN.
func (l *logger) drawBar(share float64, text string) {
	const width = 20
	filled := 0
	if share > 0 {
		filled = int(width * share)
	}
	line := fmt.Sprintf("[%s%s] %s", strings.Repeat("#", filled), strings.Repeat("-", width-filled), text)
	// A line that wraps cannot be drawn over.
	if columns, _, err := term.GetSize(int(l.out.Fd())); err == nil && columns > 0 {
		line = line[:min(len(line), columns-1)]
	}
	fmt.Fprint(l.out, "\r\x1b[K"+line)
	l.barShown = true
}

func (l *logger) eraseBar() {
	if l.barShown {
		fmt.Fprint(l.out, "\r\x1b[K")
		l.barShown = false
	}
}

// progress draws a bar on a terminal, and elsewhere logs a line for each tenth.
func (l *logger) progress(what string, done, total int) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.drawsBars() && done < total {
		l.drawBar(float64(done)/float64(total), fmt.Sprintf("%d/%d %s", done, total, what))
	} else if 10*done/total != 10*(done-1)/total {
		l.write(slog.LevelInfo, fmt.Sprintf("%d/%d %s done", done, total, what), slog.Int("done", done),
			slog.Int("total", total))
	}
}

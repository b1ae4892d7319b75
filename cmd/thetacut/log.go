package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"

	"golang.org/x/term"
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
	if l.barShown {
		fmt.Fprint(l.out, "\r\x1b[K")
		l.barShown = false
	}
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

// progress draws a bar on a terminal, and elsewhere logs a line for each tenth.
func (l *logger) progress(what string, done, total int) {
	const width = 30
	l.lock.Lock()
	defer l.lock.Unlock()
	if onTerminal := term.IsTerminal(int(l.out.Fd())); onTerminal && !l.quiet && l.json == nil && done < total {
		filled := width * done / total
		fmt.Fprintf(l.out, "\r[%s%s] %d/%d %s", strings.Repeat("#", filled), strings.Repeat("-", width-filled), done, total, what)
		l.barShown = true
	} else if 10*done/total != 10*(done-1)/total {
		l.write(slog.LevelInfo, fmt.Sprintf("%d/%d %s done", done, total, what), slog.Int("done", done), slog.Int("total", total))
	}
}

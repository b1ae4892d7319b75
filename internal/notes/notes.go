// Package notes collects what a reader or a job has to say besides its result.
package notes

import (
	"fmt"
	"slices"
)

// Log holds notes, which tell what was decided, and warnings, which tell what may be wrong.
type Log struct {
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// Add takes a message unless the log has it already, and reports whether it did.
func (l *Log) Add(message string, warning bool) bool {
	list := &l.Notes
	if warning {
		list = &l.Warnings
	}
	if slices.Contains(*list, message) {
		return false
	}
	*list = append(*list, message)
	return true
}

// Replay passes on every note, and then every warning.
func (l Log) Replay(receive func(message string, warning bool)) {
	for _, note := range l.Notes {
		receive(note, false)
	}
	for _, warning := range l.Warnings {
		receive(warning, true)
	}
}

// Logger fills a Log, and passes on each new message. Its zero value is ready. It serves one goroutine.
type Logger struct {
	Log
	listen func(message string, warning bool)
}

// NewLogger takes the function that receives the messages, which may be nil.
func NewLogger(listen func(message string, warning bool)) *Logger {
	return &Logger{Log: Log{Notes: []string{}, Warnings: []string{}}, listen: listen}
}

func (l *Logger) say(message string, warning bool) {
	if l.Add(message, warning) && l.listen != nil {
		l.listen(message, warning)
	}
}

// Note formats a note.
func (l *Logger) Note(format string, args ...any) { l.say(fmt.Sprintf(format, args...), false) }

// Warn formats a warning.
func (l *Logger) Warn(format string, args ...any) { l.say(fmt.Sprintf(format, args...), true) }

// AddAll takes the messages of another log.
func (l *Logger) AddAll(log Log) { log.Replay(l.say) }

package pipeline

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/format/ids"
)

// Log holds what a job has to say besides its result.
type Log struct {
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// logger collects a Log, each message once. It serves one goroutine.
type logger struct {
	Log
	listen func(message string, warning bool)
}

func newLogger(listen func(string, bool)) *logger {
	return &logger{Log{Notes: []string{}, Warnings: []string{}}, listen}
}

func (l *logger) add(list *[]string, message string) {
	if slices.Contains(*list, message) {
		return
	}
	*list = append(*list, message)
	if l.listen != nil {
		l.listen(message, list == &l.Warnings)
	}
}

func (l *logger) note(format string, args ...any) { l.add(&l.Notes, fmt.Sprintf(format, args...)) }
func (l *logger) warn(format string, args ...any) { l.add(&l.Warnings, fmt.Sprintf(format, args...)) }

func (l *logger) addAll(log Log) {
	for _, note := range log.Notes {
		l.add(&l.Notes, note)
	}
	for _, warning := range log.Warnings {
		l.add(&l.Warnings, warning)
	}
}

// shownNames is how many names a message lists.
const shownNames = 5

// some quotes the first few names.
func some(names []string) string { return ids.List(names, shownNames) }

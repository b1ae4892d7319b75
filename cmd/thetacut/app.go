package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store"
)

// mostThreads is far above the processors of any machine.
const mostThreads = 4096

// app is one run of the program.
type app struct {
	format                        store.Format
	logFormat, config, outputPath string
	threads                       int
	seed                          uint64
	quiet, noReport, resume       bool

	// common holds the flags that all commands share, and own those of each command.
	common *flagSet
	own    []*flagSet
	// command is nil until the command line is parsed.
	command *cobra.Command
	log     *logger
	run     *store.Run
	output  atomic.Pointer[store.Output]
}

func newApp(args []string) *app {
	command := quoteCommand(append([]string{"thetacut"}, args...))
	// The log format is needed before the flags are parsed, since an error in parsing them is logged too.
	asJSON := slices.Contains(args, "--log-format=json") || strings.Contains(command, " --log-format json")
	a := &app{log: newLogger(os.Stderr, asJSON)}
	a.run = &store.Run{Command: command, Version: versionText(), OnLog: a.log.message}
	return a
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// quoteCommand writes a command line that a shell reads back as the same words.
func quoteCommand(words []string) string {
	words = slices.Clone(words)
	for at, word := range words {
		if !plainWord.MatchString(word) {
			words[at] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

func (a *app) declareCommonFlags(root *cobra.Command) {
	s := &flagSet{command: root, flags: root.PersistentFlags()}
	a.common = s
	choice(s, &a.format, "format", store.Parquet, "format of result tables: CHOICES", store.Formats()...).
		sets(option.Format).isCosmetic()
	s.count(&a.threads, "threads", 0, "threads to use (default: the CPUs that the process may use)").
		sets(option.Threads).isCosmetic()
	s.seed(&a.seed, "seed", 1, "seed of the splits, folds and simulations")
	s.boolean(&a.quiet, "quiet", "log only warnings and errors").isCosmetic()
	s.boolean(&a.noReport, "no-report", "skip report.html and the plots").isCosmetic()
	choice(s, &a.logFormat, "log-format", "text", "format of the log on standard error: CHOICES",
		"text", "json").isCosmetic()
	config := s.text(&a.config, "config", "JSON `file` from flag names to values; the command line overrides it")
	config.path = config.Value.String
}

// flagsOf starts the declaration of a command's own flags.
func (a *app) flagsOf(command *cobra.Command) *flagSet {
	s := &flagSet{command: command, flags: command.Flags()}
	s.flags.SortFlags = false
	a.own = append(a.own, s)
	return s
}

func (a *app) declareOutput(s *flagSet) {
	s.flags.StringVarP(&a.outputPath, "output", "o", "", "the result `folder` (required)")
	s.declare("output").isCosmetic()
}

// flags returns the flags of the running command.
func (a *app) flags() flagList {
	for _, s := range a.own {
		if s.command == a.command {
			return slices.Concat(s.declared, a.common.declared)
		}
	}
	return a.common.declared
}

// spell returns the flag for an option. It may be another command's, as when predict speaks of how a model was trained.
func (a *app) spell(name option.Name) string {
	flags := a.flags().spell(name)
	for _, s := range a.own {
		flags = cmp.Or(flags, flagList(s.declared).spell(name))
	}
	return cmp.Or(flags, string(name))
}

func (a *app) changed(flag string) bool { return a.command.Flags().Changed(flag) }

// start runs once the command line is parsed.
func (a *app) start(command *cobra.Command) error {
	a.command = command
	if err := a.applyConfig(); err != nil {
		return err
	}
	a.log.configure(a.quiet, a.logFormat == "json")
	_, kernelErr := store.Libraries()
	switch {
	case !slices.Contains(store.Formats(), a.format):
		return usagef("--format is %q; choose one of %v", a.format, store.Formats())
	case a.logFormat != "text" && a.logFormat != "json":
		return usagef("--log-format is %q; choose text or json", a.logFormat)
	case a.threads < 0 || a.threads > mostThreads:
		return usagef("--threads must lie between 1 and %d, not %d", mostThreads, a.threads)
	case command.Flags().Lookup("output") != nil && a.outputPath == "":
		return usagef("%s needs a result folder: give it with -o", command.Name())
	case kernelErr != nil:
		return usagef("%w", kernelErr)
	}
	// More threads than processors would only wait for each other.
	a.threads = min(cmp.Or(a.threads, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0))
	runtime.GOMAXPROCS(a.threads)
	a.run.Job = command.Name()
	a.run.Threads = a.threads
	a.run.Settings = a.flags().settings()
	return a.flags().checkPositive()
}

// claim reserves the output path. It refuses one that would replace an input: one of these, or a file that a flag
// names. The caller closes the output.
func (a *app) claim(ctx context.Context, inputs ...string) (*store.Output, error) {
	options := store.Options{NoReport: a.noReport, Resume: a.resume, Inputs: append(inputs, a.flags().paths()...),
		Run: a.run, Summary: os.Stdout}
	if a.changed("format") {
		options.Format = a.format
	}
	output, err := store.Claim(ctx, a.outputPath, options)
	a.output.Store(output)
	return output, err
}

func (a *app) stoppedMessage() string {
	if output := a.output.Load(); output != nil && output.Partial() != "" {
		return "stopped by a signal; the best result so far is in " + output.Partial()
	}
	if output := a.output.Load(); output != nil && output.IsRemote() {
		return "stopped by a signal before the result was whole; if its upload had begun, " +
			"the folder has no _SUCCESS until the next run"
	}
	return "stopped by a signal before there was a result; nothing was changed"
}

// say prints to standard output. The work is done by now, so a closed pipe is no failure.
func say(text string) { _, _ = fmt.Fprint(os.Stdout, text) }

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/report"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/kernels"
)

// app is one run of the program.
type app struct {
	format, logFormat, config, output string
	threads                           int
	seed                              uint64
	quiet, noReport                   bool

	command *cobra.Command
	started bool
	log     *logger
	record  results.Run
	page    report.Run
	// loaded holds a digest of each input, for fingerprint.
	loaded  []string
	target  *results.Target
	partial atomic.Pointer[string] // where unfinished work lies, once some does
}

func newApp(args []string) *app {
	command := quoteCommand(append([]string{"thetacut"}, args...))
	return &app{log: newLogger(os.Stderr, slices.Contains(args, "--log-format=json") || strings.Contains(command, " --log-format json")),
		page:   report.Run{Command: command, Version: versionText()},
		record: results.Run{Command: command, Version: versionText(), Started: time.Now().UTC()}}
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

func (a *app) addCommonFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVar(&a.format, "format", "parquet", "format of result tables: parquet or tsv")
	flags.IntVar(&a.threads, "threads", 0, "threads to use (default: the CPUs that the process may use)")
	flags.Uint64Var(&a.seed, "seed", 1, "seed of the splits, folds and simulations")
	flags.BoolVar(&a.quiet, "quiet", false, "log only warnings and errors")
	flags.BoolVar(&a.noReport, "no-report", false, "skip report.html and the plots")
	flags.StringVar(&a.logFormat, "log-format", "text", "format of the log on standard error: text or json")
	flags.StringVar(&a.config, "config", "", "JSON `file` from flag names to values; the command line overrides it")
	offer(root, "format", "parquet", "tsv")
	offer(root, "log-format", "text", "json")
}

// offer lists a flag's values for shell completion.
func offer(command *cobra.Command, flag string, values ...string) {
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // fails only for an unknown flag
}

func (a *app) addOutputFlag(command *cobra.Command) {
	command.Flags().StringVarP(&a.output, "output", "o", "", "the result `folder` (required)")
}

// start runs once the command line is parsed.
func (a *app) start(command *cobra.Command) error {
	a.command, a.started = command, true
	if err := a.applyConfig(); err != nil {
		return err
	}
	a.log.configure(a.quiet, a.logFormat == "json")
	_, kernelErr := kernels.Name()
	switch {
	case a.format != "parquet" && a.format != "tsv":
		return errs.Usage("--format is %q; choose parquet or tsv", a.format)
	case a.logFormat != "text" && a.logFormat != "json":
		return errs.Usage("--log-format is %q; choose text or json", a.logFormat)
	case a.threads < 0 || a.threads > 4096:
		return errs.Usage("--threads must lie between 1 and 4096, not %d", a.threads)
	case command.Flags().Lookup("output") != nil && a.output == "":
		return errs.Usage("%s needs a result folder: give it with -o", command.Name())
	case kernelErr != nil:
		return errs.Usage("%w", kernelErr)
	}
	// More threads than processors would only wait for each other.
	a.threads = min(cmp.Or(a.threads, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0))
	runtime.GOMAXPROCS(a.threads)
	a.record.Job, a.record.Threads, a.record.Libraries = command.Name(), a.threads, libraries()
	return nil
}

func (a *app) changed(flag string) bool { return a.command.Flags().Changed(flag) }

// claim takes the output path for this run. The caller closes a.target.
func (a *app) claim(ctx context.Context, inputs ...string) (err error) {
	for _, name := range fileFlags {
		if flag := a.command.Flags().Lookup(name); flag != nil && flag.Changed {
			inputs = append(inputs, flag.Value.String())
		}
	}
	a.target, err = results.Claim(ctx, a.output, inputs, func() { a.log.message("waiting for another run that is writing "+a.output, true) })
	return err
}

// publish writes a result. After an interruption, which jobErr tells of, it goes to the partial folder instead.
func (a *app) publish(jobErr error, fill func(folder *results.Folder)) error {
	interrupted := errors.Is(jobErr, context.Canceled)
	if jobErr != nil && !interrupted {
		return jobErr
	}
	open := a.target.Stage
	if a.page.Interrupted = interrupted; interrupted {
		open = a.target.OpenPartial
	}
	folder, err := open(a.format)
	if err != nil {
		return err
	}
	if interrupted {
		a.notePartial()
	}
	fill(folder)
	a.record.Notes, a.record.Warnings = a.log.history()
	if err := folder.Finish(a.record); err != nil || interrupted {
		return cmp.Or(err, jobErr)
	}
	if err := a.target.Commit(); err != nil {
		return err
	}
	a.partial.Store(nil)
	a.log.message("wrote "+a.output, false)
	return nil
}

func (a *app) notePartial() { a.partial.Store(new(a.target.Partial())) }

func (a *app) stoppedMessage() string {
	if partial := a.partial.Load(); partial != nil {
		return "stopped by a signal; the best result so far is in " + *partial
	}
	return "stopped by a signal before there was a result; nothing was changed"
}

// summarize prints to standard output. The result is in place by now, so a closed pipe is no failure.
func (a *app) summarize(text string) { _, _ = fmt.Fprint(os.Stdout, text) }

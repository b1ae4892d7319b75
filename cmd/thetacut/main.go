// Command thetacut estimates sparse gene networks with a proof of how near optimal they are, and classifies with them.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
)

// The exit codes, besides 0 and 128 plus a signal's number.
const (
	exitMachine  = 1
	exitUnproven = 3
	exitUsage    = 64
	exitData     = 65
)

var (
	errNotOptimal = errors.New("--require-optimal was not met")
	errDrifted    = errors.New("--fail-on-drift was given, and this has drifted")
)

// usageError is a wrong use of the flags.
type usageError struct{ error }

func (e usageError) Unwrap() []error { return []error{e.error, pipeline.ErrUsage} }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	a := newApp(args)
	ctx, signalled := a.watchSignals()
	root := a.rootCommand()
	option.SetSpelling(a.spell)
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	if code := signalled.Load(); code != 0 && err != nil {
		a.log.failure(a.stoppedMessage())
		return int(code)
	}
	if err == nil {
		return 0
	}
	code := exitCode(err)
	if a.command == nil && code == exitMachine { // cobra could not parse the command line
		code = exitUsage
		// Cobra's suggestions take several lines, and a log message must be one line.
		err = usagef("%s; see `%s --help`", strings.Join(strings.Fields(err.Error()), " "), command.CommandPath())
	}
	a.log.failure(err.Error())
	return code
}

func exitCode(err error) int {
	switch {
	case errors.Is(err, errNotOptimal), errors.Is(err, errDrifted), errors.Is(err, certificate.ErrFault):
		return exitUnproven
	case errors.Is(err, pipeline.ErrUsage):
		return exitUsage
	case errors.Is(err, pipeline.ErrData):
		return exitData
	}
	return exitMachine
}

// watchSignals cancels the context at SIGINT or SIGTERM, and exits if the job has not stopped after a grace period.
// Exiting is safe at any moment, because a result is marked as finished only once it is whole.
func (a *app) watchSignals() (context.Context, *atomic.Int32) {
	// Unfinished work takes several requests to reach an object store. Slurm and Kubernetes wait 30 seconds by default.
	const grace, remoteGrace = 1700 * time.Millisecond, 20 * time.Second
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	code := &atomic.Int32{}
	// A closed pipe on standard output or error must not kill the job.
	signal.Ignore(syscall.SIGPIPE)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	go func() {
		code.Store(128 + int32((<-signals).(syscall.Signal)))
		cancel()
		time.Sleep(grace)
		if output := a.output.Load(); output != nil && output.IsRemote() {
			time.Sleep(remoteGrace - grace)
		}
		a.log.failure(a.stoppedMessage())
		os.Exit(int(code.Load()))
	}()
	return ctx, code
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "thetacut",
		Short: "Sparse gene networks with a proof of how near optimal they are, and classifiers built on them",
		Example: `  thetacut evaluate expression.parquet --samples samples.csv --label class -o out
  thetacut fit expression.parquet --genes 500 -o network`,
		Version:           versionText(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error { return a.start(command) },
	}
	root.SetVersionTemplate("thetacut {{.Version}}\n")
	a.declareCommonFlags(root)
	groupHelp(root)
	cobra.EnableCommandSorting = false
	root.AddCommand(a.evaluateCommand(), a.trainCommand(), a.predictCommand(), a.fitCommand(), a.verifyCommand(),
		a.simulateCommand(), a.convertCommand(), a.mergeCommand(), a.copyCommand(), a.exportCommand(),
		a.versionCommand())
	return root
}

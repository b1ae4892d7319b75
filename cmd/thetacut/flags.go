package main

import (
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// flag is everything that the program knows about one flag. A method of flagSet declares it, and the methods of flag
// add properties. The checks, the list of inputs, the fingerprint and the wording of errors all derive from these.
type flag struct {
	*pflag.Flag
	command *cobra.Command
	// options are the library's options that the flag sets.
	options []option.Name
	// cosmetic says that the flag has no effect on the result, so shards and resumed runs may differ in it.
	cosmetic bool
	// positive says that 0 must be refused, since the library would take it for the default.
	positive    bool
	needSamples bool
	// path returns the input file that it names, or "". It is nil for a flag that names none.
	path func() string
	// read loads that file into the flag's variable. An expression table has readTable instead.
	read      func(*store.Run) error
	readTable func(*store.Run, table.ReadOptions) error
}

// flagSet declares the flags of one command.
type flagSet struct {
	command  *cobra.Command
	flags    *pflag.FlagSet
	declared []*flag
}

func (s *flagSet) declare(name string) *flag {
	f := &flag{Flag: s.flags.Lookup(name), command: s.command}
	s.declared = append(s.declared, f)
	return f
}

func (s *flagSet) text(into *string, name, help string) *flag {
	s.flags.StringVar(into, name, "", help)
	return s.declare(name)
}

func (s *flagSet) boolean(into *bool, name, help string) *flag {
	s.flags.BoolVar(into, name, false, help)
	return s.declare(name)
}

func (s *flagSet) count(into *int, name string, fallback int, help string) *flag {
	s.flags.IntVar(into, name, fallback, help)
	return s.declare(name)
}

func (s *flagSet) seed(into *uint64, name string, fallback uint64, help string) *flag {
	s.flags.Uint64Var(into, name, fallback, help)
	return s.declare(name)
}

func (s *flagSet) number(into *float64, name string, fallback float64, help string) *flag {
	s.flags.Float64Var(into, name, fallback, help)
	return s.declare(name)
}

func (s *flagSet) duration(into *time.Duration, name, help string) *flag {
	s.flags.DurationVar(into, name, 0, help)
	return s.declare(name)
}

// texts declares a flag that takes a comma-separated list.
func (s *flagSet) texts(into *[]string, name string, fallback []string, help string) *flag {
	s.flags.StringSliceVar(into, name, fallback, help)
	return s.declare(name)
}

// repeated declares a flag that may be given several times. It does not split a value at commas.
func (s *flagSet) repeated(into *[]string, name, help string) *flag {
	s.flags.StringArrayVar(into, name, nil, help)
	return s.declare(name)
}

func (s *flagSet) counts(into *[]int, name, help string) *flag {
	s.flags.IntSliceVar(into, name, nil, help)
	return s.declare(name)
}

func (s *flagSet) numbers(into *[]float64, name, help string) *flag {
	s.flags.Float64SliceVar(into, name, nil, help)
	f := s.declare(name)
	f.DefValue = "" // or the help would show "[]"
	return f
}

// choice declares a flag that takes one of some words, which the shell can complete. They replace CHOICES in the help.
func choice[Word ~string](s *flagSet, into *Word, name string, fallback Word, help string, words ...Word) *flag {
	*into = fallback
	s.flags.Var(wordValue[Word]{into}, name, "")
	var list []string
	for _, word := range words {
		list = append(list, string(word))
	}
	return s.declare(name).offering(help, list)
}

// wordValue lets pflag set a string of a named type.
type wordValue[Word ~string] struct{ word *Word }

func (v wordValue[Word]) String() string { return string(*v.word) }
func (v wordValue[Word]) Type() string   { return "string" }

func (v wordValue[Word]) Set(text string) error {
	*v.word = Word(text)
	return nil
}

func (f *flag) offering(help string, words []string) *flag {
	last := len(words) - 1
	f.Usage = strings.Replace(help, "CHOICES", strings.Join(words[:last], ", ")+" or "+words[last], 1)
	// This fails only for an unknown flag.
	_ = f.command.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	return f
}

// file declares a flag that names a file, which is read into a variable before the job.
func file[Content any](s *flagSet, into *Content, name string, read func(path string) (Content, error),
	help string) *flag {
	f := s.text(new(string), name, help)
	f.path = f.Value.String
	f.read = func(run *store.Run) (err error) {
		*into, err = store.Read(run, name, f.path(), read)
		return err
	}
	return f
}

// secondTable declares a flag that names a table, which is read like the main one.
func (s *flagSet) secondTable(into **pipeline.Data, name, help string) *flag {
	f := s.text(new(string), name, help)
	f.path = f.Value.String
	f.readTable = func(run *store.Run, o table.ReadOptions) error {
		data, err := run.ReadTable(name, f.path(), o)
		*into = &data
		return err
	}
	return f
}

// sets makes the library's messages name the flag for these options.
func (f *flag) sets(options ...option.Name) *flag {
	f.options = options
	return f
}

func (f *flag) isCosmetic() { f.cosmetic = true }

func (f *flag) aboveZero() { f.positive = true }

func (f *flag) needsSamples() *flag {
	f.needSamples = true
	return f
}

func (f *flag) namesFile() bool { return f.path != nil && f.path() != "" }

// flagList is the flags of a command, with those that all commands have.
type flagList []*flag

func (l flagList) checkPositive() error {
	for _, f := range l {
		if value := f.Value.String(); f.positive && f.Changed && (value == "0" || value == "0s") {
			return usagef("--%s must be above 0", f.Name)
		}
	}
	return nil
}

func (l flagList) namesFile(name string) bool {
	return slices.ContainsFunc(l, func(f *flag) bool { return f.Name == name && f.namesFile() })
}

// paths lists the input files that the flags name.
func (l flagList) paths() (paths []string) {
	for _, f := range l {
		if f.namesFile() {
			paths = append(paths, f.path())
		}
	}
	return paths
}

// readFiles reads the files that the flags name, except the expression tables.
func (l flagList) readFiles(run *store.Run) error {
	for _, f := range l {
		if f.read == nil || !f.namesFile() {
			continue
		}
		if err := f.read(run); err != nil {
			return err
		}
	}
	return nil
}

func (l flagList) readTables(run *store.Run, o table.ReadOptions) error {
	for _, f := range l {
		if f.readTable == nil || !f.namesFile() {
			continue
		}
		if err := f.readTable(run, o); err != nil {
			return err
		}
	}
	return nil
}

// settings lists the values that shape the result.
// A file counts by its content, which the run records, and not by its path.
func (l flagList) settings() (settings []string) {
	for _, f := range l {
		// --start may hold the name of a baseline, which is no path.
		isPath := f.path != nil && f.path() == f.Value.String()
		if !f.cosmetic && !isPath {
			settings = append(settings, f.Name+"="+f.Value.String())
		}
	}
	return settings
}

// spell names the flags that set an option, for a message. It prefers those that the user gave.
// It returns "" if no flag sets the option.
func (l flagList) spell(wanted option.Name) string {
	var all, given []string
	for _, f := range l {
		name := "--" + f.Name
		if !slices.Contains(f.options, wanted) || slices.Contains(all, name) {
			continue
		}
		all = append(all, name)
		if f.Changed {
			given = append(given, name)
		}
	}
	if given != nil {
		all = given
	}
	return strings.Join(all, " or ")
}

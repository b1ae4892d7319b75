package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/internal/results"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// fileFlags name input files. Their contents count towards the fingerprint, and their paths do not.
var fileFlags = []string{"samples", "gene-map", "keep-genes", "constraints", "graph", "start", "tuning-table", "truth", "test", "nodes", "config"}

// tableFlags say how to read an expression table.
type tableFlags struct {
	samples, label, positive, genesIn, worksheet, geneMap, missing string
	where                                                          []string

	sheet *table.Sheet
}

func (f *tableFlags) addLayout(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.samples, "samples", "", "sample `sheet`, joined to the table by ID")
	flags.StringVar(&f.label, "label", "", "`column` with the classes, in the sheet or else in the table")
	flags.StringVar(&f.genesIn, "genes-in", "", "rows or columns; needed only when nothing else decides it")
	flags.StringVar(&f.worksheet, "sheet", "", "`worksheet` of an Excel workbook")
	flags.StringVar(&f.missing, "missing", "", "missing values: error (default), drop-genes or impute")
	offer(command, "genes-in", "rows", "columns")
	offer(command, "missing", "error", "drop-genes", "impute")
}

func (f *tableFlags) add(command *cobra.Command) {
	f.addLayout(command)
	flags := command.Flags()
	flags.StringVar(&f.positive, "positive", "", "the positive `class` (default: the rarer)")
	flags.StringArrayVar(&f.where, "where", nil, "keep the samples with `COLUMN=VALUE`; may be repeated")
	flags.StringVar(&f.geneMap, "gene-map", "", "`file` that names probes by symbol")
}

func (f *tableFlags) conditions() (conditions []pipeline.Condition, columns []string, err error) {
	for _, text := range f.where {
		column, value, ok := strings.Cut(text, "=")
		if !ok || column == "" {
			return nil, nil, errs.Usage("--where takes COLUMN=VALUE, not %q", text)
		}
		conditions, columns = append(conditions, pipeline.Condition{Column: column, Value: value}), append(columns, column)
	}
	return conditions, columns, nil
}

// readOptions reads the sheet. The annotations are columns that describe samples, and so are no genes.
func (a *app) readOptions(f *tableFlags, annotations ...string) (o input.Options, err error) {
	o = input.Options{Worksheet: f.worksheet, AllowMissing: f.missing != "" && f.missing != string(pipeline.MissingError),
		Annotations: slices.DeleteFunc(append(annotations, f.label), func(name string) bool { return name == "" })}
	switch f.genesIn {
	case "":
	case "rows":
		o.GenesIn = input.GenesInRows
	case "columns":
		o.GenesIn = input.GenesInColumns
	default:
		return o, errs.Usage("--genes-in is %q; choose rows or columns", f.genesIn)
	}
	f.sheet, err = load(a, "samples", f.samples, input.ReadSheet)
	o.Sheet = f.sheet
	return o, err
}

// load reads an optional input and records it.
func load[T any](a *app, role, path string, read func(path string) (T, error)) (content T, err error) {
	if path == "" {
		return content, nil
	}
	if content, err = read(path); err != nil {
		return content, err
	}
	checksum := ""
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() { // a pipe cannot be read twice
		if checksum, err = input.Checksum(path); err != nil {
			return content, err
		}
	}
	if a.recordInput(role, path, checksum); checksum == "" {
		encoded, _ := json.Marshal(content)
		a.loaded = append(a.loaded, digest(string(encoded)))
	}
	return content, nil
}

func (a *app) recordInput(role, path, checksum string) {
	a.record.Inputs, a.loaded = append(a.record.Inputs, results.Input{Role: role, Path: path, SHA256: checksum}), append(a.loaded, role, checksum)
}

func (a *app) readTable(role, path string, o input.Options) (*pipeline.Data, error) {
	if path == "" {
		return nil, nil
	}
	loaded, err := input.ReadTable(path, o)
	if err != nil {
		return nil, err
	}
	a.recordInput(role, path, loaded.SHA256)
	a.sayRead(path, loaded, len(loaded.Table.Samples))
	return &pipeline.Data{Table: loaded.Table, Sheet: o.Sheet, Annotations: loaded.Sheet, Repeated: loaded.Repeated}, nil
}

func (a *app) sayRead(path string, loaded *input.Loaded, samples int) {
	shape := message.NewPrinter(language.English).Sprintf("%d samples × %d genes, %v", samples, len(loaded.Table.Genes), loaded.GenesIn)
	a.log.message(fmt.Sprintf("read %s (%s): %s", path, loaded.Format, shape), false)
	a.log.all(loaded.Notes, loaded.Warnings)
	a.page.Read, a.page.Warnings = append(append(a.page.Read, shape), loaded.Notes...), append(a.page.Warnings, loaded.Warnings...)
}

func digest(parts ...string) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

// fingerprint identifies the build, the inputs read so far and the flags that shape the result.
func (a *app) fingerprint() string {
	indifferent := append([]string{"output", "format", "threads", "quiet", "no-report", "log-format", "resume", "shard", "require-optimal"}, fileFlags...)
	parts := append([]string{versionText(), a.command.Name()}, a.loaded...)
	var flags []string
	a.command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(indifferent, flag.Name) {
			flags = append(flags, flag.Name+"="+flag.Value.String())
		}
	})
	slices.Sort(flags)
	return digest(append(parts, flags...)...)
}

// naming says which files an error in the data is about, since the pipeline knows none.
func naming(err error, paths ...string) error {
	if exitCode(err) != exitData {
		return err
	}
	return fmt.Errorf("%s: %w", strings.Join(slices.DeleteFunc(paths, func(path string) bool { return path == "" }), ", "), err)
}

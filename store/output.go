package store

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/report"
	"github.com/thetacut/thetacut/table"
)

// Format is the format of a result's tables.
type Format string

// The formats.
const (
	Parquet Format = "parquet"
	TSV     Format = "tsv"
	// XLSX makes each table a workbook with one worksheet.
	XLSX Format = "xlsx"
)

// Formats lists the formats, the default first.
func Formats() []Format { return []Format{Parquet, TSV, XLSX} }

func (f Format) validate() error {
	if f != "" && !slices.Contains(Formats(), f) {
		return errs.Usage("%s is %q; choose parquet, tsv or xlsx", option.Format, f)
	}
	return nil
}

// Options say how a result is saved. The zero value writes Parquet tables and a report.
type Options struct {
	// Format defaults to Parquet or, in Merge, to that of the shards.
	Format Format
	// NoReport leaves out report.html and the plots.
	NoReport bool
	// Resume makes Divide continue the work that an interrupted run left.
	Resume bool
	// Inputs are paths that the job is going to read. Claim refuses an output that would replace or join one of them.
	// What the Run has read is checked too, but only when the result is saved.
	Inputs []string
	// Run, if set, supplies the inputs, notes and warnings that the result records.
	Run *Run
	// Summary, if set, receives the result in a few lines of text, once it is in place.
	Summary io.Writer
}

// Output is a result folder that this process alone may write until it is closed.
// A result appears there whole or not at all, and replaces only an earlier result.
//
// Its Save methods take a job's two return values. After an interruption they put what there is into the folder
// PATH.partial, and return the job's error. After any other error they write nothing.
type Output struct {
	// GeneAnnotations, if set, let the report colour a network. Its IDs are genes.
	GeneAnnotations *table.Sheet

	options Options
	run     *Run
	path    string
	target  *folder.Target
	started time.Time
	// division is nil unless Divide was called.
	division *division
	// merged describes the original run for the report. Only Merge sets it.
	merged     *report.Run
	hasPartial atomic.Bool
}

// IsRemote reports whether the result goes to an object store.
func (o *Output) IsRemote() bool { return o.target.IsRemote() }

// Claim reserves a path for a result, so that a wrong one is reported before the job starts.
// It waits for any other run on that path. The caller closes the output.
func Claim(ctx context.Context, path string, options Options) (*Output, error) {
	if path == "" || path == "-" {
		return nil, errs.Usage("a result needs a folder, and cannot go to standard output")
	}
	if err := options.Format.validate(); err != nil {
		return nil, err
	}
	o := &Output{options: options, run: cmp.Or(options.Run, &Run{}), path: path, started: time.Now()}
	waiting := func() { o.run.Log("waiting for another run that is writing "+path, true) }
	var err error
	o.target, err = folder.Claim(ctx, path, options.Inputs, readListing, waiting)
	if err != nil {
		return nil, err
	}
	return o, nil
}

// Close lets other runs write the path. It may be called again.
func (o *Output) Close() {
	if o.division != nil {
		o.division.journal.Close()
	}
	o.target.Close()
}

// Partial returns the folder that holds this run's unfinished work, or "" if there is none.
// It may be called from any goroutine.
func (o *Output) Partial() string {
	if !o.hasPartial.Load() {
		return ""
	}
	return o.target.Partial()
}

func (o *Output) format() string { return string(cmp.Or(o.options.Format, Parquet)) }

// name is what MultiQC calls the result.
func (o *Output) name() string { return filepath.Base(o.target.Dir) }

func isInterruption(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// runInfo is what a report says about the run.
func (o *Output) runInfo(interrupted bool) report.Run {
	if o.merged != nil {
		return *o.merged
	}
	return report.Run{Command: o.run.Command, Version: o.run.Version, Read: o.run.shapes,
		Warnings: o.run.readerWarnings, Nodes: o.GeneAnnotations, Interrupted: interrupted,
		Shard: o.division.shardText()}
}

// publish calls fill to write a result, and moves it into place.
// If interruption is not nil, the job was cut short, and the result goes into the partial folder.
func (o *Output) publish(job string, interruption error, fill func(*folder.Folder)) error {
	for _, input := range o.run.inputs {
		if err := o.target.CheckApart(input.Path); err != nil {
			return err
		}
	}
	open := o.target.Stage
	if interruption != nil {
		open = o.target.OpenPartial
	}
	f, err := open(o.format())
	if err != nil {
		return err
	}
	fill(f)
	o.writeRecord(f, job)
	switch {
	case f.Err() != nil:
		return f.Err()
	case interruption != nil:
		if err := o.target.KeepPartial(); err != nil {
			return err
		}
		o.hasPartial.Store(true)
		return interruption
	}
	return o.commit()
}

// commit puts the staged result in place.
func (o *Output) commit() error {
	if err := o.target.Commit(); err != nil {
		return err
	}
	o.hasPartial.Store(false)
	o.run.Log("wrote "+o.path, false)
	return nil
}

// addReport writes the page and its plots, unless they are not wanted.
func (o *Output) addReport(f *folder.Folder, draw func() ([]report.File, error)) {
	if o.options.NoReport || f.Err() != nil {
		return
	}
	files, err := draw()
	f.Fail(err)
	for _, file := range files {
		f.Bytes(file.Name, file.Data)
	}
}

// addMultiQC leaves out an unfinished result, which MultiQC would show as a whole one.
func addMultiQC(f *folder.Folder, info report.Run, file report.File) {
	if info.Shard == "" && !info.Interrupted {
		f.Bytes(file.Name, file.Data)
	}
}

// summarize ignores a failure: the result is in place by now, so a closed pipe loses nothing.
func (o *Output) summarize(text string) {
	if o.options.Summary == nil {
		return
	}
	for line := range strings.Lines(text) {
		_, _ = io.WriteString(o.options.Summary, table.Printable(strings.TrimSuffix(line, "\n"))+"\n")
	}
}

// Record is run.json: everything that varies between runs with the same result.
type Record struct {
	FormatVersion int       `json:"format_version"`
	Program       string    `json:"program"`
	Version       string    `json:"version"`
	Job           string    `json:"job"`
	Command       string    `json:"command"`
	Started       time.Time `json:"started"`
	Seconds       float64   `json:"seconds"`
	Threads       int       `json:"threads"`
	// Matrices says whether the solver used dense matrices. It is empty if the solver did not run.
	Matrices  precision.Matrices `json:"matrices,omitempty"`
	Libraries map[string]string  `json:"libraries"`
	Inputs    []Input            `json:"inputs"`
	pipeline.Log
	// Files are the folder's other entries. A later run replaces the folder only if it holds nothing else.
	Files []string `json:"files"`
	// InnerFiles are those of its subfolders.
	InnerFiles []string `json:"inner_files"`
}

func (r Record) listing() folder.Listing {
	return folder.Listing{Program: r.Program, Files: r.Files, InnerFiles: r.InnerFiles}
}

func readListing(dir string) (folder.Listing, error) {
	record, err := readRecord(dir)
	return record.listing(), err
}

func (o *Output) writeRecord(f *folder.Folder, job string) {
	libraries, _ := Libraries()
	folder.WriteJSON(f, folder.RunFile, Record{
		FormatVersion: folder.FormatVersion,
		Program:       folder.Program,
		Version:       o.run.Version,
		Job:           cmp.Or(o.run.Job, job),
		Command:       o.run.Command,
		Started:       o.started.UTC(),
		Seconds:       time.Since(o.started).Seconds(),
		Threads:       o.run.Threads,
		Matrices:      o.run.matrices,
		Libraries:     libraries,
		Inputs:        o.run.inputs,
		Log:           o.run.history(),
		Files:         f.Entries(),
		InnerFiles:    f.InnerFiles(),
	})
}

package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/report"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/layout"
)

// scoreParts gives each part of a folder an output of its own, and carries over those that are up to date.
// A part that cannot be scored is left out, and its error is returned once the rest is saved.
func (p *prediction) scoreParts(ctx context.Context, dir string) (*pipeline.Verdict, error) {
	if sheet := p.request.Sheet; sheet != nil && sheet.IDs == nil {
		return nil, errs.Usage("%s needs a sheet with IDs, since the order of the samples changes as parts arrive",
			option.Incremental)
	}
	listing, err := input.Parts(dir)
	if errors.Is(err, input.ErrNoFolder) {
		return nil, errs.Usage("%s needs a folder of parts, and %s is a file", option.Incremental, dir)
	}
	if err != nil {
		return nil, err
	}
	earlier, earlierCount := readLedger(p.target)
	if len(listing.Names) == 0 && earlierCount > 0 && !p.request.AllowEmpty {
		return nil, errs.Data("%s holds no parts, as when a share is not mounted, so the earlier scores were kept; "+
			"%s removes them", dir, option.AllowEmpty)
	}
	plan, err := p.planParts(ctx, dir, listing, earlier)
	if err != nil {
		return nil, err
	}
	stale := len(slices.DeleteFunc(slices.Clone(plan), (*plannedPart).isCurrent))
	if stale == 0 && earlierCount == len(plan) && failureOf(plan) == nil && p.isLastResultWhole() {
		p.summarize(fmt.Sprintf("All %d parts are up to date.\n", len(plan)))
		combined, err := p.combine(plan)
		return combined.Verdict, err
	}
	shape := fmt.Sprintf("%d parts, of which %d are new or changed", len(plan), stale)
	p.run.shapes = append(p.run.shapes, shape)
	p.run.Log(fmt.Sprintf("%s has %s", dir, shape), false)
	verdict, err := p.save(func(f *folder.Folder) *pipeline.Verdict { return p.carryOut(ctx, plan, f) })
	if err != nil {
		return nil, err
	}
	if first := failureOf(plan); first != nil {
		err = fmt.Errorf("%d of %d parts could not be scored, and the others were saved. The first is %w",
			len(p.failedParts), len(plan), first)
	}
	return verdict, err
}

func failureOf(plan []*plannedPart) error {
	for _, planned := range plan {
		if planned.failure != nil {
			return planned.failure
		}
	}
	return nil
}

// isLastResultWhole reports whether the earlier result has a readable result.json, a parts.json and no failed part.
func (p *prediction) isLastResultWhole() bool {
	var last PredictionResult
	return folder.ReadJSON(filepath.Join(p.target.Dir, resultFile), &last) == nil && last.FailedParts == nil &&
		folder.Exists(filepath.Join(p.target.Dir, folder.PartsFile))
}

// carryOut writes each part's output and the ledger, and returns the verdict on all parts. The folder keeps any error.
func (p *prediction) carryOut(ctx context.Context, plan []*plannedPart, f *folder.Folder) *pipeline.Verdict {
	var parts []part
	for _, planned := range plan {
		if planned.isCurrent() {
			f.Carry(p.target, planned.Output)
		} else if planned.failure == nil {
			p.scorePart(ctx, planned, f)
		}
		if f.Err() != nil {
			return nil
		}
		if planned.failure != nil {
			outcome := "left out the part "
			if planned.isCurrent() {
				outcome = "kept the earlier scores of the part "
			}
			p.run.Log(outcome+planned.failure.Error(), true)
			p.failedParts = append(p.failedParts, planned.name)
		}
		if planned.isCurrent() {
			parts = append(parts, planned.part)
			p.run.addInput(rolePart, planned.path, planned.Source)
			p.parts = append(p.parts, report.Part{Name: planned.name, Verdict: &planned.Verdict})
		}
	}
	writeLedger(f, parts)
	combined, err := p.combine(plan)
	if err != nil {
		f.Fail(p.run.blame(err))
		return nil
	}
	p.listed.Add(combined.Counted)
	f.Table(samplesTable, combined.Checks)
	return combined.Verdict
}

// scorePart writes a part's output and completes its record, or sets its failure.
func (p *prediction) scorePart(ctx context.Context, planned *plannedPart, f *folder.Folder) {
	f.Stream(planned.table, func(add func(table.Frame) error) error {
		options := p.partOptions()
		options.Name = "the part " + planned.name
		predictor, err := pipeline.NewPredictor(p.model, options)
		if err != nil {
			return err
		}
		source := p.partScanner(planned)
		scored := predictor.NoPredictions()
		err = p.classify(ctx, predictor, source, planned.partition, func(piece *pipeline.Predictions) error {
			scored.Append(piece, lists.UpTo(len(piece.Samples)))
			return add(piece.Frame(p.model))
		})
		if errors.Is(err, layout.ErrNoRows) {
			p.run.Log(options.Name+" has no rows", false)
		} else if err != nil {
			return err
		}
		verdict, err := predictor.Finish()
		if err != nil {
			return p.run.blame(err, planned.path)
		}
		planned.Verdict, planned.rows.Predictions = *verdict, *scored
		if source.first != nil {
			planned.rows.Numbered = source.first.Numbered
			p.takeMessages(planned, source.first)
		}
		if verdict.Samples > 0 {
			return nil
		}
		// A reader of all outputs may take its columns from this one.
		none := predictor.NoPredictions()
		if p.expectsLabels() {
			none.Classes = []int{}
		}
		return add(none.Frame(p.model))
	})
	planned.failure = f.Forgive(planned.Output, errs.ErrData)
	if planned.failure != nil {
		return
	}
	f.Do(planned.Output, func(path string) error {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		planned.Size = info.Size()
		planned.SHA256, err = input.Checksum(path)
		planned.Seal = planned.seal()
		return err
	})
}

func (p *prediction) expectsLabels() bool {
	_, err := p.sheet.Column(p.model.Label)
	return err == nil || p.request.Label != ""
}

// takeMessages logs what the reader said of a part. Its warnings stay with the part's verdict.
func (p *prediction) takeMessages(planned *plannedPart, first *table.Loaded) {
	for _, note := range first.Notes {
		p.run.Log(note, false)
	}
	for _, warning := range first.Warnings {
		warning = fmt.Sprintf("the part %s: %s", planned.name, warning)
		planned.Verdict.Warnings = append(planned.Verdict.Warnings, warning)
		p.run.Log(warning, true)
	}
}

func (p *prediction) partOptions() pipeline.PredictOptions {
	options := p.request.PredictOptions
	options.IsPart = true
	return options
}

// combine judges all scored parts together.
func (p *prediction) combine(plan []*plannedPart) (pipeline.Combined, error) {
	var parts []pipeline.ScoredPart
	for _, planned := range plan {
		if !planned.isCurrent() {
			continue
		}
		for at := range planned.Verdict.Drift {
			planned.Verdict.Drift[at].Earlier = planned.scoredBefore
		}
		parts = append(parts, pipeline.ScoredPart{Name: planned.name, Verdict: &planned.Verdict,
			Predictions: &planned.rows.Predictions, Numbered: planned.rows.Numbered})
	}
	return pipeline.Combine(p.model, p.partOptions(), parts)
}

package input

import (
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store/internal/format/quant"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// sampleFile is a part of a folder that holds one sample.
type sampleFile struct {
	part string
	quant.Layout
}

// kind is equal for files that belong in one table. It includes isByGene, because Salmon and RSEM use the same columns
// for genes and for transcripts.
func (f sampleFile) kind() string {
	kind := fmt.Sprint(f.Headerless, f.Columns)
	if f.isByGene() {
		kind += " by gene"
	}
	return kind
}

func (f sampleFile) isByGene() bool { return strings.Contains("."+path.Base(f.part), ".genes.") }

func (d *document) quantLayout(amongOthers bool) (quant.Layout, bool) {
	if d.rows == nil || d.declared {
		return quant.Layout{}, false
	}
	return quant.Recognise(grid.Names(d.rows.Fields()), amongOthers)
}

// sampleFiles returns the parts that hold one sample each, or nil for a folder whose parts are rows of one table.
func sampleFiles(root string, parts []string, s settings) []sampleFile {
	byKind := map[string][]sampleFile{}
	for _, part := range parts {
		if keys, _ := partitionInPath(part); keys != nil {
			return nil
		}
		isRows := false
		// The programs leave logs and other files beside their results, which need not be readable.
		_ = withFile(Join(root, part), s, func(d *document) error {
			if layout, ok := d.quantLayout(len(parts) > 1); ok {
				f := sampleFile{part, layout}
				byKind[f.kind()] = append(byKind[f.kind()], f)
			}
			isRows = d.source != nil && d.rows == nil && !d.declared
			return nil
		})
		if isRows && len(byKind) == 0 {
			return nil
		}
	}
	// Prefer a kind with more than two columns, since a log may have two. Then prefer the kind with the most files, and
	// then genes to transcripts.
	rank := func(files []sampleFile) []int {
		return []int{min(len(files[0].Columns), 3), len(files), strings.Count(files[0].kind(), " by gene")}
	}
	var best []sampleFile
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		if best == nil || slices.Compare(rank(byKind[kind]), rank(best)) > 0 {
			best = byKind[kind]
		}
	}
	if len(best) == 1 && len(best[0].Columns) == 2 {
		return nil
	}
	return best
}

// joinSamples makes a table of a folder's files with one sample each.
func joinSamples(root string, files []sampleFile, others []string, s settings) (*document, error) {
	joiner, err := quant.NewJoiner(files[0].Layout, s.valueColumn)
	if err != nil {
		return nil, err
	}
	paths := lists.Map(files, func(f sampleFile) string { return fullPath(Join(root, f.part)) })
	samples, err := quant.SampleNames(paths)
	if err != nil {
		return nil, err
	}
	for i, f := range files {
		if err := withFile(paths[i], s, func(d *document) error { return joiner.Add(samples[i], d.rows) }); err != nil {
			return nil, fmt.Errorf("%s: %w", f.part, err)
		}
	}
	d := &document{}
	d.takeSamples(joiner, "folder of "+joiner.Program+" files")
	// Another file is a sample that failed if it has the very name of the samples' files, or their suffix and no
	// readable content.
	for _, other := range others {
		sameSuffix := quant.Suffix(other) == quant.Suffix(files[0].part)
		if sameSuffix && (path.Base(other) == path.Base(files[0].part) || isEmptyOrDamaged(Join(root, other))) {
			return nil, fmt.Errorf("%s is not laid out like %s; write it again, or remove it", other, files[0].part)
		}
	}
	if len(others) > 0 {
		d.log.Note("left out the folder's other files: %s", ids.Some(others))
	}
	return d, nil
}

// isEmptyOrDamaged reports whether a file holds nothing, or its start cannot be decompressed.
func isEmptyOrDamaged(file string) bool {
	// A sample's file is recognised by less than this, and any later damage is found when it is read.
	const enoughBytes = 1 << 20
	f, err := openFile(file)
	if err != nil {
		return false
	}
	defer f.close()
	content, err := f.content()
	if err != nil {
		return true
	}
	size, err := io.Copy(io.Discard, io.LimitReader(content, enoughBytes))
	return size == 0 || err != nil
}

// readAsOneSample turns a quantifier's file, such as quant.sf, into a table of one sample. It leaves other files alone.
func (d *document) readAsOneSample(file string, s settings) error {
	layout, ok := d.quantLayout(false)
	if !ok {
		return nil
	}
	joiner, err := quant.NewJoiner(layout, s.valueColumn)
	if err != nil {
		return err
	}
	samples, err := quant.SampleNames([]string{fullPath(file)})
	if err == nil {
		err = joiner.Add(samples[0], d.rows)
	}
	if err == nil {
		d.takeSamples(joiner, layout.Program)
	}
	return err
}

func (d *document) takeSamples(joiner *quant.Joiner, format string) {
	d.format, d.source, d.rows, d.joined = format, grid.InMemory{Grid: joiner.Grid()}, nil, true
	d.log.Note("took each file for one sample, and read its column %s; %s chooses another",
		ids.Quote(joiner.Value()), option.ValueColumn)
	if joiner.AddedLoci {
		d.log.Note("added up the values of genes that have a row for each of several loci")
	}
}

package input

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/tenx"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

var compressedSuffix = regexp.MustCompile(`\.(gz|zst|bz2)$`)

// endingIn lists the parts that end in one of the names, compressed or not. GEO puts an accession before them.
func endingIn(parts []string, names ...string) []string {
	return slices.DeleteFunc(slices.Clone(parts), func(part string) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			return strings.HasSuffix(compressedSuffix.ReplaceAllString(part, ""), name)
		})
	})
}

func isTenX(parts []string) bool { return len(endingIn(parts, ".mtx")) > 0 }

func openTenX(root string, parts []string) (*document, error) {
	matrices := endingIn(parts, ".mtx")
	features := endingIn(parts, "features.tsv", "genes.tsv")
	barcodes := endingIn(parts, "barcodes.tsv")
	if len(matrices) > 1 {
		return nil, fmt.Errorf("the folder holds several matrices, %s; name a folder with one", ids.Some(matrices))
	}
	if len(features) != 1 || len(barcodes) != 1 {
		return nil, errors.New("a 10x folder needs one features.tsv or genes.tsv " +
			"and one barcodes.tsv beside its matrix")
	}
	featureList, err := readLines(root, features[0], tenx.ReadList)
	if err != nil {
		return nil, err
	}
	barcodeList, err := readLines(root, barcodes[0], tenx.ReadList)
	if err != nil {
		return nil, err
	}
	values, err := readLines(root, matrices[0], func(lines *text.Lines) ([][]float64, error) {
		return tenx.ReadMatrix(lines, len(featureList), len(barcodeList))
	})
	if err != nil {
		return nil, err
	}
	g, leftOut := tenx.Grid(featureList, barcodeList, values)
	d := &document{format: "10x folder", source: grid.InMemory{Grid: g}, joined: true}
	if leftOut > 0 {
		d.log.Note("left out %d features that are not gene expression", leftOut)
	}
	return d, nil
}

func readLines[Content any](root, part string, read func(*text.Lines) (Content, error)) (content Content, err error) {
	f, err := openFile(Join(root, part))
	if err != nil {
		return content, fmt.Errorf("%s: %w", part, err)
	}
	defer f.close()
	plain, err := f.content()
	if err == nil {
		content, err = read(text.NewLines(plain))
	}
	if err := f.explain(err); err != nil {
		return content, fmt.Errorf("%s: %w", part, err)
	}
	return content, nil
}

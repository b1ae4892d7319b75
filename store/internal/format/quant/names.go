package quant

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// Suffix returns what a quantifier has appended to the sample's name in a file name. For quant.sf it is ".quant.sf".
func Suffix(file string) string { return vocabulary.SampleFileSuffix.FindString("." + path.Base(file)) }

// SampleNames names each file's sample by the file without its suffixes or, if that does not tell them apart, by its
// folders. The paths have forward slashes.
func SampleNames(paths []string) ([]string, error) {
	stems := make([]string, len(paths))
	folders := make([][]string, len(paths))
	for i, file := range paths {
		stems[i] = strings.TrimPrefix(strings.TrimSuffix("."+path.Base(file), Suffix(file)), ".")
		folders[i] = strings.Split(path.Dir(file), "/")
	}
	if _, _, repeats := ids.FirstRepeat(stems); !repeats && !slices.Contains(stems, "") {
		return stems, nil
	}
	if len(paths) == 1 {
		return []string{path.Base(path.Dir(paths[0]))}, nil
	}
	names := make([]string, len(paths))
	for i, own := range folders {
		var telling []string
		for depth, folder := range own {
			if slices.ContainsFunc(folders, func(other []string) bool {
				return depth >= len(other) || other[depth] != folder
			}) {
				telling = append(telling, folder)
			}
		}
		names[i] = strings.Join(telling, "/")
	}
	if i, j, repeats := ids.FirstRepeat(names); repeats {
		return nil, fmt.Errorf("%s and %s seem to be of one sample; keep one file for each", paths[i], paths[j])
	}
	return names, nil
}

package sampling

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table"
)

// drawSampler has two or three classes of patients, who give one to three samples each.
func drawSampler(t *rapid.T) *Sampler {
	s := &Sampler{Seed: rapid.Uint64().Draw(t, "seed"), TestFraction: 0.25, FoldCount: 4}
	for class, patients := range rapid.SliceOfN(rapid.IntRange(5, 12), 2, 3).Draw(t, "patients") {
		s.Cohort.ClassNames = append(s.Cohort.ClassNames, fmt.Sprint(class))
		for patient := range patients {
			for range rapid.IntRange(1, 3).Draw(t, "samples") {
				s.Cohort.Samples = append(s.Cohort.Samples, "")
				s.Cohort.Classes = append(s.Cohort.Classes, class)
				s.Groups = append(s.Groups, fmt.Sprint(class, "-", patient))
			}
		}
	}
	return s
}

func checkPartition(t *rapid.T, s *Sampler, part Partition) {
	if all := slices.Sorted(slices.Values(slices.Concat(part.Train, part.Test))); !slices.Equal(all,
		lists.UpTo(len(s.Cohort.Samples))) {
		t.Fatalf("%v is no partition", part)
	}
	for _, sample := range part.Test {
		if slices.Contains(lists.Pick(s.Groups, part.Train), s.Groups[sample]) {
			t.Fatalf("the group %s is on both sides", s.Groups[sample])
		}
	}
}

func TestSplitsAndFoldsKeepGroupsTogether(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSampler(t)
		split, err := s.Split(1)
		if err != nil || slices.Min(s.ClassSizes(split.Test)) == 0 {
			t.Fatalf("the split is %v, with the error %v", split, err)
		}
		checkPartition(t, s, split)
		var tested []int
		for _, fold := range s.Folds(WholeCohort, lists.UpTo(len(s.Cohort.Samples))) {
			checkPartition(t, s, fold)
			tested = append(tested, fold.Test...)
		}
		if len(tested) != len(s.Cohort.Samples) || len(lists.Distinct(tested)) != len(tested) {
			t.Fatalf("the folds test %v", tested)
		}
	})
}

func TestAPermutationGivesEachGroupOneLabel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSampler(t)
		labels := map[string]int{}
		for sample, class := range s.ShuffleLabels(1) {
			if earlier, seen := labels[s.Groups[sample]]; seen && earlier != class {
				t.Fatalf("the group %s has two labels", s.Groups[sample])
			}
			labels[s.Groups[sample]] = class
		}
	})
}

func TestAGivenSplit(t *testing.T) {
	classes := cohort.Cohort{Samples: make([]string, 6), ClassNames: []string{"A", "B"},
		Classes: []int{0, 0, 0, 1, 1, 1}}
	s := &Sampler{Cohort: classes,
		Sides: table.Column{Name: "set", Cells: strings.Fields("train Train test train new TRAIN")}}
	if part, err := s.Split(1); err != nil || !slices.Equal(part.Test, []int{2, 4}) {
		t.Errorf("the split is %v, with the error %v", part, err)
	}
	s.Groups = strings.Fields("a b b c d e")
	if part, err := s.Split(1); err != nil || !slices.Equal(part.Test, []int{4}) {
		t.Errorf("with a group across the split it is %v, with the error %v", part, err)
	}
}

func TestNoLabelCrossesAGivenSplitThroughAGroup(t *testing.T) {
	s := &Sampler{Groups: strings.Fields("a a b c d"),
		Cohort: cohort.Cohort{Samples: make([]string, 5), ClassNames: []string{"A", "B"},
			Classes: []int{0, 0, 0, 1, 1}},
		Sides: table.Column{Name: "set", Cells: strings.Fields("test train train test test")}}
	for permutation := range 20 {
		if classes := s.ShuffleLabels(permutation); !slices.Equal(classes[1:], []int{0, 0, 1, 1}) {
			t.Fatalf("the training samples are all of one class, yet a permutation gives %v", classes)
		}
	}
}

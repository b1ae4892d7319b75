package schedule

import (
	"slices"
	"testing"
	"time"

	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/branch"
	"github.com/thetacut/thetacut/precision/internal/bound/full"
)

// situations crosses sizes on both sides of every threshold with the regularizers and limits that can occur together.
func situations() (all []situation) {
	regularizers := []situation{
		{Shape: bound.Shape{Unregularized: true}},
		{Shape: bound.Shape{Ridge: true}},
		{Shape: bound.Shape{Ridge: true}, strength: strong},
		{Shape: bound.Shape{Ridge: true}, strength: veryWeak},
		{Shape: bound.Shape{Ridge: true, MatrixFree: true}},
		{Shape: bound.Shape{Ridge: true, MatrixFree: true, Candidates: true}},
		{}, {boundDiagonal: true}, {strength: strong}, {strength: strong, boundDiagonal: true}, // big-M
	}
	limits := []Limits{{}, {Nodes: 100}, {Time: time.Second}, {CuttingPlanes: true}}
	for _, s := range regularizers {
		for _, p := range []int{10, 30, 150, 250, 2000, 5000} {
			if s.strength == veryWeak && p <= veryWeakVariables {
				continue
			}
			for _, size := range [][2]int{{p / 2, 2}, {p / 2, 10}, {p / 2, 45}, {5 * p, 2}, {5 * p, 10}, {5 * p, 45}} {
				s.Variables, s.Samples, s.Edges, s.Acyclic = p, size[0], size[1], size[1] < 3
				for _, s.Limits = range limits {
					s.Effort, s.Threads = 1, 1
					s.Thorough = s.Nodes > 0 || s.Time > 0
					given, tree, tied := s, s, s
					given.oneGraph, tree.Acyclic, tied.nearTies = true, true, true
					tiedTree := tied
					tiedTree.Acyclic = true
					all = append(all, s, given, tree, tied, tiedTree)
				}
			}
		}
	}
	return all
}

func TestEveryRowAndEachOfItsStepsCanBeReached(t *testing.T) {
	reached := map[[2]int]bool{}
	for _, s := range situations() {
		for at, step := range schedules[s.row()].steps {
			if step.Applies(s.Shape) {
				reached[[2]int{s.row(), at}] = true
			}
		}
	}
	for row, schedule := range schedules {
		for at, step := range schedule.steps {
			if !reached[[2]int{row, at}] {
				t.Errorf("no problem reaches step %d of row %d, %T", at, row, step.Bound)
			}
		}
	}
}

func TestEveryProblemHasAnArgumentThatApplies(t *testing.T) {
	for _, s := range situations() {
		if len(s.steps()) == 0 {
			t.Errorf("%+v has no argument", s)
		}
	}
}

func TestALargeUnregularizedProblemHasOnlyTheFullModel(t *testing.T) {
	s := situation{Shape: bound.Shape{Variables: 1600, Samples: 4000, Edges: 500, Unregularized: true}}
	if steps := s.steps(); len(steps) != 1 || steps[0].Bound != (full.Bound{}) {
		t.Errorf("the steps are %+v", steps)
	}
}

func TestATreeWithoutALimitOfItsOwnComesLastUnderATimeLimit(t *testing.T) {
	for _, s := range situations() {
		if s.Time == 0 || s.Variables <= tinyVariables {
			continue
		}
		steps := s.steps()
		at := slices.IndexFunc(steps, func(step step) bool {
			return step.Bound == branch.Bound{} && s.budget(step).Work == 0
		})
		if at >= 0 && at < len(steps)-1 {
			t.Errorf("%+v: the tree would leave no time for %T", s, steps[at+1].Bound)
		}
	}
}

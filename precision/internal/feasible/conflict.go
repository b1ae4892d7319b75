package feasible

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Smallest returns an allowed graph with few edges. If there is none, the error names the constraints that conflict.
func Smallest(ctx context.Context, l *constraints.Set) ([]matrix.Pair, error) {
	if !l.Structural() && l.Admits(l.Required) {
		return slices.Clone(l.Required), nil
	}
	graph, err := Heaviest(ctx, l, nil)
	return graph, Explain(ctx, l, err)
}

// Explain turns ErrNone and ErrUndecided into errors for the user, and returns any other as it is.
func Explain(ctx context.Context, l *constraints.Set, err error) error {
	if errors.Is(err, ErrUndecided) {
		return errs.Data("%w", err)
	}
	if !errors.Is(err, ErrNone) {
		return err
	}
	names := conflict(ctx, l)
	if len(names) == 1 {
		return errs.Data("no graph on %d variables meets %s: loosen it", l.P, names[0])
	}
	return errs.Data("no graph on %d variables meets these constraints together: %s. Loosen one of them",
		l.P, strings.Join(names, ", "))
}

// conflict names a minimal set of constraints that no graph obeys together.
// It removes each constraint in turn, and leaves it out if the rest still admit no graph.
func conflict(ctx context.Context, l *constraints.Set) []string {
	type state struct {
		constraints.Spec
		budget int
	}
	current := state{l.Spec, l.Budget}
	required := "require"
	if l.Only != nil {
		required = "the edges of the given graph"
	}
	var names []string
	for _, rule := range []struct {
		name    string
		present bool
		lift    func(*state)
	}{
		{fmt.Sprintf("the budget of %d edges", l.Budget), l.Budget < matrix.CountPairs(l.P), func(s *state) {
			s.budget = matrix.CountPairs(l.P)
		}},
		{required, l.Require != nil, func(s *state) { s.Require = nil }},
		{"forbid", l.Forbid != nil, func(s *state) { s.Forbid = nil }},
		{"the given graph", l.Only != nil, func(s *state) { s.Only = nil }},
		{"the significant pairs", l.Candidates != nil, func(s *state) { s.Candidates = nil }},
		{"min_degree", l.MinDegree != nil, func(s *state) { s.MinDegree = nil }},
		{"max_degree", l.MaxDegree != nil, func(s *state) { s.MaxDegree = nil }},
		{"mean_degree", l.MeanDegree != nil, func(s *state) { s.MeanDegree = nil }},
		{"max_mean_square_degree", l.MaxMeanSquareDegree != nil, func(s *state) { s.MaxMeanSquareDegree = nil }},
		{"hubs", l.Hubs != nil, func(s *state) { s.Hubs = nil }},
		{"tree", l.Tree, func(s *state) { s.Tree = false }},
	} {
		if !rule.present {
			continue
		}
		without := current
		rule.lift(&without)
		if _, err := Heaviest(ctx, without.Resolve(l.P, without.budget), nil); errors.Is(err, ErrNone) {
			current = without
		} else {
			names = append(names, rule.name)
		}
	}
	return names
}

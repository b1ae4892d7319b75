package precision

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Candidates are the most strongly correlated pairs. A proof then covers the graphs on those pairs.
// They depend on the covariance alone, and the verifier works them out again.
type Candidates constraints.Candidates

// SignificantCorrelation is the size of correlation from which a pair alone would earn EBIC's penalty for an edge.
// A nil weight is DefaultEBICWeight.
func (c *Covariance) SignificantCorrelation(ebicWeight *float64) float64 {
	penalty := c.checked.EdgePenalty(*cmp.Or(ebicWeight, new(DefaultEBICWeight)))
	return math.Sqrt(-math.Expm1(-penalty))
}

// SignificantPairs returns the pairs that reach SignificantCorrelation, or the `fewest` strongest if those are more.
// If over MostReaching are significant, it returns the `fewest` strongest and each variable's strongest few.
func (c *Covariance) SignificantPairs(ctx context.Context, ebicWeight *float64, fewest,
	threads int) (*Candidates, error) {
	least := c.SignificantCorrelation(ebicWeight)
	list, err := c.scan(ctx, fewest, least, threads)
	if err != nil {
		return nil, err
	}
	candidates := &Candidates{LeastCorrelation: least}
	var pairs []matrix.Pair
	strongest := list.strongest(fewest, least)
	if list.partners != nil && list.least == least {
		candidates.Partners = &constraints.Partners{Count: keptPartners, LeastCorrelation: least}
		candidates.LeastCorrelation = 1
		pairs, strongest = list.partners.Pairs(), strongest[:fewest]
	}
	if len(strongest) > 0 {
		candidates.LeastCorrelation = min(candidates.LeastCorrelation, math.Abs(strongest[len(strongest)-1].Value))
	}
	if candidates.Partners == nil { // pairs that tie with the weakest are candidates too
		strongest = list.strongest(fewest, candidates.LeastCorrelation)
	}
	candidates.Pairs = constraints.Listed(matrix.SortPairs(append(pairs, matrix.PairsOf(strongest)...)))
	return candidates, nil
}

// selectAmongLinked is Select for a problem with candidates. Most variables have none, and so stay without edges.
// It tunes and searches on the others alone, and then fits and proves the whole problem.
func selectAmongLinked(ctx context.Context, p Problem, tuning Tuning, settings Settings) (*Selection, error) {
	started := time.Now()
	p.Edges = math.MaxInt32
	allowed, err := p.allowedGraphs()
	if err != nil {
		return nil, err
	}
	// The part's own error would count only its variables, so a budget that is too small is refused here.
	if len(tuning.Edges) > 0 && slices.Max(tuning.Edges) < len(allowed.Required) {
		p.Edges = slices.Max(tuning.Edges)
		_, err := Solve(ctx, p, settings)
		return nil, err
	}
	linked, pairs := matrix.Renumber(slices.Concat(allowed.AllowedCandidates(), allowed.Required))
	if len(linked) == 0 {
		linked = []int{0} // a problem needs one variable
	}
	firstRequired := len(pairs) - len(allowed.Required)
	part := Problem{
		Covariance:  wrapCovariance(p.Covariance.checked.Sub(linked, threadsOrAll(settings.Threads))),
		Regularizer: p.Regularizer,
		Constraints: Constraints{Require: constraints.Listed(pairs[firstRequired:])},
		Candidates:  &Candidates{Pairs: constraints.Listed(pairs[:firstRequired])},
	}
	search := settings.ForTuning()
	search.NoCertificate, search.linkedOnly, search.Start = true, true, nil
	if len(linked) <= mostDenseLinked {
		search.Matrices = Dense
	}
	selection, err := Select(ctx, part, tuning, search)
	if selection == nil {
		return nil, renumbered(err, linked)
	}

	p.Regularizer.Value, p.Edges = selection.Value, selection.Budget
	whole, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	theta := whole.Unfitted(nil)
	for at, i := range linked {
		theta.Diagonal[i] = selection.Diagonal[at]
	}
	for _, e := range selection.Edges {
		theta.Edges = append(theta.Edges, matrix.Entry{Pair: matrix.Pair{I: linked[e.I], J: linked[e.J]},
			Value: e.Precision})
	}
	shiftScores(selection.Path, whole, linked)
	settings = settings.Since(started)
	settings.searched = new(estimateOf(theta))
	selection.Result, err = Solve(ctx, p, settings)
	if selection.Result == nil {
		return nil, err
	}
	return selection, err
}

// shiftScores adds the loss of the variables without candidates to each EBIC, which makes it that of the whole model.
func shiftScores(path []Trial, whole *problem.Problem, linked []int) {
	for at, trial := range path {
		atValue := *whole
		atValue.Gamma = trial.Value
		loss := 0.0
		for i := range whole.Constraints.P {
			if _, isLinked := slices.BinarySearch(linked, i); !isLinked {
				theta := atValue.Isolated(i)
				loss += theta*whole.Variance(i) - math.Log(theta)
			}
		}
		path[at].Score += float64(whole.Covariance.Effective) * loss
	}
}

// renumbered gives an error about some of the listed variables their numbers in the whole problem.
func renumbered(err error, variables []int) error {
	if about, ok := errors.AsType[*VariableError](err); ok {
		about.Variables = lists.Pick(variables, about.Variables)
	}
	return err
}

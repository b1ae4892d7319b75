package certificate

import (
	"fmt"
	"math"
	"strings"

	"github.com/thetacut/thetacut/internal/proof"
)

// Report says what a certificate claims, and what the verifier recomputed to confirm it.
type Report struct {
	// Status is "optimal", "limit" or "uncertified".
	Status string
	// Edges is the number of edges, and Objective their objective as recomputed.
	Edges     int
	Objective float64
	// LowerBound is the bound that is claimed and holds. It and RelativeGap are NaN for an uncertified result.
	LowerBound, RelativeGap float64
	// ProvenShare is the share of the best possible gain that the graph is proven to have, and NaN without a bound.
	ProvenShare float64
	// Tolerance is the relative gap that counts as optimal, and LeastShare the proven share that optimal needs too.
	// That is 0 for a certificate whose status goes by the gap alone.
	Tolerance, LeastShare float64
	// Factors counts the hidden factors whose loadings the problem takes as given.
	Factors int
	// Scope says which graphs the bound covers.
	Scope string
	// Origin says what was done to the samples before their covariance was taken, and is empty if nothing was.
	Origin string
	// Candidates says that the pairs that may be edges were worked out again.
	Candidates bool

	// Points, BaseMatrices and Leaves count the dual points, the matrices of dual completions and a tree's leaves.
	Points, BaseMatrices, Leaves int
	// PricedBlocks counts the blocks of candidates that were bounded one by one.
	PricedBlocks int
	// Masters counts the master problems that HiGHS solved again.
	Masters int
	// Forests and Blocks say that the bound by forests was recomputed, or the search over blocks repeated.
	Forests, Blocks bool
	// LowRank says that a dual point of low rank was recomputed at every pair.
	LowRank bool
	// RecheckedM says that automatic bounds M cut off no better graph.
	// GivenM says that a bound on each entry was taken as given.
	RecheckedM, GivenM bool

	// Model says that store.Verify checked a model against the certificate,
	// and ModelID that the model has the ID in result.json.
	Model, ModelID bool
}

func (c *verifier) scope() string {
	if c.Constraints.Only != nil {
		return "the given graph"
	}
	scope := fmt.Sprintf("every graph of at most %d edges", c.K)
	if candidates := c.Constraints.Candidates; candidates != nil {
		scope += fmt.Sprintf(" on the %d pairs whose correlation is at least %.4g in size",
			len(candidates.Pairs), candidates.LeastCorrelation)
		if partners := candidates.Partners; partners != nil {
			scope += fmt.Sprintf(", or is at least %.4g and among a variable's %d strongest",
				partners.LeastCorrelation, partners.Count)
		}
		if len(c.Constraints.Require) > 0 {
			scope += ", or on required ones,"
		}
	}
	if c.Constraints.Constrains() {
		scope += " that obeys the certificate's rules"
	}
	return scope
}

// String tells what was checked, a sentence or two to a line.
func (r Report) String() string {
	var text strings.Builder
	line := func(applies bool, sentence string) {
		if applies {
			text.WriteString(sentence + "\n")
		}
	}
	certified := r.Status != proof.Uncertified
	line(true, fmt.Sprintf("The %d edges obey the budget and the rules, and give the objective %.10g.",
		r.Edges, r.Objective))
	line(!certified, "The result is uncertified, so there is no lower bound to check.")
	line(certified, fmt.Sprintf("The lower bound %.10g holds for %s. The relative gap is %.2g, "+
		"and %g counts as optimal.",
		r.LowerBound, r.Scope, r.RelativeGap, r.Tolerance))
	// Rounding down keeps the claim true.
	line(certified, fmt.Sprintf("The proven share is %.1f%%.", math.Floor(1000*r.ProvenShare)/10))
	line(r.Status == proof.Optimal && r.LeastShare == 0, fmt.Sprintf("The certificate states no least_share, "+
		"so its status goes by the gap alone. A new result also needs a proven share of %g%%.", 100*proof.LeastShare))
	line(r.Factors > 0, "That is for the network given the loadings of its hidden factors. "+
		"Nothing is proven about the loadings.")
	line(r.Origin != "", "The covariance is that of the samples' "+r.Origin+".")
	line(r.Candidates, "The candidate pairs were worked out again from the covariance. "+
		"Nothing is proven about graphs with other pairs.")
	line(r.PricedBlocks > 0, fmt.Sprintf("Blocks of candidates, each with a tree of its own: %d.", r.PricedBlocks))
	line(r.RecheckedM, "The bounds M were rechecked. They cut off no better graph, "+
		"so the lower bound holds without them too.")
	line(r.GivenM, "M is taken as given: the lower bound holds within the bounds in bounds.npy, "+
		"and nothing shows that they cut off no better graph.")
	line(r.Points > 0, fmt.Sprintf("Dual points recomputed: %d.", r.Points))
	line(r.BaseMatrices > 0, fmt.Sprintf("Base matrices rechecked: %d.", r.BaseMatrices))
	line(r.Leaves > 0, fmt.Sprintf("Leaves, which cover every graph: %d.", r.Leaves))
	line(r.LowRank, "The dual point, a diagonal plus a matrix of low rank, "+
		"was recomputed at every pair from the factor of the covariance.")
	line(r.Forests, "No allowed graph has a cycle, so the gains of single edges add up. They were recomputed.")
	line(r.Blocks, "The verifier's own search over 2-connected blocks listed every graph that could be better.")
	line(r.Masters > 0, "Part of it rests on HiGHS: the cuts were recomputed from their dual points, "+
		"and HiGHS solved their master problem again.")
	line(r.Model, "The model's weights follow from the network and from the class means, which are taken as given.")
	line(r.ModelID, "The model has the ID that result.json gives.")
	line(r.Model && !r.ModelID, "result.json has no model_id, so nothing shows that the model is as it was trained.")
	return text.String()
}

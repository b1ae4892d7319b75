package pipeline

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table/ids"
)

// Network is a sparse precision matrix of named genes, with what is proven about it.
type Network struct {
	Cohort
	Log
	Protocol  Protocol `json:"protocol"`
	Estimator string   `json:"estimator"`
	Basis
	Fitted Fitted `json:"fitted"`
	// Genes names the variables of Estimate.
	Genes    []string           `json:"genes"`
	Estimate precision.Estimate `json:"estimate"`
	// LikelihoodLoss is, for each edge, the log-likelihood lost by dropping it alone, the regularizer included.
	// It is nil for a baseline. ExactLoss says whether it comes from refits or from an approximation.
	LikelihoodLoss []float64 `json:"likelihood_loss"`
	ExactLoss      bool      `json:"exact_loss"`
	Path           []Trial   `json:"path"`
	Scores         *Scores   `json:"scores,omitempty"`
	// Correlations has each edge's plain correlation, with any hidden factors left in.
	Correlations []float64 `json:"correlations"`
	// QValues has each edge's q-value, in the covariance that was fitted.
	QValues []float64 `json:"q_values"`
	// Pairs lists the genes that are expressed together. It is nil for a classifier's network.
	Pairs []Pair `json:"pairs,omitempty"`
	// Modules has each gene's module, numbered from 1 by size, or 0 for a gene without one.
	Modules []int `json:"modules"`
	Meaning
	// Hidden is nil unless factors were asked for. SuspectsFactors says that they should have been.
	Hidden          *Hidden `json:"hidden,omitempty"`
	SuspectsFactors bool    `json:"suspects_factors,omitempty"`
	// Tests has every gene of the table. It is nil without labels.
	Tests []GeneTest `json:"tests,omitempty"`
	// Units holds the subsamples that were computed, out of Protocol.Stability.
	Units []Unit `json:"units"`
	// Result holds the certificate. That of a baseline or a custom estimator states the objective and no bound.
	Result *precision.Result `json:"-"`
	// certifiedGenes names the variables of Result, which may be in another order than Genes.
	certifiedGenes []string
	// factors is what Hidden describes.
	factors *precision.Factors
}

// Basis says what a network was fitted to.
type Basis struct {
	// NormalScores says that each gene was replaced by the normal scores of its ranks, and Decorrelated that the
	// samples' own correlations were then taken out.
	NormalScores bool `json:"normal_scores"`
	Decorrelated bool `json:"decorrelated"`
	// EffectiveSamples is the number of independent samples that the table is worth.
	EffectiveSamples int `json:"effective_samples"`
	// Candidates counts the pairs that could be edges.
	Candidates int `json:"candidates"`
	// CandidatePartners is how many significant pairs each gene kept as candidates, or 0 if it kept all.
	CandidatePartners int `json:"candidate_partners,omitempty"`
}

// BasisOf describes a covariance of so many genes. Candidates is nil if all pairs could be edges.
func BasisOf(origin precision.Origin, genes, degreesOfFreedom int, candidates *precision.Candidates) Basis {
	b := Basis{
		NormalScores:     origin != precision.AsGiven,
		Decorrelated:     origin == precision.Decorrelated,
		EffectiveSamples: degreesOfFreedom + 1,
		Candidates:       matrix.CountPairs(genes),
	}
	if candidates != nil {
		b.Candidates = len(candidates.Pairs)
	}
	if candidates != nil && candidates.Partners != nil {
		b.CandidatePartners = candidates.Partners.Count
	}
	return b
}

// SaveCertificate writes the problem and the proof into a new folder.
func (n *Network) SaveCertificate(dir string) error {
	if n.Result == nil {
		return errs.Usage("the network has no certificate: save one that package pipeline returned")
	}
	return n.Result.SaveCertificate(dir, n.certifiedGenes)
}

// network runs the named estimator. Plain is the covariance of the task's genes as they were given.
// It may return a network together with ctx's error.
func (s *study) network(ctx context.Context, name string, estimator estimation.Estimator, t estimation.Task,
	plain *precision.Covariance) (*Network, error) {
	tests, err := s.testGenes()
	if err != nil {
		return nil, err
	}
	e, err := estimator.Fit(ctx, t)
	if e == nil {
		return nil, err
	}
	s.warnOfFit(t.Set, e)
	n := &Network{
		Cohort:         s.Cohort,
		Protocol:       s.protocol,
		Estimator:      name,
		Basis:          BasisOf(t.Covariance.Origin(), e.P, e.DegreesOfFreedom, e.Candidates),
		Fitted:         e.Fitted,
		Genes:          t.Names(),
		Estimate:       e.Estimate,
		Path:           e.Path,
		Tests:          tests,
		Correlations:   plain.Correlations(e.Graph()),
		Modules:        make([]int, e.P),
		Result:         e.Certified,
		certifiedGenes: t.Names(),
	}
	fitted := t.Covariance
	switch {
	case e.Hidden != nil:
		fitted = e.Hidden.Residual
		n.factors, n.Hidden = e.Hidden, s.describeFactors(e.Hidden, t.Set)
	case err == nil && s.protocol.Decorrelate == Off && t.Covariance.SuspectsFactors(t.Threads):
		n.SuspectsFactors = true
		s.log.Note("strong hidden factors seem to act on these genes, and would give false edges: "+
			"%s auto estimates them beside the network", option.Factors)
	}
	n.QValues = network.EdgeQValues(e.Graph(), e.P, e.DegreesOfFreedom, fitted.Entry)
	n.Log = s.log.Log
	if err != nil || !e.Searched {
		return n, err
	}
	n.LikelihoodLoss, n.ExactLoss, err = e.Certified.DropCosts(ctx)
	// The objective is −2/n times the log-likelihood, for n samples about their own mean.
	floats.Scale(float64(n.EffectiveSamples)/2, n.LikelihoodLoss)
	return n, err
}

func (s *study) warnOfFit(set *prepare.Set, e *estimation.Result) {
	s.log.AddAll(Log{Warnings: e.Warnings})
	if e.ActiveBounds > 0 {
		s.log.Warn("%d entries sit at their bound M, so the result depends on M", e.ActiveBounds)
	}
	if !s.protocol.Standardized {
		warnOfSmallVariances(set, e.Regularizer, s.log)
	}
}

// warnOfSmallVariances names the genes that a regularizer flattens only because of their units.
func warnOfSmallVariances(set *prepare.Set, r Regularizer, log *notes.Logger) {
	// From this ratio on, one value of the regularizer cannot suit all genes.
	const wideRatio = 100
	// A gene without edges has θ = 1/variance, which the regularizer holds down from M or √γ on.
	largestEntry := float64(r.Value)
	if r.Kind == precision.Ridge {
		largestEntry = math.Sqrt(largestEntry)
	}
	variances := set.Covariance.Variances()
	least, most := slices.Min(variances), slices.Max(variances)
	held := slices.DeleteFunc(lists.UpTo(len(variances)), func(g int) bool {
		return !(variances[g]*largestEntry < 1 && wideRatio*variances[g] < most)
	})
	if len(held) > 0 {
		log.Warn("the variances run from %.3g to %.3g, and the regularizer keeps edges from the %d genes with the "+
			"smallest, %s: give a correlation matrix, or leave out %s",
			least, most, len(held), ids.Some(lists.Pick(set.Names(), held)), option.NoStandardize)
	}
}

package store

import (
	"cmp"
	"math"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// checkFactors requires that every file has the certificate's hidden factors, and no others.
func checkFactors(dir string, claimed *NetworkResult, certified *pipeline.Network) error {
	count := len(certified.Hidden.Factors)
	if err := checkSummaries(filepath.Join(dir, resultFile), claimed, certified.Hidden); err != nil {
		return err
	}
	if count > 0 {
		if err := checkTable(dir, "loadings", certified.LoadingFrame()); err != nil {
			return err
		}
	}
	for _, name := range []string{"loadings", "factor_scores"} {
		err := checkIfPresent(dir, name, func(path string, got table.Frame) error {
			if factors := len(got) - 1; factors != count { // the first column names the rows
				return mismatch(path, "has %d factors, and the certificate %d", factors, count)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return checkBlend(dir, claimed)
}

// hiddenOf derives the factors' names, loadings and variance shares from the certificate.
func hiddenOf(c *proof.Certificate) *pipeline.Hidden {
	total := floats.Sum(covarianceOf(c).Variances())
	for _, loadings := range c.Loadings {
		total += floats.Dot(loadings, loadings)
	}
	hidden := &pipeline.Hidden{Factors: make([]pipeline.Factor, c.Factors)}
	for at, loadings := range c.Loadings {
		factor := &hidden.Factors[at]
		factor.Name = pipeline.FactorName(at)
		factor.VarianceShare = floats.Dot(loadings, loadings) / total
		factor.Loadings = loadings
	}
	return hidden
}

func checkSummaries(path string, claimed *NetworkResult, hidden *pipeline.Hidden) error {
	if len(claimed.HiddenFactors) != len(hidden.Factors) {
		return mismatch(path, "lists %d hidden_factors, and the certificate has %d",
			len(claimed.HiddenFactors), len(hidden.Factors))
	}
	for at, want := range hidden.Factors {
		got := claimed.HiddenFactors[at]
		if got.Name != want.Name || !(math.Abs(got.VarianceShare-want.VarianceShare) <= sumTolerance) {
			return mismatch(path, "gives %q a variance_share of %v, and the certificate gives %q one of %v",
				got.Name, got.VarianceShare, want.Name, want.VarianceShare)
		}
	}
	return nil
}

// checkBlend requires that result.json gives the blend of the best row of factor_path, or 0 if there is no such table.
func checkBlend(dir string, claimed *NetworkResult) error {
	blend := 0.0
	if claimed.Blend != nil {
		blend = *claimed.Blend
	}
	if blend != 0 && findTable(dir, "factor_path") == nil {
		return mismatch(dir, "has a blend in %s, and no table factor_path", resultFile)
	}
	return checkIfPresent(dir, "factor_path", func(path string, got table.Frame) error {
		blends, hasBlends := got.Series("blend")
		scores, hasScores := got.Series("score")
		if !hasBlends || !hasScores {
			return mismatch(path, "lacks the column blend or score")
		}
		chosen, least := 0.0, math.NaN()
		for row := range got.Rows() {
			if score := numberAt(scores, row); row == 0 || cmp.Less(score, least) {
				chosen, least = numberAt(blends, row), score
			}
		}
		if !agree(blend, chosen) {
			return mismatch(path, "chooses the blend %v, and %s gives %v", chosen, resultFile, blend)
		}
		return nil
	})
}

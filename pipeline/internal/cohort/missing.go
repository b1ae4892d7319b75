package cohort

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
)

// Missing says what to do about missing values. The zero value is MissingError.
type Missing string

// The ways to treat missing values. A value that is missing only outside training gets the training mean.
const (
	MissingError     Missing = "error"
	MissingDropGenes Missing = "drop-genes"
	MissingImpute    Missing = "impute"
	// MissingNone is MissingError, and also takes codes such as 0 and −999 for the numbers that they are.
	MissingNone Missing = "none"
)

// Allows reports whether a cell may be empty.
func (m Missing) Allows() bool { return m == MissingDropGenes || m == MissingImpute }

// Validate reports an unknown policy.
func (m Missing) Validate() error {
	if !slices.Contains([]Missing{"", MissingError, MissingDropGenes, MissingImpute, MissingNone}, m) {
		return errs.Usage("%s is %q; choose error, drop-genes, impute or none", option.Missing, m)
	}
	return nil
}

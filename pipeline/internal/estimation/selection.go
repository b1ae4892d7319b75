package estimation

// Selection is a way to tune. The zero value is SelectAuto.
type Selection string

// The ways to tune.
const (
	// SelectAuto is EBIC, except that a classifier's regularizer is chosen by inner cross-validation.
	SelectAuto Selection = "auto"
	SelectEBIC Selection = "ebic"
	// SelectHoldout scores by the likelihood of a third of the samples, or of Options.TuningData.
	SelectHoldout Selection = "holdout"
	// SelectCV scores by K-fold cross-validated likelihood.
	SelectCV Selection = "cv"
)

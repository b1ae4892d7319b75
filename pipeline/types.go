package pipeline

import (
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/metrics"
	"github.com/thetacut/thetacut/pipeline/internal/scoring"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/table"
)

// Each stage defines its own types. These are the ones that callers meet, and go doc on a stage's package under
// pipeline/internal describes them.

// A job's input.
type (
	Data        = cohort.Data
	Condition   = cohort.Condition
	Cohort      = cohort.Cohort
	Covariate   = cohort.Covariate
	Missing     = cohort.Missing
	SampleCheck = cohort.SampleCheck
	Replicates  = cohort.Replicates
	Confounder  = cohort.Confounder
)

// The estimators' settings and answers.
type (
	Constraints = estimation.Constraints
	NamedPair   = estimation.NamedPair
	Degrees     = estimation.Degrees
	Selection   = estimation.Selection
	Fitted      = estimation.Fitted
	Regularizer = estimation.Regularizer
	Trial       = estimation.Trial
	Estimator   = estimation.External
)

// How a classifier decides.
type (
	Threshold = training.Threshold
	Aim       = training.Aim
	Priors    = training.Priors
)

// A model, and what it makes of new samples.
type (
	Model            = scoring.Model
	Scatter          = scoring.Scatter
	PredictOptions   = scoring.Settings
	Combined         = scoring.Combined
	ScoredPart       = scoring.Part
	Agreement        = scoring.Agreement
	Predictor        = scoring.Predictor
	Predictions      = scoring.Predictions
	PredictionStream = scoring.PredictionStream
	Verdict          = scoring.Verdict
	Drift            = scoring.Drift
	Comparison       = scoring.Comparison
)

// How well a classifier does.
type (
	Metrics          = metrics.Metrics
	Interval         = metrics.Interval
	Figure           = metrics.Figure
	Figures          = metrics.Figures
	ClassPerformance = metrics.ClassPerformance
	Rival            = metrics.Rival
)

// What every result may hold.
type (
	Log            = notes.Log
	Number         = table.Number
	Association    = network.Association
	Pair           = network.Pair
	GeneSet        = network.GeneSet
	Enrichment     = network.Enrichment
	ModuleTrait    = network.ModuleTrait
	PairDifference = network.Difference
)

// The constants of package cohort.
const (
	MissingNone      = cohort.MissingNone
	MissingError     = cohort.MissingError
	MissingDropGenes = cohort.MissingDropGenes
	MissingImpute    = cohort.MissingImpute
)

// The constants of package estimation.
const (
	SelectAuto    = estimation.SelectAuto
	SelectEBIC    = estimation.SelectEBIC
	SelectHoldout = estimation.SelectHoldout
	SelectCV      = estimation.SelectCV
)

// The constants of package training.
const (
	AimProbability   = training.AimProbability
	AimSensitivity   = training.AimSensitivity
	AimSpecificity   = training.AimSpecificity
	SoleBlend        = training.SoleBlend
	LogLossCriterion = training.LogLossCriterion
)

// The constants of package scoring.
const (
	ModelVersion = scoring.ModelVersion
)

// NewData takes a table from one of the readers, and a sample sheet that may be nil.
func NewData(loaded *table.Loaded, sheet *table.Sheet) Data { return cohort.NewData(loaded, sheet) }

// ParseThreshold reads "0.3", "sensitivity=0.9" or "specificity=0.9".
func ParseThreshold(text string) (Threshold, error) { return training.ParseThreshold(text) }

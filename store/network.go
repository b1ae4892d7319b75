package store

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/format/graphml"
	"github.com/thetacut/thetacut/store/internal/report"
	"github.com/thetacut/thetacut/table"
)

// NetworkResult is the result.json of fit and train.
type NetworkResult struct {
	FormatVersion int    `json:"format_version"`
	Estimator     string `json:"estimator"`
	pipeline.Basis
	pipeline.Fitted
	*pipeline.Scores
	ExactLoss bool              `json:"likelihood_loss_is_exact"`
	Stability *StabilityResult  `json:"stability,omitempty"`
	Protocol  pipeline.Protocol `json:"protocol"`
	// Threshold is the probability from which a model calls the positive class. It is nil in a result of fit.
	Threshold *pipeline.Number `json:"threshold,omitempty"`
	// ModelID identifies the model, and is also in its predictions. It is empty in a result of fit.
	ModelID     string                `json:"model_id,omitempty"`
	Confounders []pipeline.Confounder `json:"confounders,omitempty"`
	// HiddenFactors describes each of the Factors. CertificateScope says what the proof covers, if not every graph.
	HiddenFactors    []pipeline.FactorSummary `json:"hidden_factors,omitempty"`
	CertificateScope string                   `json:"certificate_scope,omitempty"`
	// Blend is the weight of the sample covariance in the test likelihood. It is nil unless factors were asked for.
	Blend *float64 `json:"blend,omitempty"`
}

// scopeOf says what the proof covers. It is empty if that is every graph within the budget and the constraints.
func scopeOf(factors int, candidates pipeline.Candidates) string {
	var parts []string
	if factors > 0 {
		parts = append(parts, "the network given the loadings of its hidden factors")
	}
	if candidates == pipeline.SignificantPairs {
		parts = append(parts, "graphs whose edges are among the candidate pairs")
	}
	return strings.Join(parts, ", and ")
}

// StabilityResult counts the subsamples behind the column stability, and those that could not be fitted.
type StabilityResult struct {
	Subsamples int `json:"subsamples"`
	Failed     int `json:"failed"`
}

// SaveNetwork saves what pipeline.Fit or pipeline.FitCovariance returned.
func (o *Output) SaveNetwork(n *pipeline.Network, jobErr error) error {
	if n == nil || jobErr != nil && !isInterruption(jobErr) {
		return o.failure(jobErr)
	}
	if err := o.checkWhole(len(n.Units), n.Protocol.Stability, jobErr); err != nil {
		return err
	}
	return o.saveNetwork(jobFit, n, nil, jobErr, func(f *folder.Folder) {
		f.Do(certificateFolder, n.SaveCertificate)
		o.addShard(f, shard{Run: o.runInfo(jobErr != nil), Network: n})
	})
}

// SaveModel saves what pipeline.Train returned.
func (o *Output) SaveModel(t *pipeline.Trained, jobErr error) error {
	if t == nil || jobErr != nil && !isInterruption(jobErr) {
		return o.failure(jobErr)
	}
	return o.saveNetwork(jobTrain, t.Network, t.Model, jobErr, func(f *folder.Folder) {
		f.Do(certificateFolder, t.Network.SaveCertificate)
		folder.WriteJSON(f, modelFile, t.Model)
		f.Table(predictionsTable, t.Predictions.Frame(t.Model))
	})
}

// saveNetwork writes the files that every network has, and calls addOthers for the rest. The model may be nil.
func (o *Output) saveNetwork(job string, n *pipeline.Network, model *pipeline.Model, interruption error,
	addOthers func(*folder.Folder)) error {
	n.Replay(o.run.Log)
	o.run.noteMatrices(n.Fitted.Matrices)
	result := NetworkResult{
		FormatVersion:    folder.FormatVersion,
		Estimator:        n.Estimator,
		Basis:            n.Basis,
		Fitted:           n.Fitted,
		Scores:           n.Scores,
		ExactLoss:        n.ExactLoss,
		Protocol:         n.Protocol,
		Confounders:      n.Confounders,
		HiddenFactors:    n.Hidden.Summaries(),
		CertificateScope: scopeOf(n.Fitted.Factors, n.Protocol.Candidates),
	}
	if n.Hidden != nil {
		result.Blend = &n.Hidden.Blend
	}
	if model != nil {
		result.Threshold = new(model.Threshold())
		result.ModelID = model.ID()
	}
	shares, failed := n.Stability()
	if shares != nil {
		result.Stability = &StabilityResult{len(n.Units), failed}
	}
	if failed > 0 {
		o.run.Log(fmt.Sprintf("%d of %d subsamples could not be fitted, and are left out of the stability",
			failed, len(n.Units)), true)
	}
	info := o.runInfo(interruption != nil)
	err := o.publish(job, interruption, func(f *folder.Folder) {
		folder.WriteJSON(f, resultFile, result)
		addNetworkTables(f, n)
		if n.Tests != nil {
			f.Table("genes", n.GeneFrame(model))
		}
		addOthers(f)
		addMultiQC(f, info, report.NetworkMultiQC(o.name(), n))
		o.addReport(f, func() ([]report.File, error) { return report.Network(info, n, model) })
	})
	if err == nil {
		o.summarize(report.NetworkText(info, n) + report.ModelText(model))
	}
	return err
}

// addSamples writes no table for a covariance.
func addSamples(f *folder.Folder, c pipeline.Cohort) {
	if c.Checks != nil {
		f.Table(samplesTable, c.SampleFrame())
	}
}

func addNetworkTables(f *folder.Folder, n *pipeline.Network) {
	nodes := n.NodeFrame()
	edges := n.EdgeFrame()
	f.Table("edges", edges)
	f.Table("nodes", nodes)
	if n.Pairs != nil {
		f.Table("pairs", n.PairFrame())
	}
	f.Table("path", n.PathFrame())
	addSamples(f, n.Cohort)
	f.Table("modules", n.ModuleFrame())
	if n.Memberships != nil && len(n.Samples) > 0 {
		f.Table("module_scores", n.ModuleScoreFrame())
		f.Table("module_traits", n.ModuleTraitFrame())
	}
	if n.Protocol.GeneSets > 0 {
		f.Table("enrichment", n.EnrichmentFrame())
	}
	if n.Contrast != nil {
		f.Table("differences", n.DifferenceFrame())
	}
	if n.Hidden != nil {
		f.Table("loadings", n.LoadingFrame())
		f.Table("factor_path", n.FactorPathFrame())
		if len(n.Samples) > 0 {
			f.Table("factor_scores", n.FactorScoreFrame())
		}
	}
	// Layouts and community finders need weights that are not negative.
	weights := make([]float64, len(n.Estimate.Edges))
	for at, e := range n.Estimate.Edges {
		weights[at] = math.Abs(n.Estimate.PartialCorrelation(e))
	}
	weighted := append(slices.Clip(edges), table.FloatSeries("weight", weights))
	var whole table.Frame
	if scope := scopeOf(n.Fitted.Factors, n.Protocol.Candidates); scope != "" {
		whole = table.Frame{
			table.IntSeries("factors", []int{n.Fitted.Factors}),
			table.TextSeries("certificate_scope", []string{scope}),
		}
	}
	f.Write(graphFile, func(w io.Writer) error { return graphml.Write(w, whole, nodes, weighted) })
}

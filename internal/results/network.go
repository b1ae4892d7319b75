package results

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/thetacut/thetacut/internal/format/graphml"
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

const (
	certificateFolder = "certificate"
	modelFile         = "model.json"
)

type networkResult struct {
	FormatVersion int    `json:"format_version"`
	Estimator     string `json:"estimator"`
	pipeline.Fitted
	*pipeline.Scores
	ExactLoss bool              `json:"likelihood_loss_is_exact"`
	Stability *stabilityResult  `json:"stability,omitempty"`
	Protocol  pipeline.Protocol `json:"protocol"`
}

type stabilityResult struct {
	Subsamples int `json:"subsamples"`
	Failed     int `json:"failed"`
}

// Network writes the files of fit. A network that was read back from a shard takes its certificate from that folder.
func (f *Folder) Network(n *pipeline.Network, shard string) {
	result := networkResult{FormatVersion, n.Estimator, n.Fitted, n.Scores, n.ExactLoss, nil, n.Protocol}
	nodes, edges := nodeFrame(n.Genes, n.Estimate), edgeFrame(n.Genes, n.Estimate)
	if n.LikelihoodLoss != nil {
		edges = append(edges, frame.Float("likelihood_loss", n.LikelihoodLoss))
	}
	if shares, failed := n.Stability(); shares != nil {
		result.Stability, edges = &stabilityResult{len(n.Units), failed}, append(edges, frame.Float("stability", shares))
	}
	WriteJSON(f, resultFile, result)
	f.Table("edges", edges)
	f.Table("nodes", nodes)
	f.Table("path", frame.Frame{
		texts("criterion", n.Path, func(t pipeline.Trial) string { return t.Criterion }),
		numbers("value", n.Path, func(t pipeline.Trial) pipeline.Number { return t.Value }),
		counts("edges", n.Path, func(t pipeline.Trial) int { return t.Edges }),
		numbers("score", n.Path, func(t pipeline.Trial) pipeline.Number { return t.Score }),
	})
	f.Do(certificateFolder, func(path string) error {
		if n.Result == nil {
			return os.CopyFS(path, os.DirFS(filepath.Join(shard, certificateFolder)))
		}
		return n.Result.SaveCertificate(path, n.Genes)
	})
	// Layouts and community finders need weights that are not negative.
	weight := numbers("weight", n.Estimate.Edges, func(e precision.Edge) float64 { return math.Abs(n.Estimate.PartialCorrelation(e)) })
	f.write("network.graphml", func(w io.Writer) error { return graphml.Write(w, nodes, append(slices.Clip(edges), weight)) })
}

func nodeFrame(genes []string, e precision.Estimate) frame.Frame {
	degrees := make([]int, len(genes))
	for _, edge := range e.Edges {
		degrees[edge.I]++
		degrees[edge.J]++
	}
	return frame.Frame{frame.Text("name", genes), frame.Float("precision", e.Diagonal), frame.Int("degree", degrees)}
}

func edgeFrame(genes []string, e precision.Estimate) frame.Frame {
	return frame.Frame{
		texts("from", e.Edges, func(edge precision.Edge) string { return genes[edge.I] }),
		texts("to", e.Edges, func(edge precision.Edge) string { return genes[edge.J] }),
		numbers("precision", e.Edges, func(edge precision.Edge) float64 { return edge.Precision }),
		numbers("partial_correlation", e.Edges, e.PartialCorrelation),
	}
}

// Trained writes the files of train.
func (f *Folder) Trained(t *pipeline.Trained) {
	WriteJSON(f, modelFile, t.Model)
	f.Network(t.Network, "")
	f.Table("predictions", PredictionFrame(t.Model.Classes, t.Predictions))
}

// ModelPath returns the model's file, given either that or the folder that train wrote.
func ModelPath(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return filepath.Join(path, modelFile)
	}
	return path
}

// ReadModel reads and checks a saved model.
func ReadModel(path string) (*pipeline.Model, error) {
	model := &pipeline.Model{}
	if err := readJSON(ModelPath(path), model); err != nil {
		return nil, err
	}
	if err := model.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", ModelPath(path), err)
	}
	return model, nil
}

// Verdict writes the result.json of predict.
func (f *Folder) Verdict(model *pipeline.Model, v *pipeline.Verdict) {
	WriteJSON(f, resultFile, struct {
		FormatVersion int      `json:"format_version"`
		Samples       int      `json:"samples"`
		Classes       []string `json:"classes"`
		Predicted     []int    `json:"predicted"`
		Positive      string   `json:"positive"`
		Labelled      int      `json:"labelled"`
		*pipeline.Metrics
	}{FormatVersion, v.Samples, model.Classes, v.Predicted, v.Positive, v.Labelled, v.Metrics})
}

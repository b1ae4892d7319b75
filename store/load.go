package store

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/table"
)

// The entries of a result folder, besides its tables and its report.
const (
	resultFile        = folder.ResultFile
	modelFile         = "model.json"
	graphFile         = "network.graphml"
	certificateFolder = "certificate"
	certificateFile   = certificateFolder + "/certificate.json"
	predictionsTable  = "predictions"
	samplesTable      = "samples"
)

// The jobs, as run.json names them.
const (
	jobEvaluate = "evaluate"
	jobFit      = "fit"
	jobTrain    = "train"
	jobPredict  = "predict"
	jobSimulate = "simulate"
	jobMerge    = "merge"
)

// Result is a saved result. One of Evaluation, Network and Prediction is set, except in a simulation.
type Result struct {
	Dir        string
	Record     Record
	Evaluation *EvaluationResult
	Network    *NetworkResult
	Prediction *PredictionResult
	// Model is set beside Network in a result of train.
	Model *pipeline.Model
}

// Load reads a result folder. It does not check the proof, which Verify does.
func Load(dir string) (*Result, error) {
	if err := objects.CheckPath(dir); err != nil {
		return nil, err
	}
	record, err := readRecord(dir)
	if err != nil {
		return nil, err
	}
	r := &Result{Dir: dir, Record: record}
	path := input.Join(dir, resultFile)
	switch {
	case record.Job == jobSimulate:
	case slices.Contains(record.Files, graphFile):
		r.Network, _, err = readUpgraded(path, upgradeNetwork)
	case findTable(dir, "splits") != nil:
		r.Evaluation, _, err = readUpgraded(path, upgradeEvaluation)
	default:
		r.Prediction, _, err = readUpgraded(path, upgradePrediction)
	}
	if err == nil && slices.Contains(record.Files, modelFile) {
		r.Model, err = LoadModel(dir)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// modelPath returns the model's file, given either that or the folder that train wrote.
func modelPath(path string) string {
	if input.IsFolder(path) {
		return input.Join(path, modelFile)
	}
	return path
}

// LoadModel reads and checks a model, given its folder or its model.json.
func LoadModel(path string) (*pipeline.Model, error) {
	if err := objects.CheckPath(path); err != nil {
		return nil, err
	}
	model, _, err := readModel(modelPath(path))
	return model, err
}

func readModel(path string) (*pipeline.Model, storedFile, error) {
	model, file, err := readUpgraded(path, upgradeModel)
	if err != nil {
		return nil, file, err
	}
	if err := model.Validate(); err != nil {
		return nil, file, fmt.Errorf("%s: %w", path, err)
	}
	return model, file, nil
}

// findTable returns the table's file in each format that the folder has it in.
func findTable(dir, name string) (paths []string) {
	for _, format := range Formats() {
		if path := input.Join(dir, name+"."+string(format)); folder.Exists(path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// Table reads one of the result's tables, such as "edges", "nodes", "splits" or "predictions", with the same types from
// every format. In an incremental result, each part has its own: "predictions/day=1/part-0".
func (r *Result) Table(name string) (table.Frame, error) {
	paths := findTable(r.Dir, name)
	if paths == nil {
		return nil, errs.Data("%s has no table %s; it holds %v", r.Dir, name, r.Record.Files)
	}
	return readFrame(paths[0])
}

// columnKinds lists the result columns that do not hold real numbers. TSV keeps no types, so a reader needs this.
// A column of text that is missing here makes its table count as damaged, in every format.
var columnKinds = map[table.Kind][]string{
	table.KindText: {"against_predicted", "class", "column", "criterion", "estimator", "from", "gene", "group",
		"highest", "model_id", "name", "part", "predicted", "regularizer", "sample", "set", "status", "to",
		"top_genes"},
	table.KindInt: {"degree", "differences", "edges", "factors", "fn", "fp", "genes", "k", "kept", "module", "overlap",
		"permutation", "set_size", "size", "split", "tn", "tp"},
	table.KindBool: {"edge", "failed", "in_training", "outlier", "used"},
}

func readFrame(path string) (table.Frame, error) {
	frame, err := input.ReadFrame(path)
	if err != nil {
		return nil, err
	}
	for at, series := range frame {
		// Every other table counts its genes, and this one names them.
		namesGenes := strings.HasPrefix(filepath.Base(path), "enrichment.") && series.Name == "genes"
		if series.Kind != table.KindText || slices.Contains(columnKinds[table.KindText], series.Name) || namesGenes {
			continue
		}
		frame[at], err = parseSeries(series)
		if err != nil {
			return nil, errs.Data("%s is damaged, so write it again: %w", path, err)
		}
	}
	return frame, nil
}

func parseSeries(text table.Series) (table.Series, error) {
	if slices.Contains(columnKinds[table.KindBool], text.Name) {
		return parseBools(text)
	}
	whole := slices.Contains(columnKinds[table.KindInt], text.Name)
	var ints []int
	var floats []float64
	for row, cell := range text.Texts {
		value, err := strconv.ParseFloat(cell, 64)
		if cell == "" && !whole {
			value = math.NaN()
			err = nil
		}
		if err != nil || whole && value != math.Trunc(value) {
			return text, fmt.Errorf("row %d has %q in the column %s", row+1, cell, text.Name)
		}
		ints = append(ints, int(value))
		floats = append(floats, value)
	}
	if whole {
		return table.IntSeries(text.Name, ints), nil
	}
	return table.FloatSeries(text.Name, floats), nil
}

func parseBools(text table.Series) (table.Series, error) {
	bools := make([]bool, len(text.Texts))
	for row, cell := range text.Texts {
		var err error
		bools[row], err = strconv.ParseBool(cell)
		if err != nil {
			return text, fmt.Errorf("row %d has %q in the column %s", row+1, cell, text.Name)
		}
	}
	return table.BoolSeries(text.Name, bools), nil
}

// Estimate returns the precision matrix of a network, and the genes that its indices stand for.
func (r *Result) Estimate() (estimate precision.Estimate, genes []string, err error) {
	nodes, err := r.Table("nodes")
	if err != nil {
		return estimate, nil, err
	}
	edges, err := r.Table("edges")
	if err != nil {
		return estimate, nil, err
	}
	names, _ := nodes.Series("name")
	diagonal, _ := nodes.Series("precision")
	from, _ := edges.Series("from")
	to, _ := edges.Series("to")
	values, _ := edges.Series("precision")
	damaged := errs.Data("the edges and nodes of %s do not fit together, so write it again", r.Dir)
	if len(names.Texts) == 0 || len(diagonal.Floats) != len(names.Texts) ||
		len(from.Texts) != edges.Rows() || len(to.Texts) != edges.Rows() || len(values.Floats) != edges.Rows() {
		return estimate, nil, damaged
	}
	index := make(map[string]int, len(names.Texts))
	for i, name := range names.Texts {
		index[name] = i
	}
	estimate = precision.Estimate{Diagonal: diagonal.Floats, Edges: make([]precision.Edge, edges.Rows())}
	for at, value := range values.Floats {
		i, hasFirst := index[from.Texts[at]]
		j, hasSecond := index[to.Texts[at]]
		if !hasFirst || !hasSecond || i >= j {
			return precision.Estimate{}, nil, damaged
		}
		estimate.Edges[at] = precision.Edge{I: i, J: j, Precision: value}
	}
	return estimate, names.Texts, nil
}

package store

// This file is the only place that knows what earlier releases wrote. Each stored file is upgraded in memory as it is
// read, so that all other code sees the current format. The file itself is never changed.
//
// Releases 1 and 2 both wrote format_version 1 into most files, and none into run.json. So the version only says
// whether a file is old, and each step below goes by the keys that the file lacks.
//
// To add a field to the format, give it its value for old files in the upgrade function of its file. There is nothing
// to do if the zero value is right. A new field of a model must also be omitempty or omitzero, or it would change the
// ID of every stored model.

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/jsonkeys"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/table"
)

// storedFile is a JSON file as it was written, before any upgrade.
type storedFile struct {
	version int
	keys    map[string]json.RawMessage
}

func (f storedFile) isOld() bool { return f.version < folder.FormatVersion }

func (f storedFile) lacks(key string) bool { return f.keys[key] == nil }

// readStored decodes a file that must state its format version.
func readStored[Content any](path string, into *Content) (storedFile, error) {
	var file storedFile
	data, err := folder.ReadRawJSON(path, into)
	if err != nil {
		return file, err
	}
	if json.Unmarshal(data, &file.keys) != nil ||
		json.Unmarshal(file.keys["format_version"], &file.version) != nil || file.version < 1 {
		return file, errs.Data("%s is damaged, so write it again: it has no valid format_version", path)
	}
	return file, nil
}

// readUpgraded decodes a file, and calls upgrade if the file is old.
func readUpgraded[Content any](path string, upgrade func(*Content, storedFile)) (*Content, storedFile, error) {
	content := new(Content)
	file, err := readStored(path, content)
	if err != nil {
		return nil, file, err
	}
	if file.isOld() {
		upgrade(content, file)
	}
	return content, file, nil
}

// readRecord reads and upgrades a result's run.json.
func readRecord(dir string) (Record, error) {
	var record Record
	err := folder.ReadJSON(input.Join(dir, folder.RunFile), &record)
	if err != nil || record.FormatVersion == folder.FormatVersion {
		return record, err
	}
	record.FormatVersion = folder.FormatVersion
	if record.InnerFiles == nil {
		record.InnerFiles = findInnerFiles(dir)
	}
	return record, nil
}

// findInnerFiles lists the files that release 1 wrote into a result's subfolders, since its run.json does not.
// If a list cannot be read, its files count as the user's, and so the folder is not replaced.
func findInnerFiles(dir string) []string {
	names := []string{certificateFile}
	for _, plot := range []string{"auc", "bound", "calibration", "mcc", "network", "regularizer", "roc", "tuning"} {
		names = append(names, "plots/"+plot+".svg")
	}
	var certificate proof.Certificate
	_ = folder.ReadJSON(input.Join(dir, certificateFile), &certificate)
	for name := range certificate.Files {
		names = append(names, certificateFolder+"/"+name)
	}
	var list ledger
	_ = folder.ReadJSON(input.Join(dir, folder.PartsFile), &list)
	for _, part := range list.Parts {
		names = append(names, part.Output)
	}
	slices.Sort(names)
	return slices.DeleteFunc(names, func(name string) bool { return !folder.Exists(input.Join(dir, name)) })
}

// upgradeNetwork and the next two make the figures that release 1 did not store undefined, where they would read as 0.
func upgradeNetwork(r *NetworkResult, file storedFile) {
	r.FormatVersion = folder.FormatVersion
	if file.lacks("gap_tolerance") {
		r.GapTolerance = table.Undefined()
	}
	r.Basis = plainBasis(r.Fitted)
}

// plainBasis is that of every old network. Release 1 had no degrees of freedom, and counted all samples.
func plainBasis(f pipeline.Fitted) pipeline.Basis {
	return pipeline.BasisOf(precision.AsGiven, f.P, cmp.Or(f.DegreesOfFreedom, f.N-1), nil)
}

// upgradeCertificate takes what an old certificate lacks from its result, which it completes in turn.
func upgradeCertificate(c *proof.Certificate, f *pipeline.Fitted) {
	c.Kind = cmp.Or(c.Kind, proof.Kind(f.BoundKind))
	f.DegreesOfFreedom = cmp.Or(f.DegreesOfFreedom, f.N-1)
	c.DegreesOfFreedom = f.DegreesOfFreedom
}

func upgradeEvaluation(r *EvaluationResult, file storedFile) {
	r.FormatVersion = folder.FormatVersion
	if file.lacks("threshold") {
		null := table.Undefined()
		unknown := pipeline.Figure{Mean: null, SE: null, Low: null, High: null}
		r.Threshold = null
		for at := range r.Estimators {
			e := &r.Estimators[at]
			e.PPV, e.NPV, e.LogLoss, e.Brier, e.Threshold = unknown, unknown, unknown, unknown, unknown
		}
		for at := range r.Differences {
			d := &r.Differences[at]
			d.PPV, d.NPV, d.LogLoss, d.Brier = unknown, unknown, unknown, unknown
		}
	}
}

func upgradePrediction(r *PredictionResult, file storedFile) {
	r.FormatVersion = folder.FormatVersion
	if file.lacks("threshold") {
		null := table.Undefined()
		r.Threshold = null
		if r.Metrics != nil {
			r.PPV, r.NPV, r.LogLoss, r.Brier = null, null, null, null
		}
	}
}

// upgradeModel keeps the ID that release 2 gave the model, because stored results and predictions carry it.
func upgradeModel(m *pipeline.Model, file storedFile) {
	// Release 1 did not store a gene's column in the training table. Prediction does not use it, but the ID covers it.
	var recipe struct {
		Genes []struct {
			Column *int `json:"column"`
		} `json:"genes"`
	}
	_ = jsonkeys.Unmarshal(file.keys["recipe"], &recipe) // Validate reports a model without a recipe
	for at, gene := range recipe.Genes {
		if gene.Column == nil {
			m.Recipe.Genes[at].Column = -1
		}
	}
	id := m.ID()

	// A step that changes the model belongs below this line, where it cannot change the ID.
	m.FormatVersion = pipeline.ModelVersion
	// Release 1 did not measure the scatter. Standardized genes have a typical distance of about 1.
	m.Scatter = cmp.Or(m.Scatter, pipeline.Scatter{Samples: 30, Typical: 1, Limit: 3})
	m.KeepID(id)
}

func upgradeShard(s *shard, _ storedFile) {
	s.FormatVersion = folder.FormatVersion
	// Release 1 had the plain rule only, and tuned it by another criterion.
	if e := s.Evaluation; e != nil && e.Protocol.Classifier == nil {
		e.Protocol.Classifier = &pipeline.ClassifierProtocol{
			Blends:    []float64{0},
			Criterion: "the separation of the classes",
		}
	}
	if s.Evaluation != nil {
		upgradeProtocol(&s.Evaluation.Protocol)
	} else if s.Network != nil {
		upgradeProtocol(&s.Network.Protocol)
	}
	// Release 2 did not say whether the factors had been tested, and recorded only the columns that passed the test.
	if n := s.Network; n != nil && n.Hidden != nil {
		hasColumns := func(f pipeline.Factor) bool { return len(f.Columns) > 0 }
		n.Hidden.Tested = n.Hidden.Tested || slices.ContainsFunc(n.Hidden.Factors, hasColumns)
	}
}

// upgradeProtocol states the only replicates that an old job knew, which were those of a given column.
func upgradeProtocol(p *pipeline.Protocol) {
	if p.Group != "" {
		p.Replicates = &pipeline.Replicates{Columns: []string{p.Group}}
	}
}

// upgradeMerged fills in what an old shard's network and its certificate lack, each from the other.
// The merged result then passes every check of a new one.
func upgradeMerged(n *pipeline.Network, c *proof.Certificate) {
	if c.FormatVersion == proof.FormatVersion {
		return
	}
	upgradeCertificate(c, &n.Fitted)
	n.Basis = plainBasis(n.Fitted)
	n.QValues = certifiedNetwork(c).QValues
	n.Fitted.GapTolerance = pipeline.Number(c.Tolerance)
	if n.Modules == nil {
		n.Modules = network.GraphModules(n.Estimate)
		n.Correlations = certifiedNetwork(c).Correlations
	}
}

// upgradeClaims excuses an old result from stating what its release did not write. It takes each such value from
// the file that it would be compared with. A new result is excused from nothing, and cannot mix in an old file.
func upgradeClaims(c *claims, result, certificate, model storedFile) error {
	if certificate.isOld() != result.isOld() || c.model != nil && model.isOld() != result.isOld() {
		return mismatch(resultFile, "has a format_version that does not go with those of the other files")
	}
	if !result.isOld() {
		// The other keys need no such test, since each is compared with another file.
		if certificate.lacks("least_share") {
			return mismatch(certificateFile, "has no least_share")
		}
		return nil
	}
	r := c.result
	c.optionalColumns = []string{"q_value"}
	if !r.GapTolerance.Defined() {
		c.optionalColumns = append(c.optionalColumns, "correlation", "strength")
		// Release 1, which had no degrees of freedom either, stated the tolerance in the certificate alone.
		r.GapTolerance = precision.DefaultGap
		if r.DegreesOfFreedom == 0 {
			r.GapTolerance = pipeline.Number(c.certificate.Tolerance)
		}
	}
	upgradeCertificate(c.certificate, &r.Fitted)
	if m := c.model; m != nil {
		r.ModelID = cmp.Or(r.ModelID, m.ID())
		r.Threshold = cmp.Or(r.Threshold, new(m.Threshold()))
		r.Protocol.Classifier = cmp.Or(r.Protocol.Classifier, &pipeline.ClassifierProtocol{Threshold: m.Aimed})
	}
	return nil
}

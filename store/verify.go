package store

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/table"
)

func mismatch(path, format string, args ...any) error {
	return errs.Unverified("%s %s", path, fmt.Sprintf(format, args...))
}

// Verify rechecks the certificate of a saved network or model, and checks that the folder's other files agree with it.
// An error that is the result's fault matches certificate.ErrFault.
func Verify(ctx context.Context, dir string) (report certificate.Report, err error) {
	err = folder.WithLocal(dir, func(local string) (err error) {
		report, err = verifyLocal(ctx, local)
		return err
	})
	return report, err
}

// claims is what the JSON files of a network's folder state.
type claims struct {
	result      *NetworkResult
	certificate *proof.Certificate
	// model is nil in a result of fit. statesModelID says that result.json has its ID.
	model         *pipeline.Model
	statesModelID bool
	// optionalColumns may be absent from the tables edges and nodes. If they are present, they are checked.
	optionalColumns []string
}

func readClaims(dir string) (*claims, error) {
	loaded, err := proof.Load(filepath.Join(dir, certificateFolder), runtime.GOMAXPROCS(0))
	if err != nil {
		return nil, err
	}
	c := &claims{certificate: loaded}
	var result, model storedFile
	certificate, err := readStored(filepath.Join(dir, certificateFile), &struct{}{})
	if err == nil {
		c.result, result, err = readUpgraded(filepath.Join(dir, resultFile), upgradeNetwork)
	}
	if path := filepath.Join(dir, modelFile); err == nil && folder.Exists(path) {
		c.model, model, err = readModel(path)
	}
	if err != nil {
		return nil, mismatch(dir, "has a file that cannot be read: %v", err)
	}
	c.statesModelID = c.result.ModelID != ""
	return c, upgradeClaims(c, result, certificate, model)
}

func verifyLocal(ctx context.Context, dir string) (certificate.Report, error) {
	if !isNetwork(dir) {
		return certificate.Report{}, errs.Data("%s holds no certificate: name a folder that fit or train wrote", dir)
	}
	claimed, err := readClaims(dir)
	if err != nil {
		return certificate.Report{}, err
	}
	report, err := certificate.Check(ctx, claimed.certificate)
	if err != nil {
		return certificate.Report{}, err
	}
	if err := checkFiles(dir, claimed); err != nil {
		return certificate.Report{}, err
	}
	report.Model, report.ModelID = claimed.model != nil, claimed.statesModelID
	return report, nil
}

// isNetwork reports whether fit or train wrote the folder. Any of three signs is enough, so that a result that has lost
// its certificate is reported as damaged.
func isNetwork(dir string) bool {
	record, _ := readRecord(dir) // without it, the other two signs decide
	return record.Job == jobFit || record.Job == jobTrain ||
		folder.Exists(filepath.Join(dir, certificateFolder)) || folder.Exists(filepath.Join(dir, graphFile))
}

// checkFiles requires that the folder's other files say what the certificate does.
func checkFiles(dir string, claimed *claims) error {
	c := claimed.certificate
	if len(c.Names) != c.P {
		return mismatch(certificateFolder, "does not name the genes")
	}
	if err := checkResult(filepath.Join(dir, resultFile), claimed.result, c); err != nil {
		return err
	}
	certified, err := certifiedInOrder(dir, c)
	if err != nil {
		return err
	}
	if err := checkTable(dir, "edges", certified.EdgeFrame(), claimed.optionalColumns...); err != nil {
		return err
	}
	if err := checkTable(dir, "nodes", certified.NodeFrame(), claimed.optionalColumns...); err != nil {
		return err
	}
	if err := checkPairs(dir, c); err != nil {
		return err
	}
	if err := checkFactors(dir, claimed.result, certified); err != nil {
		return err
	}
	return checkModel(dir, claimed)
}

// certifiedNetwork returns as much of the network as the certificate determines.
func certifiedNetwork(c *proof.Certificate) *pipeline.Network {
	n := &pipeline.Network{Genes: c.Names, Estimate: estimateOf(c), Hidden: hiddenOf(c)}
	graph := n.Estimate.Graph()
	n.QValues = network.EdgeQValues(graph, c.P, c.DegreesOfFreedom, covarianceOf(c).At)
	// The covariance of normal scores does not tell the plain correlations.
	if c.Origin == proof.AsGiven {
		n.Correlations = covariance.Correlations(covarianceOf(c), c.Loadings, graph)
	}
	return n
}

// certifiedInOrder is certifiedNetwork with the genes in the order of the table nodes.
func certifiedInOrder(dir string, c *proof.Certificate) (*pipeline.Network, error) {
	places := map[string]int{}
	err := checkIfPresent(dir, "nodes", func(_ string, nodes table.Frame) error {
		names, _ := nodes.Series("name")
		places = lists.Places(names.Texts)
		return nil
	})
	certified := certifiedNetwork(c)
	// A name that the table lacks gets some place, and the comparison of the tables then reports it.
	certified.OrderGenes(lists.Map(c.Names, func(name string) int { return places[name] }))
	return certified, err
}

func estimateOf(c *proof.Certificate) precision.Estimate {
	estimate := precision.Estimate{Diagonal: c.Diagonal}
	for _, e := range c.Edges {
		estimate.Edges = append(estimate.Edges, precision.Edge{I: e.I, J: e.J, Precision: e.Value})
	}
	return estimate
}

func covarianceOf(c *proof.Certificate) covariance.Matrix {
	if c.Samples != nil {
		return *c.Samples
	}
	return covariance.Dense{S: c.S}
}

// These allow for the rounding of another processor. The first is relative, and is for the value of one formula.
// The second is for a sum of many terms.
const formulaTolerance, sumTolerance = 1e-12, 1e-9

// agree reports whether two figures are equal up to rounding.
func agree(a, b float64) bool {
	// The tolerance goes by the smaller figure. By the larger one, anything would agree with infinity.
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= formulaTolerance*min(math.Abs(a), math.Abs(b))
}

// agreeIn is agree for the values of a column.
func agreeIn(column string, a, b float64) bool {
	// The tail of a distribution magnifies the rounding of a partial correlation, most of all among copies of a gene.
	const tailTolerance = 1e-4
	switch column {
	case "correlation", "adjusted_correlation", "strength":
		// A sum of terms of size up to 1 can be tiny beside its rounding error.
		return agree(a, b) || math.Abs(a-b) <= sumTolerance
	case "q_value":
		return math.Abs(a-b) <= tailTolerance*min(a, b)
	}
	return agree(a, b)
}

// checkTable requires that the folder has the named table with the wanted columns. The optional ones may be absent.
func checkTable(dir, name string, want table.Frame, optional ...string) error {
	if findTable(dir, name) == nil {
		return mismatch(dir, "has no table %s", name)
	}
	return checkIfPresent(dir, name, func(path string, got table.Frame) error {
		return compareTable(path, got, want, optional...)
	})
}

// checkIfPresent checks a table in each format that the folder has it in. The columns of TSV and workbooks are text.
func checkIfPresent(dir, name string, check func(path string, got table.Frame) error) error {
	for _, path := range findTable(dir, name) {
		got, err := input.ReadFrame(path)
		if err != nil {
			return mismatch(path, "cannot be read: %v", err)
		}
		if err := check(path, got); err != nil {
			return err
		}
	}
	return nil
}

func compareTable(path string, got, want table.Frame, optional ...string) error {
	if got.Rows() != want.Rows() {
		return mismatch(path, "has %d rows, and the certificate %d", got.Rows(), want.Rows())
	}
	for _, column := range want {
		stored, ok := got.Series(column.Name)
		if !ok && slices.Contains(optional, column.Name) {
			continue
		}
		if !ok {
			return mismatch(path, "has no column %s", column.Name)
		}
		for row := range want.Rows() {
			have := cell(stored, row)
			should := cell(column, row)
			a, errA := strconv.ParseFloat(have, 64)
			b, errB := strconv.ParseFloat(should, 64)
			if mark, err := strconv.ParseBool(have); err == nil && column.Kind == table.KindBool {
				have = strconv.FormatBool(mark) // a workbook has 1 and 0
			}
			isNumber := column.Kind != table.KindText && errA == nil && errB == nil
			if have != should && (!isNumber || !agreeIn(column.Name, a, b)) {
				return mismatch(path, "gives %s in row %d as %s, and the certificate %s",
					column.Name, row+1, have, should)
			}
		}
	}
	return nil
}

// numberAt is NaN for a cell that holds no number.
func numberAt(c table.Series, row int) float64 {
	value, err := strconv.ParseFloat(cell(c, row), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func cell(c table.Series, row int) string {
	switch c.Kind {
	case table.KindFloat:
		return strconv.FormatFloat(c.Floats[row], 'g', -1, 64)
	case table.KindBool:
		return strconv.FormatBool(c.Bools[row])
	case table.KindInt:
		return strconv.Itoa(c.Ints[row])
	}
	return c.Texts[row]
}

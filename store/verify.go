package store

import (
	"cmp"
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
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/table"
)

func mismatch(path, format string, args ...any) error {
	return errs.Unverified("%s %s", path, fmt.Sprintf(format, args...))
}

// Verify rechecks the certificate of a saved network or model, and holds the folder's other files against it.
// An error that is the result's fault matches certificate.ErrFault.
func Verify(ctx context.Context, dir string) (report certificate.Report, err error) {
	err = folder.WithLocal(dir, func(local string) (err error) {
		report, err = verifyLocal(ctx, local)
		return err
	})
	return report, err
}

func verifyLocal(ctx context.Context, dir string) (certificate.Report, error) {
	if !isNetwork(dir) {
		return certificate.Report{}, errs.Data("%s holds no certificate: name a folder that fit or train wrote", dir)
	}
	c, err := proof.Load(filepath.Join(dir, certificateFolder), runtime.GOMAXPROCS(0))
	if err != nil {
		return certificate.Report{}, err
	}
	claimed, err := readClaims(dir)
	if err != nil {
		return certificate.Report{}, err
	}
	// Release 1 named the kind of bound in result.json alone.
	c.Kind = cmp.Or(c.Kind, proof.Kind(claimed.BoundKind))
	report, err := certificate.Check(ctx, c)
	if err != nil {
		return certificate.Report{}, err
	}
	if err := checkFiles(dir, claimed, c); err != nil {
		return certificate.Report{}, err
	}
	report.Model = hasModel(dir)
	report.ModelID = claimed.ModelID != ""
	return report, nil
}

// isNetwork goes by any of three signs, so that a result without its certificate counts as damaged.
func isNetwork(dir string) bool {
	var record Record
	_ = folder.ReadJSON(filepath.Join(dir, folder.RunFile), &record) // without it, the other two signs decide
	return record.Job == jobFit || record.Job == jobTrain ||
		folder.Exists(filepath.Join(dir, certificateFolder)) || folder.Exists(filepath.Join(dir, graphFile))
}

// checkFiles requires that the folder's other files say what the certificate does.
func checkFiles(dir string, claimed *NetworkResult, c *proof.Certificate) error {
	if len(c.Names) != c.P {
		return mismatch(certificateFolder, "does not name the genes")
	}
	certified := &pipeline.Network{Genes: c.Names, Estimate: precision.Estimate{Diagonal: c.Diagonal}}
	for _, e := range c.Edges {
		certified.Estimate.Edges = append(certified.Estimate.Edges, precision.Edge{I: e.I, J: e.J, Precision: e.Value})
	}
	certified.Correlations = covariance.Correlations(covarianceOf(c), c.Loadings, certified.Estimate.Graph())
	if err := checkResult(filepath.Join(dir, resultFile), claimed, c); err != nil {
		return err
	}
	var optional []string
	if claimed.predatesGapTolerance() {
		optional = sumColumns
	}
	if err := checkTable(dir, "edges", certified.EdgeFrame(), optional...); err != nil {
		return err
	}
	if err := checkTable(dir, "nodes", certified.NodeFrame(), optional...); err != nil {
		return err
	}
	if err := checkFactors(dir, claimed, c); err != nil {
		return err
	}
	return checkModel(dir, claimed, c, certified.Estimate)
}

func covarianceOf(c *proof.Certificate) covariance.Matrix {
	if c.Samples != nil {
		return *c.Samples
	}
	return covariance.Dense{S: c.S}
}

// How far a figure may differ on another processor: one formula's, as a share of its size, and one that sums many
// terms.
const formulaTolerance, sumTolerance = 1e-12, 1e-9

// agree allows for the last digits of a figure that another processor derived.
func agree(a, b float64) bool {
	// Against the larger size, anything would agree with infinity.
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= formulaTolerance*min(math.Abs(a), math.Abs(b))
}

// sumColumns are sums of terms up to 1, whose rounding does not shrink with the sum. Release 1 had neither.
var sumColumns = []string{"correlation", "strength"}

// checkTable lets the table lack the optional columns, and checks those too if it has them.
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
			isNear := agree(a, b) || slices.Contains(sumColumns, column.Name) && math.Abs(a-b) <= sumTolerance
			if have != should && (column.Kind == table.KindText || errA != nil || errB != nil || !isNear) {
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

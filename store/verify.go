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
	edges, nodes := certified.EdgeFrame(), certified.NodeFrame()
	if claimed.predatesGapTolerance() {
		edges = slices.DeleteFunc(edges, isSum)
		nodes = slices.DeleteFunc(nodes, isSum)
	}
	if err := checkTable(dir, "edges", edges); err != nil {
		return err
	}
	if err := checkTable(dir, "nodes", nodes); err != nil {
		return err
	}
	if c.Factors > 0 {
		certified.Hidden = &pipeline.Hidden{Factors: make([]pipeline.Factor, c.Factors)}
		for at, loadings := range c.Loadings {
			certified.Hidden.Factors[at].Name = pipeline.FactorName(at)
			certified.Hidden.Factors[at].Loadings = loadings
		}
		if err := checkTable(dir, "loadings", certified.LoadingFrame()); err != nil {
			return err
		}
	}
	return checkModel(dir, c, certified.Estimate)
}

func covarianceOf(c *proof.Certificate) covariance.Matrix {
	if c.Samples != nil {
		return *c.Samples
	}
	return covariance.Dense{S: c.S}
}

// How far a figure may differ on another processor: one formula's, as a share of its size, and one that sums many terms.
const formulaTolerance, sumTolerance = 1e-12, 1e-9

// agree allows for the last digits of a figure that another processor derived.
func agree(a, b float64) bool {
	// Against the larger size, anything would agree with infinity.
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= formulaTolerance*min(math.Abs(a), math.Abs(b))
}

// isSum names the columns that are sums of terms up to 1, whose rounding does not shrink with the sum. Release 1 had neither.
func isSum(column table.Series) bool {
	return column.Name == "correlation" || column.Name == "strength"
}

func checkTable(dir, name string, want table.Frame) error {
	paths := findTable(dir, name)
	if paths == nil {
		return mismatch(dir, "has no table %s", name)
	}
	for _, path := range paths {
		if err := compareTable(path, want); err != nil {
			return err
		}
	}
	return nil
}

func compareTable(path string, want table.Frame) error {
	got, err := input.ReadFrame(path)
	if err != nil {
		return mismatch(path, "cannot be read: %v", err)
	}
	if got.Rows() != want.Rows() {
		return mismatch(path, "has %d rows, and the certificate %d", got.Rows(), want.Rows())
	}
	for _, column := range want {
		stored, ok := got.Series(column.Name)
		if !ok {
			return mismatch(path, "has no column %s", column.Name)
		}
		for row := range want.Rows() {
			have := cell(stored, row)
			should := cell(column, row)
			a, errA := strconv.ParseFloat(have, 64)
			b, errB := strconv.ParseFloat(should, 64)
			isNear := agree(a, b) || isSum(column) && math.Abs(a-b) <= sumTolerance
			if have != should && (column.Kind == table.KindText || errA != nil || errB != nil || !isNear) {
				return mismatch(path, "gives %s in row %d as %s, and the certificate %s", column.Name, row+1, have, should)
			}
		}
	}
	return nil
}

func cell(c table.Series, row int) string {
	switch c.Kind {
	case table.KindFloat:
		return strconv.FormatFloat(c.Floats[row], 'g', -1, 64)
	case table.KindInt:
		return strconv.Itoa(c.Ints[row])
	}
	return c.Texts[row]
}

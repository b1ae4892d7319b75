package store

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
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
func Verify(ctx context.Context, dir string) (certificate.Report, error) {
	if !isNetwork(dir) {
		return certificate.Report{}, errs.Data("%s holds no certificate: name a folder that fit or train wrote", dir)
	}
	c, err := proof.Load(filepath.Join(dir, certificateFolder), runtime.GOMAXPROCS(0))
	if err != nil {
		return certificate.Report{}, err
	}
	report, err := certificate.Check(ctx, c)
	if err != nil {
		return certificate.Report{}, err
	}
	if err := checkFiles(dir, c); err != nil {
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
func checkFiles(dir string, c *proof.Certificate) error {
	if len(c.Names) != c.P {
		return mismatch(certificateFolder, "does not name the genes")
	}
	certified := &pipeline.Network{Genes: c.Names, Estimate: precision.Estimate{Diagonal: c.Diagonal}}
	for _, e := range c.Edges {
		certified.Estimate.Edges = append(certified.Estimate.Edges, precision.Edge{I: e.I, J: e.J, Precision: e.Value})
	}
	certified.Correlations = covariance.Correlations(covarianceOf(c), c.Loadings, certified.Estimate.Graph())
	if err := checkResult(dir, c); err != nil {
		return err
	}
	if err := checkTable(dir, "edges", certified.EdgeFrame()); err != nil {
		return err
	}
	if err := checkTable(dir, "nodes", certified.NodeFrame()); err != nil {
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
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= formulaTolerance*max(math.Abs(a), math.Abs(b))
}

func orNaN(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

func checkResult(dir string, c *proof.Certificate) error {
	path := filepath.Join(dir, resultFile)
	claimed := NetworkResult{}
	if err := folder.ReadJSON(path, &claimed); err != nil {
		return mismatch(path, "cannot be read: %v", err)
	}
	figures := certificate.FiguresOf(c)
	for _, field := range []struct {
		name string
		got  pipeline.Number
		want float64
	}{
		{"p", pipeline.Number(claimed.P), float64(c.P)}, {"n", pipeline.Number(claimed.N), float64(c.N)},
		{"k", pipeline.Number(claimed.K), float64(c.K)}, {"edges", pipeline.Number(claimed.EdgeCount), float64(len(c.Edges))},
		{"factors", pipeline.Number(claimed.Factors), float64(c.Factors)},
		{"the regularizer's value", claimed.Regularizer.Value, orNaN(c.Regularizer.Value)},
		{"objective", claimed.Objective, c.Objective}, {"lower_bound", claimed.LowerBound, orNaN(c.LowerBound)},
		{"gap", claimed.Gap, figures.Gap}, {"relative_gap", claimed.RelativeGap, figures.RelativeGap},
		{"proven_share", claimed.ProvenShare, figures.ProvenShare},
	} {
		if got := float64(field.got); !agree(got, field.want) && (field.name != "proven_share" || !(math.Abs(got-field.want) < sumTolerance)) {
			return mismatch(path, "gives %s as %v, and the certificate %v", field.name, got, field.want)
		}
	}
	if r := claimed.Regularizer; string(r.Kind) != c.Regularizer.Kind || r.FreeDiagonal != c.Regularizer.FreeDiagonal {
		return mismatch(path, "names another regularizer than the certificate")
	}
	if c.Constraints.Constrains() && !claimed.Protocol.Constrained || c.Constraints.Only != nil && !claimed.Protocol.GivenGraph {
		return mismatch(path, "does not mention the rules under which the certificate's proof holds")
	}
	if claimed.CertificateScope != scopeOf(c.Factors) {
		return mismatch(path, "gives another certificate_scope than the certificate")
	}
	if claimed.Estimator != pipeline.L0 && c.LowerBound != nil {
		return mismatch(path, "names the estimator %q, which has no proof", claimed.Estimator)
	}
	if string(claimed.Status) != c.Status {
		return mismatch(path, "gives the status as %q, and the certificate %q", claimed.Status, c.Status)
	}
	return nil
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
		// Release 1 had neither of these. Both are sums of terms up to 1, whose rounding does not shrink with the sum.
		isSum := column.Name == "correlation" || column.Name == "strength"
		if !ok && isSum {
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
			isNear := agree(a, b) || isSum && math.Abs(a-b) <= sumTolerance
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

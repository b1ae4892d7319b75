package results

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

func mismatch(path, format string, args ...any) error {
	return fmt.Errorf("%w: %s %s", certificate.ErrFault, path, fmt.Sprintf(format, args...))
}

// Verify rechecks a folder's certificate, and holds the folder's other files against it.
// An error that is the result's fault matches certificate.ErrFault.
func Verify(ctx context.Context, dir string, threads int) (*proof.Certificate, certificate.Report, error) {
	var none certificate.Report
	if run, _ := ReadRun(dir); !exists(filepath.Join(dir, certificateFolder)) && !exists(filepath.Join(dir, "network.graphml")) &&
		run.Job != "fit" && run.Job != "train" {
		return nil, none, errs.Data("%s holds no certificate: name a folder that fit or train wrote", dir)
	}
	c, err := proof.Load(filepath.Join(dir, certificateFolder), threads)
	if err != nil {
		return nil, none, err
	}
	report, err := certificate.Check(ctx, c)
	if err != nil {
		return nil, none, err
	}
	if len(c.Names) != c.P {
		return nil, none, mismatch(certificateFolder, "does not name the genes")
	}
	estimate := precision.Estimate{Diagonal: c.Diagonal}
	for _, e := range c.Edges {
		estimate.Edges = append(estimate.Edges, precision.Edge{I: e.I, J: e.J, Precision: e.Value})
	}
	return c, report, cmp.Or(checkResult(dir, c), checkTable(dir, "edges", edgeFrame(c.Names, estimate)),
		checkTable(dir, "nodes", nodeFrame(c.Names, estimate)), checkModel(dir, c.Names, estimate))
}

// agree allows for the last digits of a figure that another processor derived.
func agree(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b))
}

func orNaN(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

func checkResult(dir string, c *proof.Certificate) error {
	path, claimed := filepath.Join(dir, resultFile), networkResult{}
	if err := readJSON(path, &claimed); err != nil {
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
		{"the regularizer's value", claimed.Regularizer.Value, orNaN(c.Regularizer.Value)},
		{"objective", claimed.Objective, c.Objective}, {"lower_bound", claimed.LowerBound, orNaN(c.LowerBound)},
		{"gap", claimed.Gap, figures.Gap}, {"relative_gap", claimed.RelativeGap, figures.RelativeGap},
		{"proven_share", claimed.ProvenShare, figures.ProvenShare},
	} {
		if got := float64(field.got); !agree(got, field.want) && (field.name != "proven_share" || !(math.Abs(got-field.want) < 1e-9)) {
			return mismatch(path, "gives %s as %v, and the certificate %v", field.name, got, field.want)
		}
	}
	if r := claimed.Regularizer; string(r.Kind) != c.Regularizer.Kind || r.FreeDiagonal != c.Regularizer.FreeDiagonal {
		return mismatch(path, "names another regularizer than the certificate")
	}
	if c.Rules.Constrain() && !claimed.Protocol.Constrained || c.Rules.Only != nil && !claimed.Protocol.GivenGraph {
		return mismatch(path, "does not mention the rules under which the certificate's proof holds")
	}
	if claimed.Estimator != pipeline.L0 && c.LowerBound != nil {
		return mismatch(path, "names the estimator %q, which has no proof", claimed.Estimator)
	}
	if string(claimed.Status) != c.Status {
		return mismatch(path, "gives the status as %q, and the certificate %q", claimed.Status, c.Status)
	}
	return nil
}

func checkTable(dir, name string, want frame.Frame) error {
	err := mismatch(dir, "has no table %s", name)
	for _, suffix := range []string{".parquet", ".tsv"} {
		if path := filepath.Join(dir, name+suffix); exists(path) {
			if err = compareTable(path, want); err != nil {
				return err
			}
		}
	}
	return err
}

func compareTable(path string, want frame.Frame) error {
	got, err := input.ReadFrame(path)
	if err != nil {
		return mismatch(path, "cannot be read: %v", err)
	}
	if got.Rows() != want.Rows() {
		return mismatch(path, "has %d rows, and the certificate %d", got.Rows(), want.Rows())
	}
	for _, column := range want {
		at := slices.IndexFunc(got, func(c frame.Column) bool { return c.Name == column.Name })
		if at < 0 {
			return mismatch(path, "has no column %s", column.Name)
		}
		for row := range want.Rows() {
			have, should := cell(got[at], row), cell(column, row)
			a, errA := strconv.ParseFloat(have, 64)
			b, errB := strconv.ParseFloat(should, 64)
			if have != should && (column.Kind == frame.KindText || errA != nil || errB != nil || !agree(a, b)) {
				return mismatch(path, "gives %s in row %d as %s, and the certificate %s", column.Name, row+1, have, should)
			}
		}
	}
	return nil
}

func cell(c frame.Column, row int) string {
	switch c.Kind {
	case frame.KindFloat:
		return strconv.FormatFloat(c.Floats[row], 'g', -1, 64)
	case frame.KindInt:
		return strconv.Itoa(c.Ints[row])
	}
	return c.Texts[row]
}

// checkModel requires that a model, if there is one, classifies with the certified Θ.
func checkModel(dir string, genes []string, estimate precision.Estimate) error {
	path := filepath.Join(dir, modelFile)
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return nil
	}
	model, err := ReadModel(path)
	if err != nil {
		return mismatch(path, "cannot be read: %v", err)
	}
	rule := model.Rule
	if !slices.Equal(model.Genes, genes) || len(rule.Means) != len(model.Classes) || len(rule.Priors) != len(model.Classes) ||
		slices.ContainsFunc(rule.Means, func(mean []float64) bool { return len(mean) != len(genes) }) {
		return mismatch(path, "has other genes than the certificate")
	}
	want := lda.NewRule(rule.Means, rule.Priors, estimate.Times)
	for class := range rule.Weights {
		if !floats.EqualApprox(rule.Weights[class], want.Weights[class], 1e-9) || !scalar.EqualWithinAbsOrRel(rule.Offsets[class], want.Offsets[class], 1e-9, 1e-9) {
			return mismatch(path, "has weights that do not follow from the certified network")
		}
	}
	return nil
}

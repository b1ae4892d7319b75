package precision_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
)

func TestManySamplesGiveNoMoreFalseEdges(t *testing.T) {
	testcov.Slow(t)
	const variables, edges, samples = 250, 250, 6000
	model, err := simulate.NewModel(1, "random", variables, edges, variables)
	if err != nil {
		t.Fatal(err)
	}
	drawn := simulate.NewStudy(model, 1, 0, 0).Draw("s", []int{samples})
	c, err := precision.CovarianceOf(mat.NewDense(variables, samples, drawn.Values), 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range []precision.Matrices{precision.Dense, precision.MatrixFree} {
		problem := precision.Problem{Covariance: c, Regularizer: precision.Regularizer{Kind: precision.Ridge}}
		selection, err := precision.Select(t.Context(), problem, precision.Tuning{},
			precision.Settings{NoCertificate: true, Matrices: path})
		if err != nil {
			t.Fatal(err)
		}
		if found := len(selection.Edges); found < edges || found > edges+2 {
			t.Errorf("%s: %d edges under γ = %g, where %d are true", path, found, selection.Value, edges)
		}
	}
}

func TestATallTableWithFewEdgesNeedsNoDenseMatrices(t *testing.T) {
	o := precision.Outline{Variables: 3050, Samples: 420, Regularizer: precision.Regularizer{Kind: precision.Ridge}}
	for few, want := range map[bool]precision.Matrices{false: precision.Dense, true: precision.MatrixFree} {
		o.Settings.FewEdges = few
		if path, err := o.Path(); err != nil || path != want {
			t.Errorf("with FewEdges %v the path is %s: %v", few, path, err)
		}
	}
}

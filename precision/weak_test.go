package precision_test

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/input"
	"github.com/thetacut/thetacut/precision"
)

func simone(t testing.TB) *precision.Covariance {
	const path = "../../shared/data/hess-simone26/expression.csv.gz"
	if _, err := os.Stat(path); err != nil {
		t.Skip("the shared data set hess-simone26 is not here")
	}
	loaded, err := input.ReadTable(path, input.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var s mat.SymDense
	stat.CorrelationMatrix(&s, mat.NewDense(26, 133, loaded.Table.Values).T(), nil)
	c, err := precision.NewCovariance(&s, 133)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSearchAloneReachesTheProvenOptimumOnRealData(t *testing.T) {
	for k := 4; k <= 10; k += 2 {
		problem := precision.Problem{Covariance: simone(t), Edges: k}
		proven, err := precision.Solve(t.Context(), problem, precision.Settings{Gap: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		found, _ := precision.Solve(t.Context(), problem, precision.Settings{NoCertificate: true})
		if proven.Status != precision.Optimal || found.Objective > proven.Objective+1e-9 || k == 10 && math.Abs(26-proven.Objective-4.79945) > 1e-5 {
			t.Errorf("k = %d: the search finds %.9f, and the proof %.9f (%s)", k, found.Objective, proven.Objective, proven.Status)
		}
	}
}

func BenchmarkBlockSearch(b *testing.B) {
	problem := precision.Problem{Covariance: simone(b), Edges: 10}
	for b.Loop() {
		if _, err := precision.Solve(b.Context(), problem, precision.Settings{}); err != nil {
			b.Fatal(err)
		}
	}
}

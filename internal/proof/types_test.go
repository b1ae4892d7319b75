package proof

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
)

func edge(i, j int, value float64) Edge { return Edge{matrix.Pair{I: i, J: j}, value} }

func TestAPointStoresOnlyTheVerticesWithEdges(t *testing.T) {
	theta := matrix.Sparse{Diagonal: []float64{2, 7, 3}, Edges: []matrix.Entry{matrix.Entry(edge(0, 2, -0.5))}}
	text, err := json.Marshal(FittedPoint(theta))
	if want := `{"fitted":true,"diagonal":[[0,2],[2,3]],"edges":[[0,2,-0.5]]}`; err != nil || string(text) != want {
		t.Fatalf("the point is stored as %s (%v)", text, err)
	}
	var point Point
	if err := json.Unmarshal(text, &point); err != nil {
		t.Fatal(err)
	}
	if got := point.Unpack([]float64{9, 7, 9}); !reflect.DeepEqual(got, theta) {
		t.Errorf("it is read as %v", got)
	}
}

func TestAMalformedEdgeIsRefused(t *testing.T) {
	for _, text := range []string{`[0,1]`, `[0,1,2,3]`, `[0.5,1,2]`, `[-1,1,2]`, `[0,3e9,2]`, `[0,"1",2]`, `{"I":0}`} {
		if err := json.Unmarshal([]byte(text), new(Edge)); err == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}

func TestANodeHasTheKeysOfTheFormat(t *testing.T) {
	// An empty keep fixes out every free pair, so it must not be stored as a missing one.
	node := Node{BaseMatrix: &BaseMatrix{DiagLower: []float64{1}, MaxCorrection: 2, Kappa: 3},
		Multipliers: &constraints.Multipliers{Edge: 4}, Keep: &[][2]int{}, Master: &Master{Bound: 5, Cutoff: 6}}
	const want = `{"repair":{"floor":[1],"reach":2,"curvature":3},"prices":{"edge":4},"keep":[],` +
		`"master":{"cuts":null,"bound":5,"ceiling":6}}`
	if text, err := json.Marshal(node); err != nil || string(text) != want {
		t.Errorf("the node is stored as %s (%v)", text, err)
	}
}

// withEveryFile is a certificate that needs every file but samples.npy. It proves nothing.
func withEveryFile() *Certificate {
	square := func(v float64) matrix.Dense { return matrix.Dense{N: 2, Data: []float64{v, 0.1, 0.1, v}} }
	base := func(v float64) *BaseMatrix { return &BaseMatrix{DiagLower: []float64{0.5, 0.5}, W: square(v)} }
	return &Certificate{P: 2, N: 3, K: 1, Regularizer: Regularizer{Kind: BigM}, Factors: 1, Objective: 2,
		LowerBound: new(1.0), LeastShare: LeastShare, Status: Limit, Kind: CompletionTree,
		Diagonal: []float64{1, 1}, Edges: []Edge{edge(0, 1, 1.0/3)},
		S: square(1), Bounds: square(2), Loadings: [][]float64{{0.3, 0.4}},
		Evidence: Evidence{BaseMatrices: []BaseMatrix{*base(3), *base(4)},
			Tree: []Node{{Branch: &[2]int{0, 1}}, {BaseMatrix: base(5)}, {BaseMatrix: base(6)}}}}
}

func save(t *testing.T, c *Certificate) string {
	dir := filepath.Join(t.TempDir(), "certificate")
	if err := c.Save(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestACertificateIsLoadedAsItWasSaved(t *testing.T) {
	matrixFree := &Certificate{P: 2, N: 2, LeastShare: LeastShare, Status: Uncertified,
		Samples:  &covariance.Samples{X: []float64{1, -1, 2, -2}, N: 2},
		Evidence: Evidence{LowRank: &LowRank{Basis: [][]float64{{1, 2}}, Diagonal: []float64{3, 4}}}}
	matrixFree.FactorColumns = 2
	matrixFree.PricedBlocks = &PricedBlocks{Price: 0.5, Diagonal: []float64{1, 2}, Blocks: []Block{{
		Pairs: [][2]int{{0, 1}}, Order: []int{1, 0}, Core: 1, Entries: 1, Tree: []int{0, Leaf, Leaf},
		Points: [][]float64{{0.25}, {0}}}}}
	for _, want := range []*Certificate{withEveryFile(), matrixFree} {
		got, err := Load(save(t, want), 1)
		if err != nil {
			t.Fatal(err)
		}
		want.FormatVersion, want.Files = got.FormatVersion, got.Files
		if !reflect.DeepEqual(got, want) {
			t.Errorf("loaded\n%+v\nbut saved\n%+v", got, want)
		}
	}
}

func TestAChangedOrMissingFileIsAFaultThatNamesIt(t *testing.T) {
	files := []string{covarianceFile, boundsFile, loadingsFile, baseMatricesFile, treeFile, treeMatricesFile}
	damages := map[string]func(path string, data []byte) error{
		"missing":   func(path string, _ []byte) error { return os.Remove(path) },
		"cut short": func(path string, data []byte) error { return os.WriteFile(path, data[:len(data)-8], 0o666) },
		"changed": func(path string, data []byte) error {
			return os.WriteFile(path, append(data[:len(data)-1], ' '), 0o666)
		},
	}
	for _, name := range files {
		for how, damage := range damages {
			path := filepath.Join(save(t, withEveryFile()), name)
			data, err := os.ReadFile(path)
			if err := errors.Join(err, damage(path, data)); err != nil {
				t.Fatal(err)
			}
			_, err = Load(filepath.Dir(path), 1)
			if !errors.Is(err, errs.ErrUnverified) || !strings.Contains(err.Error(), name) {
				t.Errorf("%s, %s: %v", name, how, err)
			}
		}
	}
}

func TestAnArrayIsWrittenAsNumPyDoes(t *testing.T) {
	header := "\x93NUMPY\x01\x00\x76\x00{'descr': '<f8', 'fortran_order': False, 'shape': (1, 2), }"
	want := header + strings.Repeat(" ", 127-len(header)) + "\n" +
		"\x00\x00\x00\x00\x00\x00\xf0\x3f\x00\x00\x00\x00\x00\x00\x00\xc0"
	var file bytes.Buffer
	if err := writeNPY(&file, []float64{1, -2}, 2); err != nil || file.String() != want {
		t.Errorf("the file is %q (%v)", file.String(), err)
	}
	if _, err := readNPY(&file, int64(len(want)), 2, 1); err == nil {
		t.Error("a 1×2 array is read as 2×1")
	}
}

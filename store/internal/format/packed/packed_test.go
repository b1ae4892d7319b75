package packed

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/table/grid"
)

func example() string {
	const header = `{"rows":3,"names":["x","sample","y"],"kinds":["number","label","number"],` +
		`"texts":[["a",null,"c"]]}` + "\n"
	file, _ := binary.Append([]byte(Magic+header), binary.LittleEndian, []float64{1, 2, 3, math.Pi, math.NaN(), 6})
	return string(file)
}

func open(file string) (grid.Source, error) {
	return Open(io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))))
}

func TestColumnsAreReadInBatches(t *testing.T) {
	s, err := open(example())
	if err != nil {
		t.Fatal(err)
	}
	var cells []string
	err = s.Read([]int{2, 1}, 2, func(g *grid.Grid) error {
		cells = slices.Concat(cells, g.Columns[0].Texts(), g.Columns[1].Texts())
		return nil
	})
	if want := []string{"3.141592653589793", "", "a", "", "6", "c"}; err != nil || !slices.Equal(cells, want) {
		t.Errorf("got %q and %v, want %q", cells, err, want)
	}
}

func TestEveryShorterFileIsRefused(t *testing.T) {
	for size := len(Magic); size < len(example()); size++ {
		if _, err := open(example()[:size]); err == nil {
			t.Errorf("%d bytes were accepted", size)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(example())
	f.Fuzz(func(t *testing.T, file string) {
		if s, err := open(file); err == nil {
			if _, err := grid.ReadAll(s); err != nil {
				t.Errorf("a file that opened cannot be read: %v", err)
			}
		}
	})
}

package screen

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/table"
)

func TestTwoCodesDoNotHideEachOther(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	values := &table.Table{Samples: make([]string, 30), Genes: make([]string, 40)}
	for at := range 30 * 40 {
		code, isCode := map[int]float64{0: -999, 1: -888}[at%23]
		values.Values = append(values.Values, map[bool]float64{true: code, false: 8 + rng.NormFloat64()}[isCode])
	}
	if codes := MissingCodes(values); !slices.Equal(codes, []float64{-999, -888}) {
		t.Errorf("the codes are %v", codes)
	}
}

func TestDeletionsAmongCallsAreNoCodes(t *testing.T) {
	for gain, want := range map[float64][]float64{1: nil, 0.9: {-1}} {
		rng := rand.New(rand.NewPCG(1, 1))
		calls := &table.Table{Samples: make([]string, 80), Genes: make([]string, 100)}
		for range 80 * 100 {
			calls.Values = append(calls.Values, map[int]float64{0: -1, 1: -1, 2: gain}[rng.IntN(30)])
		}
		if codes := MissingCodes(calls); !slices.Equal(codes, want) {
			t.Errorf("with gains of %g the codes are %v", gain, codes)
		}
	}
}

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

package network

import (
	"runtime"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/screen"
)

func BenchmarkModulesOfAWholeArray(b *testing.B) {
	const genes, samples = 22_283, 104
	x := testcov.WithFactors(1, genes, samples)
	screen.NormalScores(x, 1)
	for b.Loop() {
		if _, _, err := Modules(b.Context(), x, nil, samples-1, runtime.GOMAXPROCS(0)); err != nil {
			b.Fatal(err)
		}
	}
}

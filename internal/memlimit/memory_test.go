package memlimit

import (
	"errors"
	"math"
	"testing"

	cgroup "github.com/KimMachineGun/automemlimit/memlimit"
)

func TestTheTightestLimitThatCanBeReadCounts(t *testing.T) {
	none := func() (uint64, error) { return 0, cgroup.ErrNoLimit }
	for want, providers := range map[float64][]cgroup.Provider{
		1e9:         {cgroup.Limit(8e9), cgroup.Limit(1e9)},
		2e9:         {cgroup.Limit(2e9), cgroup.Limit(8e9)},
		8e9:         {cgroup.Limit(8e9), none},
		math.Inf(1): {none, none},
	} {
		if got := leastOf(providers...); got != want {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}

func TestANeedBeyondThisMachineIsRefused(t *testing.T) {
	if err := Check(1e18, "the test", "ask for less"); !errors.Is(err, ErrMemory) {
		t.Errorf("got %v", err)
	}
}

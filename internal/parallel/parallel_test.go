package parallel

import (
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestForVisitsEachItemOnceAndKeepsWorkersApart(t *testing.T) {
	for _, threads := range []int{1, 2, 7} {
		visits, byWorker := make([]int, 500), make([]int, threads)
		For(threads, len(visits), func(worker, item int) {
			visits[item]++
			byWorker[worker]++ // a race if two goroutines share a number
		})
		if slices.Min(visits) != 1 || slices.Max(visits) != 1 {
			t.Errorf("%d threads made the visits %v", threads, visits)
		}
	}
}

func TestTryReturnsTheFailureOfTheLowestItem(t *testing.T) {
	laterFailed := make(chan struct{})
	err := Try(2, 100, func(item int) error {
		switch item {
		case 3:
			<-laterFailed
		case 5:
			defer close(laterFailed)
		default:
			return nil
		}
		return fmt.Errorf("item %d", item)
	})
	if fmt.Sprint(err) != "item 3" {
		t.Errorf("got %v", err)
	}
}

func TestASpinPoolFinishesEachStepBeforeTheNext(t *testing.T) {
	pool, counts := NewSpinPool(3), make([]int, 3)
	defer pool.Close()
	for step := range 200 {
		pool.Do(func(share int) { counts[share]++ })
		if slices.Min(counts) != step+1 || slices.Max(counts) != step+1 {
			t.Fatalf("after step %d the shares ran %v times", step, counts)
		}
	}
}

func TestAheadKeepsTheOrderAndEndsItsProducer(t *testing.T) {
	errFull, errBroken := errors.New("full"), errors.New("broken")
	for room, want := range map[int]error{3: errFull, 100: errBroken} {
		var taken []int
		hasEnded := false
		err := Ahead(func(emit func(int) error) error {
			defer func() { hasEnded = true }()
			for item := range 50 {
				if err := emit(item); err != nil {
					return err
				}
			}
			return errBroken
		}, func(item int) error {
			if len(taken) == room {
				return errFull
			}
			taken = append(taken, item)
			return nil
		})
		if !errors.Is(err, want) || !hasEnded || len(taken) != min(room, 50) || !slices.IsSorted(taken) {
			t.Errorf("with room for %d: %v, %v, ended %v", room, taken, err, hasEnded)
		}
	}
}

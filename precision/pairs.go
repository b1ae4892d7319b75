package precision

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/progress"
)

// Pair is two variables, with I < J, and their correlation.
type Pair struct {
	I, J        int
	Correlation float64
}

// mostPairs bounds a list of pairs. It takes about 1 GB.
const mostPairs = 20_000_000

// scannedPairs remembers a covariance's last scan, since its list of pairs and its candidates need the same one.
type scannedPairs struct {
	lock sync.Mutex
	// strongest holds every pair with a correlation of at least floor in size, from the strongest.
	strongest []matrix.Entry
	floor     float64
	done      bool
}

// StrongestPairs returns the count strongest pairs, and every other whose correlation is at least `least` in size.
// They are in order, from the strongest. It forms no p×p matrix.
func (c *Covariance) StrongestPairs(ctx context.Context, count int, least float64, threads int) ([]Pair, error) {
	count = min(count, matrix.CountPairs(c.Variables()))
	scanned := c.scanned
	scanned.lock.Lock()
	defer scanned.lock.Unlock()
	if !scanned.done || scanned.floor > least || len(scanned.strongest) < count {
		progress.Of(ctx).Begin("scanning the pairs")
		scanner := covariance.NewScanner(c.checked.Matrix)
		// A table with fewer strong pairs than noise has is rare, and gets a second scan.
		for _, floor := range []float64{c.chanceCorrelation(count), 0} {
			list := &pairList{count: count, least: least, floor: min(floor, least)}
			if err := list.fill(ctx, scanner, threadsOrAll(threads)); err != nil {
				return nil, err
			}
			scanned.strongest, scanned.floor, scanned.done = list.entries, list.floor, true
			if len(list.entries) >= count {
				break
			}
		}
	}
	wanted := scanned.strongest[:max(count, countReaching(scanned.strongest, least))]
	return lists.Map(wanted, func(e matrix.Entry) Pair { return Pair{e.I, e.J, e.Value} }), nil
}

// chanceCorrelation is a size of correlation that independent variables reach in more than so many pairs.
func (c *Covariance) chanceCorrelation(count int) float64 {
	const surplus = 2
	share := surplus * float64(count+1) / float64(matrix.CountPairs(c.Variables()))
	freedom := float64(c.DegreesOfFreedom() - 1)
	if share >= 1 || freedom < 1 {
		return 0
	}
	return math.Sqrt(1 - distuv.Beta{Alpha: freedom / 2, Beta: 0.5}.Quantile(share))
}

// pairList collects the count strongest pairs, and all that reach least.
type pairList struct {
	count int
	least float64

	lock    sync.Mutex
	entries []matrix.Entry
	// floor is the size of correlation below which no pair is needed. pruned is the length after the last pruning.
	floor  float64
	pruned int
}

func (l *pairList) fill(ctx context.Context, scanner *covariance.Scanner, threads int) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	floor := func() float64 {
		l.lock.Lock()
		defer l.lock.Unlock()
		return l.floor
	}
	_ = scanner.Scan(ctx, threads, floor, func(found []matrix.Entry) { // the cause below has any error
		l.lock.Lock()
		defer l.lock.Unlock()
		l.entries = append(l.entries, found...)
		if len(l.entries) > 2*max(l.count, l.pruned) {
			l.prune()
		}
		if l.pruned > mostPairs {
			stop(errs.Data("more than %d pairs are significant: keep fewer genes with %s, or use %s all",
				mostPairs, option.Genes, option.Candidates))
		}
	})
	l.prune()
	return context.Cause(ctx)
}

// prune sorts the list, raises the floor to its weakest needed pair, and drops what lies below.
// The final list therefore does not depend on the order in which the pairs came.
func (l *pairList) prune() {
	slices.SortFunc(l.entries, func(a, b matrix.Entry) int {
		if first, second := math.Abs(a.Value), math.Abs(b.Value); first != second {
			return cmp.Compare(second, first)
		}
		return a.Compare(b.Pair)
	})
	if l.count > 0 && len(l.entries) >= l.count {
		l.floor = min(l.least, math.Abs(l.entries[l.count-1].Value))
	}
	l.entries = l.entries[:countReaching(l.entries, l.floor)]
	l.pruned = len(l.entries)
}

// countReaching counts the pairs of a sorted list whose correlation is at least this in size.
func countReaching(strongest []matrix.Entry, least float64) int {
	return sort.Search(len(strongest), func(at int) bool { return math.Abs(strongest[at].Value) < least })
}

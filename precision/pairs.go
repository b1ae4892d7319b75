package precision

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels/pairscan"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/progress"
)

// Pair is two variables, with I < J, and their correlation.
type Pair struct {
	I, J        int
	Correlation float64
}

const (
	// mostPairs bounds the pairs that may be asked for by their number. They take about 1 GB.
	mostPairs = 20_000_000
	// MostReaching bounds those that are asked for by their correlation. Their number can grow with the square of the
	// variables, as when thousands of probes follow one factor.
	MostReaching = 1_000_000
	// Beyond that, the candidates are each variable's strongest partners. Few variables have a tenth as many edges.
	keptPartners = 32
)

// scannedPairs remembers a covariance's last scan, since its list of pairs and its candidates need the same one.
type scannedPairs struct {
	lock sync.Mutex
	last *pairList
	// mostReaching is MostReaching, except in tests.
	mostReaching int
}

// StrongestPairs returns the count strongest pairs, and the others whose correlation is at least `least` in size, up to
// MostReaching in all. They are in order, from the strongest. It forms no p×p matrix.
func (c *Covariance) StrongestPairs(ctx context.Context, count int, least float64, threads int) ([]Pair, error) {
	list, err := c.scan(ctx, count, least, threads)
	if err != nil {
		return nil, err
	}
	return lists.Map(list.strongest(count, least), func(e matrix.Entry) Pair { return Pair{e.I, e.J, e.Value} }), nil
}

// scan returns a list that has the pairs of StrongestPairs.
func (c *Covariance) scan(ctx context.Context, count int, least float64, threads int) (*pairList, error) {
	count = min(count, matrix.CountPairs(c.Variables()))
	if count > mostPairs {
		return nil, errs.Data("more than %d pairs would be candidates: ask for fewer with %s, or use %s all",
			mostPairs, option.Edges, option.Candidates)
	}
	scanned := c.scanned
	scanned.lock.Lock()
	defer scanned.lock.Unlock()
	if l := scanned.last; l != nil && len(l.entries) >= count && (least >= l.floor || least == l.least) {
		return l, nil
	}
	progress.Of(ctx).Begin("scanning the pairs")
	scanner := pairscan.New(c.checked.Matrix)
	// A table with fewer strong pairs than noise has is rare, and gets a second scan.
	for _, floor := range []float64{c.chanceCorrelation(count), 0} {
		list := &pairList{count: count, most: max(count, scanned.mostReaching), least: least, floor: min(floor, least),
			partners: pairscan.NewPartners(c.Variables(), keptPartners)}
		if err := list.fill(ctx, scanner, threadsOrAll(threads)); err != nil {
			return nil, err
		}
		scanned.last = list
		if len(list.entries) >= count {
			break
		}
	}
	return scanned.last, nil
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

// pairList collects the count strongest pairs, and those that reach least, up to most in all.
type pairList struct {
	count, most int
	least       float64

	lock sync.Mutex
	// entries holds every pair whose correlation is at least floor in size. After a pruning they are sorted, and
	// pruned is their number.
	entries []matrix.Entry
	floor   float64
	pruned  int
	// partners has each variable's strongest pairs among those that reach least. It is nil in the end, unless the
	// entries lack some of those.
	partners *pairscan.Partners
}

func (l *pairList) fill(ctx context.Context, scanner *pairscan.Scanner, threads int) error {
	floor := func() float64 {
		l.lock.Lock()
		defer l.lock.Unlock()
		return min(l.floor, l.least)
	}
	err := scanner.Scan(ctx, threads, floor, func(found []matrix.Entry) {
		l.lock.Lock()
		defer l.lock.Unlock()
		for _, e := range found {
			size := math.Abs(e.Value)
			if size >= l.least {
				l.partners.Offer(e)
			}
			// Once the list is cut, a pair that ties with its last may still come before that one.
			if math.Nextafter(size, 2) >= l.floor {
				l.entries = append(l.entries, e)
			}
		}
		if len(l.entries) > 2*max(l.count, l.pruned) {
			l.prune()
		}
	})
	l.prune()
	if l.floor <= l.least {
		l.partners = nil
	}
	return err
}

// prune sorts the list, raises the floor to its weakest needed pair, and drops what lies below.
// The final list therefore does not depend on the order in which the pairs came.
func (l *pairList) prune() {
	slices.SortFunc(l.entries, pairscan.StrongerFirst)
	if countReaching(l.entries, l.least) > l.most {
		l.entries = l.entries[:l.most]
		l.floor = math.Nextafter(math.Abs(l.entries[l.most-1].Value), 2)
	} else if l.floor <= l.least {
		if l.count > 0 && len(l.entries) >= l.count {
			l.floor = min(l.least, math.Abs(l.entries[l.count-1].Value))
		}
		l.entries = l.entries[:countReaching(l.entries, l.floor)]
	}
	l.pruned = len(l.entries)
}

// strongest returns the first count pairs, and any others that reach least.
func (l *pairList) strongest(count int, least float64) []matrix.Entry {
	return l.entries[:max(min(count, len(l.entries)), countReaching(l.entries, least))]
}

// countReaching counts the pairs of a sorted list whose correlation is at least this in size.
func countReaching(strongest []matrix.Entry, least float64) int {
	return sort.Search(len(strongest), func(at int) bool { return math.Abs(strongest[at].Value) < least })
}

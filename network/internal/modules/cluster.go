package modules

import (
	"container/heap"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// linkage says what it costs to join two clusters, each named by its first item, and keeps track as they are joined.
type linkage interface {
	cost(a, b int) float64
	join(into, from int)
}

// offer is the cost of joining two clusters, when each had been joined so many times.
type offer struct {
	matrix.Pair
	cost float64
	ages [2]int
}

type offers []offer

func (o offers) Len() int      { return len(o) }
func (o offers) Swap(a, b int) { o[a], o[b] = o[b], o[a] }
func (o offers) Less(a, b int) bool {
	if o[a].cost != o[b].cost {
		return o[a].cost < o[b].cost
	}
	return o[a].Compare(o[b].Pair) < 0
}

// Push and Pop have the types that package heap asks for.
func (o *offers) Push(x any) { *o = append(*o, x.(offer)) }
func (o *offers) Pop() any {
	last := (*o)[len(*o)-1]
	*o = (*o)[:len(*o)-1]
	return last
}

// cluster joins the cheapest two linked clusters again and again, up to a cost. It labels the items from 1 on.
func cluster(items int, links []matrix.Pair, method linkage, mostCost float64) labels {
	near, ages := make([]map[int]bool, items), make([]int, items)
	for at := range near {
		near[at] = map[int]bool{}
	}
	var open offers
	propose := func(pair matrix.Pair) {
		if cost := method.cost(pair.I, pair.J); cost <= mostCost {
			heap.Push(&open, offer{pair, cost, [2]int{ages[pair.I], ages[pair.J]}})
		}
	}
	for _, link := range links {
		near[link.I][link.J], near[link.J][link.I] = true, true
		propose(link)
	}
	joined := matrix.NewForest(items)
	for len(open) > 0 {
		best := heap.Pop(&open).(offer)
		into, from := best.I, best.J
		if best.ages != [2]int{ages[into], ages[from]} {
			continue
		}
		method.join(into, from)
		joined.Join(best.Pair)
		ages[into]++
		ages[from] = -1
		for other := range near[from] {
			delete(near[other], from)
			if other != into {
				near[other][into], near[into][other] = true, true
			}
		}
		for _, other := range slices.Sorted(maps.Keys(near[into])) {
			propose(matrix.NewPair(into, other))
		}
	}
	found := make(labels, items)
	for item := range found {
		found[item] = joined.Root(item) + 1
	}
	return found
}

package modules

import (
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// linkage says what it costs to join two clusters, each named by its first item, and keeps track as they are joined.
type linkage interface {
	cost(a, b int) float64
	join(into, from int)
}

// cluster joins the cheapest two linked clusters again and again, up to a cost. It labels the items from 1 on.
func cluster(items int, links []matrix.Pair, method linkage, mostCost float64) labels {
	// near has an item of each cluster that a cluster is linked to. The queue has the costs negated.
	near := make([][]int, items)
	var open matrix.Queue
	propose := func(pair matrix.Pair) {
		if cost := method.cost(pair.I, pair.J); cost <= mostCost {
			open.Push(matrix.Entry{Pair: pair, Value: -cost})
		}
	}
	for _, link := range links {
		near[link.I], near[link.J] = append(near[link.I], link.J), append(near[link.J], link.I)
		propose(link)
	}
	joined := matrix.NewForest(items)
	firsts := lists.UpTo(items)
	nameOf := func(item int) int { return firsts[joined.Root(item)] }
	for len(open) > 0 {
		best := open.Pop()
		into, from := best.I, best.J
		isOutdated := nameOf(into) != into || nameOf(from) != from || method.cost(into, from) != -best.Value
		if isOutdated {
			continue
		}
		method.join(into, from)
		joined.Join(best.Pair)
		firsts[joined.Root(into)] = into
		near[into] = lists.Distinct(lists.Map(append(near[into], near[from]...), nameOf))
		for _, other := range near[into] {
			if other != into {
				propose(matrix.NewPair(into, other))
			}
		}
	}
	return lists.Map(lists.UpTo(items), func(item int) int { return joined.Root(item) + 1 })
}

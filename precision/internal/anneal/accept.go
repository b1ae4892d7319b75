package anneal

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// negligibleGain is what rounding alone can seem to gain.
const negligibleGain = 1e-12

// refit replaces the estimated gains of variable i's promising moves by those of a local refit.
func (w *worker) refit(i int, c passOptions) {
	p := &w.proposals[i]
	margin := -estimateError * w.price
	if p.exchange.value() > margin {
		w.block.refit(w.Annealer, &p.exchange)
	} else {
		p.exchange.gain = math.Inf(-1)
	}
	if !c.exact {
		return
	}
	if p.add.value()-w.price > margin {
		w.block.refit(w.Annealer, &p.add)
	}
	if p.drop.value()+w.price > margin {
		w.block.refit(w.Annealer, &p.drop)
	}
}

// queue is some moves of one kind, the best first.
type queue []*move

func (q queue) sort() {
	slices.SortFunc(q, func(a, b *move) int { return cmp.Or(cmp.Compare(b.value(), a.value()), a.variable-b.variable) })
}

// next returns the best move whose variables are all free, or nil. It stays in the queue until it has been made.
func (a *Annealer) next(q *queue) *move {
	for ; len(*q) > 0; *q = (*q)[1:] {
		m := (*q)[0]
		if !a.busy[m.variable] && (m.dropped == none || !a.busy[m.dropped]) && (m.added == none || !a.busy[m.added]) {
			return m
		}
	}
	return nil
}

func (a *Annealer) reserve(m *move, busy bool) {
	for _, i := range [3]int{m.variable, m.dropped, m.added} {
		if i != none {
			a.busy[i] = busy
		}
	}
}

// apply changes the graph. Moves that share a variable change each other's gain,
// so this move's variables are busy until the next pass.
func (a *Annealer) apply(m *move) {
	a.reserve(m, true)
	if m.dropped != none {
		a.model.Drop(matrix.NewPair(m.variable, m.dropped))
		a.partners[m.variable] = append(a.partners[m.variable], m.dropped)
	}
	if m.added != none {
		a.model.Add(matrix.Entry{Pair: matrix.NewPair(m.variable, m.added)})
	}
	for at, i := range [3]int{m.variable, m.dropped, m.added} {
		if i != none && m.diagonal[at] > 0 {
			a.graph.Diagonal[i] = m.diagonal[at]
		}
	}
}

// accept makes the moves of one pass: first the additions and drops that approach the goal's size,
// then exchanges, and then trades.
func (a *Annealer) accept(goal Goal) (t passResult) {
	var adds, drops, exchanges queue
	for i := range a.proposals {
		p := &a.proposals[i]
		if p.add.gain > negligibleGain {
			adds = append(adds, &p.add)
		}
		if p.drop.exists() {
			drops = append(drops, &p.drop)
		}
		if p.exchange.value() > negligibleGain {
			exchanges = append(exchanges, &p.exchange)
		}
		if p.exchange.gain > -tieShare*a.price {
			t.ties++
		}
	}
	for _, q := range []queue{adds, drops, exchanges} {
		q.sort()
	}
	clear(a.busy)

	t.atSize = a.resize(goal, &adds, &drops, &t)
	for m := a.next(&exchanges); m != nil; m = a.next(&exchanges) {
		a.apply(m)
		t.gain += m.gain
	}
	a.trade(&adds, &drops, &t)
	return t
}

// resize adds and drops single edges, and reports whether the graph has reached the goal's size.
func (a *Annealer) resize(goal Goal, adds, drops *queue, t *passResult) (atSize bool) {
	before := a.graph.Edges()
	most := min(goal.Most, before+1+len(a.proposals)/variablesPerAddition)
	for m := a.next(adds); m != nil && a.graph.Edges() < most; m = a.next(adds) {
		if m.value() <= goal.Price && a.graph.Edges() >= goal.Least {
			break
		}
		a.apply(m)
		a.price = max(goal.Price, m.gain)
		t.gain += m.gain - goal.Price
	}
	for m := a.next(drops); m != nil && a.graph.Edges() > goal.Least; m = a.next(drops) {
		pays := goal.Price > 0 && -m.value() < goal.Price
		if !pays && a.graph.Edges() <= goal.Most {
			break
		}
		a.apply(m)
		a.price = max(goal.Price, -m.gain)
		t.gain += math.Abs(m.gain + goal.Price)
	}
	after := a.graph.Edges()
	if after == before || after == goal.Most {
		return true
	}
	divisor := settledDivisor
	if goal.Coarse {
		divisor = coarseDivisor
	}
	return goal.Price > 0 && after >= goal.Least && after < goal.Most &&
		divisor*max(after-before, before-after) <= after
}

// trade pairs the best addition with the cheapest drop for as long as that gains.
// The mean of the last pair's gain and cost estimates the price of an edge.
func (a *Annealer) trade(adds, drops *queue, t *passResult) {
	for add := a.next(adds); add != nil; add = a.next(adds) {
		a.reserve(add, true)
		drop := a.next(drops)
		if drop == nil {
			return
		}
		// Each is the best remaining one of many, so its random allowance hardly biases the price.
		a.price = max(0, (add.value()-drop.value())/2)
		if add.value()+drop.value() <= negligibleGain {
			return
		}
		a.apply(add)
		a.apply(drop)
		t.gain += add.gain + drop.gain
	}
}

// measureLossRatio compares the objective's change with the loss's, over the additions and drops that were fitted.
func (a *Annealer) measureLossRatio() {
	// A ridge never takes away half of the gain, so a ratio outside these limits is noise from too few moves.
	const least, most = 0.5, 1
	objective, loss := 0.0, 0.0
	for i := range a.proposals {
		for _, m := range [2]*move{&a.proposals[i].add, &a.proposals[i].drop} {
			if m.exists() && m.penalty != 0 {
				objective += math.Abs(m.gain)
				loss += math.Abs(m.gain + m.penalty)
			}
		}
	}
	if loss > 0 {
		a.lossRatio = max(least, min(most, objective/loss))
	}
}

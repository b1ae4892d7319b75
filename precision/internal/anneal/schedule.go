package anneal

import (
	"cmp"
	"math"
	"time"

	"github.com/thetacut/thetacut/progress"
)

// Effort says how long to anneal. The zero value only descends.
type Effort struct {
	// Multiple scales the default number of passes.
	Multiple float64
	// Deadline, unless it is zero, is when the cooling must be over.
	Deadline time.Time
}

// Search descends to a graph of the goal's size, anneals it if the problem is rugged, and ends with exact moves.
// After an error the graph may have any size.
func (a *Annealer) Search(goal Goal, effort Effort) error {
	if err := a.Descend(goal); err != nil {
		return err
	}
	if err := a.cool(goal, effort); err != nil {
		return err
	}
	return a.finish(goal)
}

// defaultPasses keeps a dense search to a second or two up to 2,000 variables, and a sketch's to some ten seconds up to
// 25,000. Each doubling adds about 0.15% to the gain on real tables.
func (a *Annealer) defaultPasses() float64 {
	const (
		// A dense pass takes time in p², and the passes together get `entries`. They never fall below perRoot/√p.
		entries, perRoot = 1e8, 2500
		// A small graph is searched through in fewer.
		mostPasses, passesPerEdge = 400, 2
		// A sketch's passes together visit so many variables, and are at least fewestNoisy.
		visits, fewestNoisy = 150_000, 5
		// Under a strong ridge the best partners are the most correlated ones. Under a weak one, scans must find them.
		weakFrom, weakMultiple = 0.85, 2
	)
	p := float64(len(a.proposals))
	if !a.model.Noisy() {
		return min(mostPasses, passesPerEdge*float64(a.graph.Edges()), max(entries/(p*p), perRoot/math.Sqrt(p)))
	}
	passes := min(mostPasses, max(fewestNoisy, visits/p))
	if a.lossRatio > weakFrom {
		passes *= weakMultiple
	}
	return passes
}

// HasNearTies reports whether the last descent ended among many graphs that are nearly as good, so that annealing pays.
func (a *Annealer) HasNearTies() bool { return a.nearTies }

// Descend brings the graph to the size that the goal wants, and then makes the moves that gain until few are left.
func (a *Annealer) Descend(goal Goal) error {
	const (
		// Annealing does better with further passes than descent would.
		// One will do where a pass is costly, or where a price is only one of several that are tried.
		mostPasses, fewPasses = 4, 1
		// On the paper's design, where descent finds the best graph, hardly a variable has an exchange that ties.
		// On real tables a tenth or more have.
		leastTiedShare = 0.03
	)
	passes := mostPasses
	if a.model.Noisy() || goal.Price > 0 {
		passes = fewPasses
	}
	// A price on the loss needs the fits, which tell the loss from the regularizer.
	last, err := a.descendUntilSettled(goal, passOptions{exact: goal.Price > 0}, passes)
	a.nearTies = float64(last.ties) > leastTiedShare*float64(min(len(a.proposals), 2*a.graph.Edges()))
	return err
}

func (a *Annealer) finish(goal Goal) error {
	// Noise always leaves some moves that seem to gain.
	const mostPasses, mostNoisyPasses = 8, 1
	passes := mostPasses
	if a.model.Noisy() {
		passes = mostNoisyPasses
	}
	_, err := a.descendUntilSettled(goal, passOptions{exact: true}, passes)
	return err
}

// descendUntilSettled counts its passes from the one that lands on the goal's size.
func (a *Annealer) descendUntilSettled(goal Goal, c passOptions, mostPasses int) (last passResult, err error) {
	// A pass that gains less than this share of the price of all edges is the last. That is about 10⁻⁵ of their gain.
	const negligible = 5e-5
	// An edge that is worth just its price can come and go for ever. A size that has turned round so often has arrived.
	const mostTurns = 8
	lastChange, turns := 0, 0
	for passes := 0; passes < mostPasses || !last.atSize; {
		before := a.graph.Edges()
		last, err = a.pass(goal, c)
		change := a.graph.Edges() - before
		if change*lastChange < 0 {
			turns++
		}
		lastChange = cmp.Or(change, lastChange)
		last.atSize = last.atSize || turns >= mostTurns
		if err != nil || last.atSize && last.gain <= negligible*a.price*float64(a.graph.Edges()) {
			break
		}
		if last.atSize {
			passes++
		}
	}
	return last, err
}

// cool anneals a graph that has descended, if the problem is rugged.
func (a *Annealer) cool(goal Goal, effort Effort) error {
	// Much hotter, and a graph forgets its start; much colder, and nothing moves but downhill.
	hottest, coldest := 0.35, 0.07
	// A shorter cooling would not regain what the heat undoes.
	const fewestHeated = 8
	passes, deadline := int(effort.Multiple*a.defaultPasses()), effort.Deadline
	if !a.nearTies {
		return nil
	}
	// A sketch's noise is all the heat that it needs.
	if a.model.Noisy() || passes < fewestHeated {
		hottest, coldest = 0, 0
	}
	started := time.Now()
	for pass := range passes {
		done := float64(pass) / float64(passes)
		if !deadline.IsZero() {
			done = max(done, float64(time.Since(started))/max(1, float64(deadline.Sub(started))))
		}
		if done >= 1 {
			break
		}
		progress.Of(a.ctx).SetShare(done)
		if _, err := a.pass(goal, passOptions{temperature: hottest + done*(coldest-hottest)}); err != nil {
			return err
		}
	}
	return nil
}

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

// Search descends to a graph of the goal's size, anneals it if there are near ties, and ends with exact moves.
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

// defaultPasses is the length of the cooling at an effort of 1.
func (a *Annealer) defaultPasses() float64 {
	p := float64(len(a.proposals))
	affordable := max(denseEntries/(p*p), densePassesByRoot/math.Sqrt(p))
	passes := min(mostPasses, passesPerEdge*float64(a.graph.Edges()), affordable)
	if a.model.Noisy() {
		visits := noisyVisits * min(1, noisySamples/float64(a.problem.Covariance.N))
		passes = min(mostNoisy, max(fewestNoisy, visits/p))
		if a.lossRatio > weakRidgeRatio {
			passes *= weakRidgeMultiple
		}
	}
	if a.problem.Constraints.Candidates != nil {
		return passes / candidatesDivisor
	}
	return passes
}

// HasNearTies reports whether the last descent ended among many graphs that are nearly as good, so that annealing pays.
func (a *Annealer) HasNearTies() bool { return a.nearTies }

// Descend brings the graph to the size that the goal wants, and then makes the moves that gain until few are left.
func (a *Annealer) Descend(goal Goal) error {
	passes := descentPasses
	if a.model.Noisy() || goal.Price > 0 {
		passes = briefDescentPasses
	}
	// A price applies to the loss alone, and only a refit separates the loss from the regularizer.
	last, err := a.descendUntilSettled(goal, passOptions{exact: goal.Price > 0}, passes)
	a.nearTies = float64(last.ties) > leastTiedShare*float64(min(len(a.proposals), 2*a.graph.Edges()))
	return err
}

func (a *Annealer) finish(goal Goal) error {
	passes := finalPasses
	if a.model.Noisy() {
		passes = noisyFinalPasses
	}
	_, err := a.descendUntilSettled(goal, passOptions{exact: true}, passes)
	return err
}

// descendUntilSettled makes passes at temperature 0 until they gain little.
// The limit counts only the passes after the graph has reached the goal's size.
func (a *Annealer) descendUntilSettled(goal Goal, c passOptions, limit int) (last passResult, err error) {
	lastChange, turns := 0, 0
	for passes := 0; passes < limit || !last.atSize; {
		before := a.graph.Edges()
		last, err = a.pass(goal, c)
		change := a.graph.Edges() - before
		if change*lastChange < 0 {
			turns++
		}
		lastChange = cmp.Or(change, lastChange)
		last.atSize = last.atSize || turns >= mostTurns
		if err != nil || last.atSize && last.gain <= leastPassGain*a.price*float64(a.graph.Edges()) {
			break
		}
		if last.atSize {
			passes++
		}
	}
	return last, err
}

// cool anneals a graph that has descended, if there are near ties.
func (a *Annealer) cool(goal Goal, effort Effort) error {
	hottest, coldest := firstTemperature, lastTemperature
	passes, deadline := int(effort.Multiple*a.defaultPasses()), effort.Deadline
	if !a.nearTies {
		return nil
	}
	// A sketch's sampling noise already randomizes the moves, so it needs no temperature.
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

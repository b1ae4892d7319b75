// Package anneal searches for the best graph by adding, dropping and exchanging edges, at a falling temperature.
//
// Real tables have many genes that can substitute for each other,
// so a graph that no single addition or drop improves is still far from the best.
// In each pass every gene proposes moves, the exchanges among them are evaluated by a small exact refit,
// and all accepted moves that share no gene are made at once. A pass gives the same graph on any number of threads.
package anneal

import (
	"context"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Model is a graph with a rough fit, whose W is a dense matrix or a sketch of one.
// Among, Fitted and Observed may be called from several goroutines at once.
type Model interface {
	// Graph returns the graph. Change its edges only through Add and Drop. Its diagonal may be set to starting values.
	Graph() *fit.Adjacency
	Add(matrix.Entry)
	Drop(matrix.Pair)
	// Sweep solves each row once more. An error is ctx's or a *problem.NoEstimate.
	Sweep(context.Context) error
	// Among writes W among some variables into out, row by row.
	Among(members []int, out []float64)
	// Fitted writes W at some rows and columns, and Observed S.
	Fitted(rows, columns []int, out []float64)
	Observed(rows, columns []int, out []float64)
	// Similar lists, for each variable, those that are most correlated with it.
	Similar(context.Context) [][]int
	// Scan looks through some of the pairs, and offers each variable the partners that would gain most,
	// unless that gain is far below the price. Successive passes cover all pairs.
	// It never calls offer for one variable from two goroutines at once.
	Scan(ctx context.Context, pass int, price float64, offer func(i, partner int))
	// Noisy reports whether W has sampling noise. The best of many estimated gains is then biased upwards.
	Noisy() bool
}

// Goal says how many edges are wanted.
type Goal struct {
	// The graph has from Least to Most edges. Within that range, it keeps each edge that lowers the loss by more than
	// Price. The loss is the objective without the regularizer. At a Price of 0 it keeps every edge that gains.
	Least, Most int
	Price       float64
	// Coarse settles for a size within about an eighth of that.
	Coarse bool
}

// Budget is the goal of at most k edges.
func Budget(k int) Goal { return Goal{Most: k} }

// Annealer improves the graph of a model.
// It obeys required edges, forbidden edges and candidates, and no other constraints.
type Annealer struct {
	ctx     context.Context
	problem *problem.Problem
	model   Model
	graph   *fit.Adjacency

	neighbourhoods []neighbourhood
	// partners holds each variable's most promising partners, which it tries again in the next pass.
	partners, similar [][]int
	proposals         []proposals
	workers           []worker
	busy              []bool

	// price is what the last edge within the budget gains. It is the unit of the temperature.
	price float64
	// lossRatio is the fall of the objective divided by the fall of the loss, for such an edge.
	lossRatio float64
	passes    int
	nearTies  bool
}

// New takes over a model, which has the required edges and perhaps a first graph.
func New(ctx context.Context, p *problem.Problem, model Model, threads int) *Annealer {
	n := p.Constraints.P
	a := &Annealer{ctx: ctx, problem: p, model: model, graph: model.Graph(), similar: model.Similar(ctx), lossRatio: 1,
		neighbourhoods: make([]neighbourhood, n), partners: make([][]int, n),
		proposals: make([]proposals, n), busy: make([]bool, n),
		workers: make([]worker, max(1, min(threads, n/variablesPerThread)))}
	for at := range a.workers {
		a.workers[at].Annealer = a
	}
	for i, similar := range a.similar {
		a.partners[i] = append(a.partners[i], similar[:min(keptPartners, len(similar))]...)
	}
	return a
}

// SetProblem changes the regularizer. The caller changes the model's.
func (a *Annealer) SetProblem(p *problem.Problem) { a.problem = p }

// eachVariable visits the variables in parallel, until ctx ends.
func (a *Annealer) eachVariable(visit func(w *worker, i int)) {
	parallel.ForSmall(len(a.workers), len(a.proposals), func(id, i int) {
		if a.ctx.Err() == nil {
			visit(&a.workers[id], i)
		}
	})
}

// passOptions are the settings of one pass.
type passOptions struct {
	// temperature is a share of the price.
	temperature float64
	// exact says to refit additions and drops too, and not only exchanges.
	exact bool
}

// passResult is what one pass did.
type passResult struct {
	// gain estimates by how much the moves lowered the objective, net of the price of any added edges.
	gain float64
	// ties counts the variables with an exchange that loses less than tieShare of the price.
	ties int
	// atSize says that the number of edges is what the goal wants, or cannot come nearer to it.
	atSize bool
}

// pass lets every variable propose moves, refits the promising ones, and makes the good ones.
func (a *Annealer) pass(goal Goal, c passOptions) (passResult, error) {
	c.exact = c.exact || a.model.Noisy()
	if goal.Price > 0 {
		goal.Price *= a.lossRatio
		a.price = goal.Price
	}
	a.passes++
	if err := a.model.Sweep(a.ctx); err != nil {
		return passResult{}, err
	}
	a.model.Scan(a.ctx, a.passes, a.price, func(i, partner int) { a.partners[i] = append(a.partners[i], partner) })
	a.eachVariable((*worker).regress)
	a.eachVariable(func(w *worker, i int) { w.propose(i, c) })
	// The proposals were selected on this W's noise, so they are refitted on a new draw.
	if a.model.Noisy() {
		if err := a.model.Sweep(a.ctx); err != nil {
			return passResult{}, err
		}
	}
	a.eachVariable(func(w *worker, i int) { w.refit(i, c) })
	if err := a.ctx.Err(); err != nil {
		return passResult{}, err
	}
	if c.exact {
		a.measureLossRatio()
	}
	return a.accept(goal), nil
}

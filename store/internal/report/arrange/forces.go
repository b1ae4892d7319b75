package arrange

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// clearance is the least distance between nodes that separate aims for.
	clearance = 0.62
	// margin surrounds a component, and leaves room for labels.
	margin = 0.7
	// fewNodes are easier to read when evenly spread than when grouped.
	fewNodes = 100
)

func (c *component) place() {
	c.untangle()
	if len(c.nodes) > fewNodes {
		c.cluster()
	}
	c.normalize()
	c.separate()
	low, high := c.places[0], c.places[0]
	for _, p := range c.places {
		low = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}
		high = r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	low = r2.Sub(low, r2.Vec{X: margin, Y: margin})
	for at, p := range c.places {
		c.places[at] = r2.Sub(p, low)
	}
	c.size = r2.Add(r2.Sub(high, low), r2.Vec{X: margin, Y: margin})
}

// untangle finds the overall shape by stress minimization: stochastic gradient descent brings the distance of each pair
// of nodes close to the length of their shortest path.
func (c *component) untangle() {
	const rounds, mostPivots = 24, fewNodes / 2
	n := len(c.nodes)
	random := rand.New(rand.NewPCG(1, 1))
	c.places = make([]r2.Vec, n)
	for at := range c.places {
		c.places[at] = r2.Vec{X: random.Float64(), Y: random.Float64()}
	}
	type term struct {
		a, b int
		hops float64
	}
	var terms []term
	neighbours := neighboursOf(n, c.links)
	longest := 1.0
	for _, pivot := range random.Perm(n)[:min(n, mostPivots)] {
		for node, hops := range hopsFrom(pivot, neighbours) {
			if hops > 1 {
				terms = append(terms, term{pivot, node, hops})
				longest = max(longest, hops)
			}
		}
	}
	for _, link := range c.links {
		terms = append(terms, term{link.From, link.To, 1}, term{link.To, link.From, 1})
	}
	random.Shuffle(len(terms), func(i, j int) { terms[i], terms[j] = terms[j], terms[i] })
	for round := range rounds {
		rate := longest * longest * math.Pow(0.1/(longest*longest), float64(round)/(rounds-1))
		for _, t := range terms {
			between := r2.Sub(c.places[t.a], c.places[t.b])
			move := r2.Scale(min(1, rate/(t.hops*t.hops))*(1-t.hops/length(between))/2, between)
			c.places[t.a] = r2.Sub(c.places[t.a], move)
			c.places[t.b] = r2.Add(c.places[t.b], move)
		}
	}
}

func hopsFrom(start int, neighbours [][]int) []float64 {
	hops := make([]float64, len(neighbours))
	queue := append(make([]int, 0, len(neighbours)), start)
	for at := 0; at < len(queue); at++ {
		for _, next := range neighbours[queue[at]] {
			if hops[next] == 0 && next != start {
				hops[next] = hops[queue[at]] + 1
				queue = append(queue, next)
			}
		}
	}
	return hops
}

// cluster lets all nodes repel and links attract, which draws dense groups together.
func (c *component) cluster() {
	const repulsion, gravity = 0.12, 0.06
	n := len(c.places)
	rounds := min(200, 6_000_000/(n*n/2+1)+10)
	c.normalize()
	force := make([]r2.Vec, n)
	speed := make([]r2.Vec, n)
	stiffness := make([]float64, n)
	for _, link := range c.links {
		stiffness[link.From] += link.Pull
		stiffness[link.To] += link.Pull
	}
	for round := range rounds {
		for a, p := range c.places {
			var push r2.Vec
			for b, q := range c.places[:a] {
				dx, dy := p.X-q.X, p.Y-q.Y
				strength := repulsion / (dx*dx + dy*dy + 0.05)
				dx *= strength
				dy *= strength
				push.X, push.Y, force[b].X, force[b].Y = push.X+dx, push.Y+dy, force[b].X-dx, force[b].Y-dy
			}
			force[a] = r2.Sub(push, r2.Vec{X: gravity * p.X, Y: gravity * aspect * p.Y})
		}
		for _, link := range c.links {
			pull := r2.Scale(link.Pull, r2.Sub(c.places[link.To], c.places[link.From]))
			force[link.From] = r2.Add(force[link.From], pull)
			force[link.To] = r2.Sub(force[link.To], pull)
		}
		momentum := 0.9 * math.Sqrt(1-float64(round)/float64(rounds))
		for a := range c.places {
			speed[a] = r2.Add(r2.Scale(momentum, speed[a]), r2.Scale(0.7/(stiffness[a]+1), force[a]))
			c.places[a] = r2.Add(c.places[a], speed[a])
		}
	}
}

// normalize centres the nodes and turns their principal axis horizontal.
// It scales them to about a unit of area each, or more if there are many links.
func (c *component) normalize() {
	var centre r2.Vec
	n := float64(len(c.places))
	for _, p := range c.places {
		centre = r2.Add(centre, r2.Scale(1/n, p))
	}
	var xx, xy, yy float64
	for _, p := range c.places {
		p = r2.Sub(p, centre)
		xx += p.X * p.X / n
		xy += p.X * p.Y / n
		yy += p.Y * p.Y / n
	}
	turn := r2.NewRotation(-math.Atan2(2*xy, xx-yy)/2, r2.Vec{})
	scale := math.Sqrt(0.24 * max(n, 0.75*float64(len(c.links))) / (xx + yy + 1e-12))
	for at, p := range c.places {
		c.places[at] = r2.Scale(scale, turn.Rotate(r2.Sub(p, centre)))
	}
}

// separate pushes apart the nodes that would overlap.
func (c *component) separate() {
	for range 16 {
		for a := range c.places {
			for b := range a {
				if between := r2.Sub(c.places[a], c.places[b]); r2.Norm2(between) < clearance*clearance {
					move := r2.Scale(0.6*(clearance/length(between)-1), between)
					c.places[a] = r2.Add(c.places[a], move)
					c.places[b] = r2.Sub(c.places[b], move)
				}
			}
		}
	}
}

// length is never 0, and is faster than r2.Norm.
func length(v r2.Vec) float64 { return math.Sqrt(r2.Norm2(v)) + 1e-12 }

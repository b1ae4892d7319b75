// Package arrange places the nodes of a graph in the plane, the same way every time.
//
// It takes milliseconds for several hundred nodes, and time quadratic in the largest component.
package arrange

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Link joins two nodes. One with more Pull, which should be about 1, tends to be shorter.
type Link struct {
	From, To int
	Pull     float64
}

// aspect is the width over the height that a drawing aims for.
const aspect = 1.5

// Graph places nodes about a unit apart, in a box from the origin to size.
func Graph(nodes int, links []Link) (places []r2.Vec, size r2.Vec) {
	parts := components(nodes, links)
	area := 0.0
	width := 0.0
	for _, part := range parts {
		part.place()
		area += part.size.X * part.size.Y
		width = max(width, part.size.X)
	}
	places = make([]r2.Vec, nodes)
	shelves := skyline{width: max(width, math.Sqrt(1.15*area*aspect)), steps: []r2.Vec{{}}}
	for _, part := range parts {
		corner := shelves.add(part.size)
		for at, node := range part.nodes {
			places[node] = r2.Add(corner, part.places[at])
		}
		size = r2.Vec{X: max(size.X, corner.X+part.size.X), Y: max(size.Y, corner.Y+part.size.Y)}
	}
	return places, size
}

// component is a connected part of the graph. Its links count its own nodes from 0.
type component struct {
	nodes  []int
	links  []Link
	places []r2.Vec
	size   r2.Vec
}

// components returns the connected parts, from the largest.
func components(nodes int, links []Link) []*component {
	var parts []*component
	neighbours := neighboursOf(nodes, links)
	owner := make([]*component, nodes)
	index := make([]int, nodes)
	for start := range nodes {
		if owner[start] != nil {
			continue
		}
		part := &component{nodes: []int{start}}
		parts = append(parts, part)
		owner[start] = part
		for at := 0; at < len(part.nodes); at++ {
			for _, next := range neighbours[part.nodes[at]] {
				if owner[next] == nil {
					owner[next] = part
					index[next] = len(part.nodes)
					part.nodes = append(part.nodes, next)
				}
			}
		}
	}
	for _, link := range links {
		part := owner[link.From]
		part.links = append(part.links, Link{index[link.From], index[link.To], link.Pull})
	}
	slices.SortStableFunc(parts, func(a, b *component) int { return len(b.nodes) - len(a.nodes) })
	return parts
}

func neighboursOf(nodes int, links []Link) [][]int {
	neighbours := make([][]int, nodes)
	for _, link := range links {
		neighbours[link.From] = append(neighbours[link.From], link.To)
		neighbours[link.To] = append(neighbours[link.To], link.From)
	}
	return neighbours
}

// skyline packs boxes into a strip. Each step gives the filled height from its X to the next step's X.
type skyline struct {
	width float64
	steps []r2.Vec
}

// add returns the corner of the lowest place where a box fits, and fills it.
func (s *skyline) add(size r2.Vec) r2.Vec {
	best := r2.Vec{Y: math.Inf(1)}
	first := 0
	last := 0
	for from, step := range s.steps {
		if from > 0 && step.X+size.X > s.width {
			break
		}
		to := from
		for ; to+1 < len(s.steps) && s.steps[to+1].X < step.X+size.X; to++ {
			step.Y = max(step.Y, s.steps[to+1].Y)
		}
		if step.Y < best.Y {
			best = step
			first = from
			last = to
		}
	}
	s.steps = slices.Replace(s.steps, first, last+1, r2.Vec{X: best.X, Y: best.Y + size.Y},
		r2.Vec{X: best.X + size.X, Y: s.steps[last].Y})
	return best
}

package arrange

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Bubbles places circles so that none overlaps another and linked ones lie near each other.
// They fill a box from the origin to size.
func Bubbles(radii []float64, links []Link) (places []r2.Vec, size r2.Vec) {
	// Each round pulls the circles together by these shares of their distances.
	// The pull fades, so that the last rounds only part them.
	const rounds, gravity, tension = 400, 0.02, 0.03
	places, size = Graph(len(radii), links)
	spread := 0.0
	for _, radius := range radii {
		spread = max(spread, 2*radius)
	}
	for at, p := range places {
		places[at] = r2.Scale(spread, r2.Sub(p, r2.Scale(0.5, size)))
	}
	for round := range rounds {
		fade := math.Pow(max(0, 1-1.25*float64(round)/rounds), 2)
		for at, p := range places {
			places[at] = r2.Sub(p, r2.Scale(fade*gravity, r2.Vec{X: p.X, Y: aspect * aspect * p.Y}))
		}
		for _, link := range links {
			pull := r2.Scale(fade*tension*link.Pull, r2.Sub(places[link.To], places[link.From]))
			places[link.From] = r2.Add(places[link.From], pull)
			places[link.To] = r2.Sub(places[link.To], pull)
		}
		part(places, radii)
	}
	return boxed(places, radii)
}

// part moves each pair of circles that overlap until they touch. The smaller one gives way more.
func part(places []r2.Vec, radii []float64) {
	for a := range places {
		for b := range a {
			between, reach := r2.Sub(places[a], places[b]), radii[a]+radii[b]
			if r2.Norm2(between) < reach*reach {
				move := r2.Scale((reach/length(between)-1)/reach, between)
				places[a] = r2.Add(places[a], r2.Scale(radii[b], move))
				places[b] = r2.Sub(places[b], r2.Scale(radii[a], move))
			}
		}
	}
}

// boxed moves circles into the least box from the origin that holds them.
func boxed(places []r2.Vec, radii []float64) (moved []r2.Vec, size r2.Vec) {
	low := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}
	for at, p := range places {
		low = r2.Vec{X: min(low.X, p.X-radii[at]), Y: min(low.Y, p.Y-radii[at])}
	}
	for at, p := range places {
		p = r2.Sub(p, low)
		moved = append(moved, p)
		size = r2.Vec{X: max(size.X, p.X+radii[at]), Y: max(size.Y, p.Y+radii[at])}
	}
	return moved, size
}

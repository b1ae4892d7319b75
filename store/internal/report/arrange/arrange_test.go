package arrange

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"
)

func TestNodesStayInTheBoxAndApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 2*fewNodes).Draw(t, "nodes")
		var links []Link
		for range rapid.IntRange(0, 3*n).Draw(t, "links") {
			to := rapid.IntRange(1, n-1).Draw(t, "to")
			links = append(links, Link{rapid.IntRange(0, to-1).Draw(t, "from"), to, rapid.Float64Range(0.1, 3).
				Draw(t, "pull")})
		}
		places, size := Graph(n, links)
		for a, p := range places {
			if !(p.X > 0 && p.Y > 0 && p.X < size.X && p.Y < size.Y) {
				t.Fatalf("node %d is at %v, outside %v", a, p, size)
			}
			for b, q := range places[:a] {
				if distance := r2.Norm(r2.Sub(p, q)); distance < clearance/2 {
					t.Fatalf("nodes %d and %d are %g apart", a, b, distance)
				}
			}
		}
	})
}

func TestAGridUnfolds(t *testing.T) {
	const side = 11
	var links []Link
	for node := range side * side {
		if node%side > 0 {
			links = append(links, Link{node - 1, node, 1})
		}
		if node >= side {
			links = append(links, Link{node - side, node, 1})
		}
	}
	places, _ := Graph(side*side, links)
	across := r2.Norm(r2.Sub(places[0], places[side*side-1]))
	for _, link := range links {
		if distance := r2.Norm(r2.Sub(places[link.From], places[link.To])); distance > across/4 {
			t.Errorf("%v is %g long in a grid %g across", link, distance, across)
		}
	}
}

func TestBubblesStayInTheBoxAndHardlyOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		radii := rapid.SliceOfN(rapid.Float64Range(1, 10), 1, 40).Draw(t, "radii")
		var links []Link
		for to := 1; to < len(radii); to += 2 {
			links = append(links, Link{rapid.IntRange(0, to-1).Draw(t, "from"), to, 1})
		}
		places, size := Bubbles(radii, links)
		for a, p := range places {
			if r := 0.999 * radii[a]; !(p.X >= r && p.Y >= r && p.X <= size.X-r && p.Y <= size.Y-r) {
				t.Fatalf("bubble %d is at %v, outside %v", a, p, size)
			}
			for b, q := range places[:a] {
				if distance := r2.Norm(r2.Sub(p, q)); distance < 0.97*(radii[a]+radii[b]) {
					t.Fatalf("bubbles %d and %d are %g apart", a, b, distance)
				}
			}
		}
	})
}

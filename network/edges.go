package network

import "github.com/thetacut/thetacut/internal/lists"

// SharedEdges returns the indices of the graph's edges that the other has too.
func SharedEdges(graph, other [][2]int) []int {
	index := lists.Places(other)
	found := []int{}
	for at, edge := range graph {
		if _, ok := index[edge]; ok {
			found = append(found, at)
		}
	}
	return found
}

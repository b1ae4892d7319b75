package pipeline

import "slices"

// pick returns the listed items. Nil stays nil.
func pick[T any](items []T, indices []int) []T {
	if items == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for at, i := range indices {
		picked[at] = items[i]
	}
	return picked
}

// upTo returns 0, 1, …, count − 1.
func upTo(count int) []int {
	list := make([]int, count)
	for i := range list {
		list[i] = i
	}
	return list
}

// indexOf maps each item to its last place.
func indexOf[T comparable](items []T) map[T]int {
	index := make(map[T]int, len(items))
	for at, item := range items {
		index[item] = at
	}
	return index
}

func distinct(cells []string) []string { return slices.Compact(slices.Sorted(slices.Values(cells))) }

// sharedEdges returns the indices of the graph's edges that the other has too.
func sharedEdges(graph, other [][2]int) []int {
	index := indexOf(other)
	found := []int{}
	for at, edge := range graph {
		if _, ok := index[edge]; ok {
			found = append(found, at)
		}
	}
	return found
}

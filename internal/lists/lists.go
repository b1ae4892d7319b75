// Package lists holds the few operations on slices that the standard library lacks.
package lists

import (
	"cmp"
	"slices"
)

// Pick returns the listed items. Nil stays nil.
func Pick[T any](items []T, indices []int) []T {
	if items == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for at, i := range indices {
		picked[at] = items[i]
	}
	return picked
}

// EvenlySpaced returns at most so many of the items, from all parts of the list. A short list is returned itself.
func EvenlySpaced[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	return Map(UpTo(most), func(at int) T { return items[at*len(items)/most] })
}

// UpTo returns 0, 1, …, count − 1.
func UpTo(count int) []int {
	list := make([]int, count)
	for i := range list {
		list[i] = i
	}
	return list
}

// Places maps each item to its last place.
func Places[T comparable](items []T) map[T]int {
	index := make(map[T]int, len(items))
	for at, item := range items {
		index[item] = at
	}
	return index
}

// Distinct returns each item once, in ascending order.
func Distinct[T cmp.Ordered](items []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(items)))
}

// Map returns the result of a function for each row.
func Map[Row, Cell any](rows []Row, cell func(Row) Cell) []Cell {
	cells := make([]Cell, len(rows))
	for at, row := range rows {
		cells[at] = cell(row)
	}
	return cells
}

// Order returns the indices of the items in ascending order of the items. Equal items keep their order.
func Order[T cmp.Ordered](items []T) []int {
	type placed struct {
		item  T
		place int
	}
	// This is several times as fast as a stable sort of the indices.
	all := make([]placed, len(items))
	for place, item := range items {
		all[place] = placed{item, place}
	}
	slices.SortFunc(all, func(a, b placed) int {
		if order := cmp.Compare(a.item, b.item); order != 0 {
			return order
		}
		return a.place - b.place
	})
	return Map(all, func(p placed) int { return p.place })
}

package matrix

// Queue is a binary heap of entries, which come out in the order of SortDescending.
// Package heap would allocate for each one.
type Queue []Entry

// Push adds an entry.
func (q *Queue) Push(e Entry) {
	*q = append(*q, e)
	heap, at := *q, len(*q)-1
	for ; at > 0 && e.before(heap[(at-1)/2]); at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = e
}

// Pop removes the entry with the largest value, and returns it.
func (q *Queue) Pop() Entry {
	heap, size := *q, len(*q)-1
	first, last := heap[0], heap[size]
	at := 0
	for child := 1; child < size; at, child = child, 2*child+1 {
		if child+1 < size && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[at] = heap[child]
	}
	heap[at], *q = last, heap[:size]
	return first
}

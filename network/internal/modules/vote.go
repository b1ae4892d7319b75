package modules

import (
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// averageLinkage has the cost of 1 less the mean Jaccard index between two clusters' groups.
type averageLinkage struct {
	// sums adds up those indices for each two clusters that share any gene.
	sums  []map[int]float64
	sizes []float64
}

func (l averageLinkage) cost(a, b int) float64 { return 1 - l.sums[a][b]/(l.sizes[a]*l.sizes[b]) }

func (l averageLinkage) join(into, from int) {
	for other, sum := range l.sums[from] {
		delete(l.sums[other], from)
		if other != into {
			l.sums[into][other] += sum
			l.sums[other][into] += sum
		}
	}
	l.sizes[into] += l.sizes[from]
}

// vote matches the groups of the runs. A gene belongs to the match that holds it in most of them.
func vote(runs []labels) labels {
	// The groups of all runs are numbered through from 0.
	var sizes []int
	groupsOf := make([][]int, len(runs[0]))
	for _, run := range runs {
		for g, group := range run {
			if group > 0 {
				groupsOf[g] = append(groupsOf[g], len(sizes)+group-1)
			}
		}
		sizes = append(sizes, run.sizes()[1:]...)
	}
	shared := map[matrix.Pair]int{}
	for _, groups := range groupsOf {
		for at, second := range groups {
			for _, first := range groups[:at] {
				shared[matrix.Pair{I: first, J: second}]++
			}
		}
	}
	method := averageLinkage{sizes: slices.Repeat([]float64{1}, len(sizes))}
	for range sizes {
		method.sums = append(method.sums, map[int]float64{})
	}
	for pair, count := range shared {
		jaccard := float64(count) / float64(sizes[pair.I]+sizes[pair.J]-count)
		method.sums[pair.I][pair.J], method.sums[pair.J][pair.I] = jaccard, jaccard
	}
	matches := cluster(len(sizes), slices.Collect(maps.Keys(shared)), method, 1-leastJaccard)

	voted := make(labels, len(groupsOf))
	for g, groups := range groupsOf {
		votes := map[int]int{}
		for _, group := range groups {
			votes[matches[group]]++
			if votes[matches[group]] == leastVotes {
				voted[g] = matches[group]
			}
		}
	}
	return voted.tidy(leastModule)
}

package pipeline

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
)

// Each use of randomness has a stream of its own for each unit, so that no unit depends on another.
const (
	splitStream = iota + 1
	foldStream
	subsampleStream
)

func (s *study) random(stream, number int) *rand.Rand {
	return rand.New(rand.NewPCG(s.Seed, uint64(stream)<<32|uint64(number)))
}

// division is a training set and the samples held out from it, both ascending.
type division struct{ train, test []int }

func (s *study) classOf(sample int) int {
	if s.Classes == nil {
		return 0
	}
	return s.Classes[sample]
}

func (s *study) count(samples []int) []int {
	counts := make([]int, max(1, len(s.ClassNames)))
	for _, sample := range samples {
		counts[s.classOf(sample)]++
	}
	return counts
}

// shuffledGroups lists the sets of samples that must stay together, in random order.
func (s *study) shuffledGroups(rng *rand.Rand, samples []int) [][]int {
	var groups [][]int
	index := map[string]int{}
	for _, sample := range samples {
		if s.groups != nil {
			if at, seen := index[s.groups[sample]]; seen {
				groups[at] = append(groups[at], sample)
				continue
			}
			index[s.groups[sample]] = len(groups)
		}
		groups = append(groups, []int{sample})
	}
	rng.Shuffle(len(groups), func(a, b int) { groups[a], groups[b] = groups[b], groups[a] })
	return groups
}

// holdOut draws about the given fraction of each class, at least one, and leaves each class at least two for training.
func (s *study) holdOut(rng *rand.Rand, samples []int, fraction float64) (division, error) {
	sizes := s.count(samples)
	quota := make([]int, len(sizes))
	for class, size := range sizes {
		if quota[class] = min(size-2, max(1, int(math.Round(fraction*float64(size))))); size < 3 {
			return division{}, errs.Data("%s has %d samples, too few to split: at least 3 are needed, so add some or leave it out with --where", s.nameClass(class), size)
		}
	}
	for range 50 {
		var d division
		taken := make([]int, len(sizes))
		for _, group := range s.shuffledGroups(rng, samples) {
			closer, needed, leavesTwo := 0, false, true
			for class, more := range s.count(group) {
				before, after := quota[class]-taken[class], quota[class]-taken[class]-more
				closer += max(before, -before) - max(after, -after)
				needed, leavesTwo = needed || more > 0 && taken[class] == 0, leavesTwo && sizes[class]-taken[class]-more >= 2
			}
			if !leavesTwo || closer <= 0 && !needed {
				d.train = append(d.train, group...)
				continue
			}
			d.test = append(d.test, group...)
			for _, sample := range group {
				taken[s.classOf(sample)]++
			}
		}
		if slices.Min(taken) > 0 {
			slices.Sort(d.train)
			slices.Sort(d.test)
			return d, nil
		}
	}
	return division{}, errs.Data("the groups of %q cannot be split so that every class is on both sides: each class needs at least two groups", s.Group)
}

func (s *study) nameClass(class int) string {
	if s.ClassNames == nil {
		return "the table"
	}
	return `the class "` + s.ClassNames[class] + `"`
}

// folds deals the samples into stratified folds, and returns those that leave every class two samples to train on.
func (s *study) folds(rng *rand.Rand, samples []int) []division {
	sizes, held, total := s.count(samples), make([][]int, s.Folds), make([]int, s.Folds)
	for fold := range held {
		held[fold] = make([]int, len(sizes))
	}
	foldOf := map[int]int{}
	for _, group := range s.shuffledGroups(rng, samples) {
		// The group goes where its classes are scarcest, and among equals to the smallest fold.
		best, least := 0, math.Inf(1)
		for fold := range held {
			crowding := 1e-9 * float64(total[fold])
			for _, sample := range group {
				crowding += float64(held[fold][s.classOf(sample)]) / float64(sizes[s.classOf(sample)])
			}
			if crowding < least {
				best, least = fold, crowding
			}
		}
		for _, sample := range group {
			foldOf[sample] = best
			held[best][s.classOf(sample)]++
			total[best]++
		}
	}
	var usable []division
	for fold := range held {
		var d division
		for _, sample := range samples {
			if foldOf[sample] == fold {
				d.test = append(d.test, sample)
			} else {
				d.train = append(d.train, sample)
			}
		}
		if len(d.test) > 0 && slices.Min(s.count(d.train)) >= 2 {
			usable = append(usable, d)
		}
	}
	return usable
}

// split returns the numbered split of Evaluate.
func (s *study) split(number int) (division, error) {
	if s.fixed == nil {
		return s.holdOut(s.random(splitStream, number), upTo(len(s.Samples)), s.TestFraction)
	}
	var d division
	side := map[string]bool{}
	for sample, cell := range s.fixed {
		trains := strings.EqualFold(cell, "train")
		if trains {
			d.train = append(d.train, sample)
		} else {
			d.test = append(d.test, sample)
		}
		if s.groups == nil {
			continue
		}
		if before, seen := side[s.groups[sample]]; seen && before != trains {
			return d, errs.Data("the group %q has samples on both sides of %q: move them to one side", s.groups[sample], s.SplitColumn)
		}
		side[s.groups[sample]] = trains
	}
	if len(d.test) == 0 || slices.Min(s.count(d.train)) < 2 {
		return d, errs.Data(`the column %q must say "train" for at least two samples of each class, and something else for the test samples; it holds %s`,
			s.SplitColumn, some(distinct(s.fixed)))
	}
	return d, nil
}

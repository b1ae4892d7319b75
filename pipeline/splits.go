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
	permutationStream
	moduleStream
)

// wholeCohort is the unit whose random streams Fit and Train use. A fixed split uses them too.
const wholeCohort = 0

// leastToTrain is the fewest samples of a class that give a variance.
const leastToTrain = 2

// partition is a training set and the samples held out from it, both ascending.
type partition struct{ train, test []int }

// sampling is the options that a sampler goes by.
type sampling struct {
	seed                     uint64
	testFraction             float64
	foldCount                int
	groupColumn, splitColumn string
}

func (o Options) sampling() sampling {
	return sampling{seed: o.Seed, testFraction: o.TestFraction, foldCount: o.Folds, groupColumn: o.Group, splitColumn: o.SplitColumn}
}

// sampler draws splits, folds and subsamples, stratified by class and with each group on one side.
type sampler struct {
	sampling
	cohort Cohort
	// groups and sides are nil, or hold each sample's cell of the group column and of the split column.
	groups, sides []string
}

// newSampler serves a cohort, which is the listed samples of the table.
func newSampler(j *joined, samples []int, cohort Cohort, sampling sampling) (s *sampler, err error) {
	s = &sampler{sampling: sampling, cohort: cohort}
	if s.groupColumn != "" {
		s.groups, err = j.complete(s.groupColumn, samples)
		if err != nil {
			return nil, err
		}
	}
	if s.splitColumn != "" {
		s.sides, err = j.complete(s.splitColumn, samples)
	}
	return s, err
}

func (s *sampler) random(stream, unit int) *rand.Rand {
	return rand.New(rand.NewPCG(s.seed, uint64(stream)<<32|uint64(unit)))
}

func (s *sampler) classOf(sample int) int {
	if s.cohort.Classes == nil {
		return 0
	}
	return s.cohort.Classes[sample]
}

func (s *sampler) classSizes(samples []int) []int {
	sizes := make([]int, max(1, len(s.cohort.ClassNames)))
	for _, sample := range samples {
		sizes[s.classOf(sample)]++
	}
	return sizes
}

// independentShare counts the samples of one group and class as one, since they may be copies of each other.
// It is 0 without groups.
func (s *sampler) independentShare() float64 {
	type cell struct {
		group string
		class int
	}
	cells := map[cell]bool{}
	for sample, group := range s.groups {
		cells[cell{group, s.classOf(sample)}] = true
	}
	return float64(len(cells)) / float64(len(s.cohort.Samples))
}

func (s *sampler) nameClass(class int) string {
	if s.cohort.ClassNames == nil {
		return "the table"
	}
	return `the class "` + s.cohort.ClassNames[class] + `"`
}

func (s *sampler) isUsable(part partition) bool {
	return len(part.test) > 0 && slices.Min(s.classSizes(part.train)) >= leastToTrain
}

// shuffledGroups lists the sets of samples that must stay together, in random order.
func (s *sampler) shuffledGroups(rng *rand.Rand, samples []int) [][]int {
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

// holdOut draws about the given fraction of each class, at least one, and leaves each class enough to train on.
func (s *sampler) holdOut(rng *rand.Rand, samples []int, fraction float64) (partition, error) {
	// Only groups that mix classes can make a draw fail, and then so many orders find a way if there is one.
	const mostDraws = 50
	sizes := s.classSizes(samples)
	quotas := make([]int, len(sizes))
	for class, size := range sizes {
		if size <= leastToTrain {
			return partition{}, errs.Data("%s has %d samples, too few to split: at least 3 are needed, so add some or leave it out with Options.Where",
				s.nameClass(class), size)
		}
		share := int(math.Round(fraction * float64(size)))
		quotas[class] = min(size-leastToTrain, max(1, share))
	}
	for range mostDraws {
		part := s.fillQuotas(s.shuffledGroups(rng, samples), sizes, quotas)
		if slices.Min(s.classSizes(part.test)) > 0 {
			return part, nil
		}
	}
	return partition{}, errs.Data("the groups of %q cannot be split so that every class is on both sides: each class needs at least two groups", s.groupColumn)
}

// fillQuotas holds out each group in turn that brings the classes nearer to their quotas, or brings a class's first sample.
func (s *sampler) fillQuotas(groups [][]int, sizes, quotas []int) (part partition) {
	distance := func(a, b int) int { return max(a-b, b-a) }
	taken := make([]int, len(sizes))
	for _, group := range groups {
		nearer := 0
		bringsFirst := false
		leavesEnough := true
		for class, more := range s.classSizes(group) {
			nearer += distance(quotas[class], taken[class]) - distance(quotas[class], taken[class]+more)
			bringsFirst = bringsFirst || more > 0 && taken[class] == 0
			leavesEnough = leavesEnough && sizes[class]-taken[class]-more >= leastToTrain
		}
		if !leavesEnough || nearer <= 0 && !bringsFirst {
			part.train = append(part.train, group...)
			continue
		}
		part.test = append(part.test, group...)
		for _, sample := range group {
			taken[s.classOf(sample)]++
		}
	}
	slices.Sort(part.train)
	slices.Sort(part.test)
	return part
}

// folds deals a unit's training samples into stratified folds, and returns those that leave every class enough to train on.
func (s *sampler) folds(unit int, samples []int) []partition {
	foldOf := s.deal(s.shuffledGroups(s.random(foldStream, unit), samples), s.classSizes(samples))
	var usable []partition
	for fold := range s.foldCount {
		var part partition
		for _, sample := range samples {
			if foldOf[sample] == fold {
				part.test = append(part.test, sample)
			} else {
				part.train = append(part.train, sample)
			}
		}
		if s.isUsable(part) {
			usable = append(usable, part)
		}
	}
	return usable
}

// deal puts each group into the fold where its classes are scarcest, and returns each sample's fold.
func (s *sampler) deal(groups [][]int, sizes []int) map[int]int {
	// A fold's size counts only among equals.
	const sizeWeight = 1e-9
	held := make([][]int, s.foldCount)
	for fold := range held {
		held[fold] = make([]int, len(sizes))
	}
	foldSizes := make([]int, s.foldCount)
	foldOf := map[int]int{}
	for _, group := range groups {
		best, least := 0, math.Inf(1)
		for fold := range held {
			crowding := sizeWeight * float64(foldSizes[fold])
			for _, sample := range group {
				class := s.classOf(sample)
				crowding += float64(held[fold][class]) / float64(sizes[class])
			}
			if crowding < least {
				best, least = fold, crowding
			}
		}
		for _, sample := range group {
			foldOf[sample] = best
			held[best][s.classOf(sample)]++
			foldSizes[best]++
		}
	}
	return foldOf
}

// split returns the numbered split of Evaluate.
func (s *sampler) split(number int) (partition, error) {
	if s.sides != nil {
		return s.givenSplit()
	}
	return s.holdOut(s.random(splitStream, number), upTo(len(s.cohort.Samples)), s.testFraction)
}

func (s *sampler) isFixedToTrain(sample int) bool { return strings.EqualFold(s.sides[sample], "train") }

func (s *sampler) givenSplit() (part partition, err error) {
	groupTrains := map[string]bool{}
	for sample := range s.sides {
		trains := s.isFixedToTrain(sample)
		if trains {
			part.train = append(part.train, sample)
		} else {
			part.test = append(part.test, sample)
		}
		if s.groups == nil {
			continue
		}
		group := s.groups[sample]
		if before, seen := groupTrains[group]; seen && before != trains {
			return part, errs.Data("the group %q has samples on both sides of %q: move them to one side", group, s.splitColumn)
		}
		groupTrains[group] = trains
	}
	if !s.isUsable(part) {
		return part, errs.Data(`the column %q must say "train" for at least two samples of each class, and something else for the test samples; it holds %s`,
			s.splitColumn, some(distinct(s.sides)))
	}
	return part, nil
}

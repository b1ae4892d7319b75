// Package sampling draws the splits, folds, subsamples and label permutations of a cohort. It never sees a value.
package sampling

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// Each use of randomness has a stream of its own for each unit, so that no unit depends on another.
const (
	splitStream = iota + 1
	foldStream
	subsampleStream
	permutationStream
)

// WholeCohort is the unit whose random streams Fit and Train use. A fixed split uses them too.
const WholeCohort = 0

// Partition is a training set and the samples held out from it, both ascending.
type Partition struct{ Train, Test []int }

// Sampler draws splits, folds and subsamples, stratified by class and with each group on one side.
type Sampler struct {
	Cohort cohort.Cohort
	Seed   uint64
	// TestFraction is the share of each class that a random split holds out, and FoldCount the number of inner folds.
	TestFraction float64
	FoldCount    int
	// Groups has each sample's group, and Sides its side of a fixed split. Either may be empty.
	Groups []string
	Sides  table.Column
}

func (s *Sampler) random(stream, unit int) *rand.Rand {
	return rand.New(rand.NewPCG(s.Seed, uint64(stream)<<32|uint64(unit)))
}

func (s *Sampler) classOf(sample int) int {
	if s.Cohort.Classes == nil {
		return 0
	}
	return s.Cohort.Classes[sample]
}

// ClassSizes counts the listed samples by class. Without labels there is one class.
func (s *Sampler) ClassSizes(samples []int) []int {
	sizes := make([]int, max(1, len(s.Cohort.ClassNames)))
	for _, sample := range samples {
		sizes[s.classOf(sample)]++
	}
	return sizes
}

// IndependentShare counts the samples of one group and class as one, since they may be copies of each other.
// It is 0 without groups.
func (s *Sampler) IndependentShare() float64 {
	type cell struct {
		group string
		class int
	}
	cells := map[cell]bool{}
	for sample, group := range s.Groups {
		cells[cell{group, s.classOf(sample)}] = true
	}
	return float64(len(cells)) / float64(len(s.Cohort.Samples))
}

func (s *Sampler) nameClass(class int) string {
	if s.Cohort.ClassNames == nil {
		return "the table"
	}
	return `the class "` + s.Cohort.ClassNames[class] + `"`
}

func (s *Sampler) isUsable(part Partition) bool {
	return len(part.Test) > 0 && slices.Min(s.ClassSizes(part.Train)) >= cohort.LeastToTrain
}

// shuffledGroups lists the sets of samples that must stay together, in random order.
func (s *Sampler) shuffledGroups(rng *rand.Rand, samples []int) [][]int {
	var groups [][]int
	index := map[string]int{}
	for _, sample := range samples {
		if s.Groups != nil {
			if at, seen := index[s.Groups[sample]]; seen {
				groups[at] = append(groups[at], sample)
				continue
			}
			index[s.Groups[sample]] = len(groups)
		}
		groups = append(groups, []int{sample})
	}
	rng.Shuffle(len(groups), func(a, b int) { groups[a], groups[b] = groups[b], groups[a] })
	return groups
}

// holdOut draws about the given fraction of each class, at least one, and leaves each class enough to train on.
func (s *Sampler) holdOut(rng *rand.Rand, samples []int, fraction float64) (Partition, error) {
	// A draw can fail only if groups mix classes. So many tries find a valid split if there is one.
	const mostDraws = 50
	sizes := s.ClassSizes(samples)
	quotas := make([]int, len(sizes))
	for class, size := range sizes {
		if size <= cohort.LeastToTrain {
			return Partition{}, errs.Data("%s has %d samples, too few to split: at least 3 are needed, "+
				"so add some or leave it out with %s",
				s.nameClass(class), size, option.Where)
		}
		share := int(math.Round(fraction * float64(size)))
		quotas[class] = min(size-cohort.LeastToTrain, max(1, share))
	}
	for range mostDraws {
		part := s.fillQuotas(s.shuffledGroups(rng, samples), sizes, quotas)
		if slices.Min(s.ClassSizes(part.Test)) > 0 {
			return part, nil
		}
	}
	return Partition{}, errs.Data("the groups of replicates cannot be split so that every class is on both sides: "+
		"each class needs at least two groups. If the samples are independent, use %s", option.NoGroup)
}

// fillQuotas holds out each group in turn that brings the classes nearer to their quotas, or brings a class's first
// sample.
func (s *Sampler) fillQuotas(groups [][]int, sizes, quotas []int) (part Partition) {
	distance := func(a, b int) int { return max(a-b, b-a) }
	taken := make([]int, len(sizes))
	for _, group := range groups {
		nearer := 0
		bringsFirst := false
		leavesEnough := true
		for class, more := range s.ClassSizes(group) {
			nearer += distance(quotas[class], taken[class]) - distance(quotas[class], taken[class]+more)
			bringsFirst = bringsFirst || more > 0 && taken[class] == 0
			leavesEnough = leavesEnough && sizes[class]-taken[class]-more >= cohort.LeastToTrain
		}
		if !leavesEnough || nearer <= 0 && !bringsFirst {
			part.Train = append(part.Train, group...)
			continue
		}
		part.Test = append(part.Test, group...)
		for _, sample := range group {
			taken[s.classOf(sample)]++
		}
	}
	slices.Sort(part.Train)
	slices.Sort(part.Test)
	return part
}

// Folds deals a unit's training samples into stratified folds, and returns those that leave every class enough to train
// on.
func (s *Sampler) Folds(unit int, samples []int) []Partition {
	return s.partitions(samples, s.deal(s.shuffledGroups(s.random(foldStream, unit), samples), s.ClassSizes(samples)))
}

// FoldsOfAlike is Folds with similar samples in the same fold, so that replicates and batches do not flatter a model.
// The samples are strung together, each followed by the most similar one that is left, and the string is cut up.
// Where groups are given, those are used instead. The similarity is indexed by the samples' places.
func (s *Sampler) FoldsOfAlike(unit int, samples []int, similarity mat.Symmetric) []Partition {
	if s.Groups != nil {
		return s.Folds(unit, samples)
	}
	foldOf := map[int]int{}
	left := lists.UpTo(len(samples))
	for last := 0; len(left) > 0; {
		next := floats.MaxIdx(lists.Map(left, func(place int) float64 { return similarity.At(last, place) }))
		last = left[next]
		foldOf[samples[last]] = len(foldOf) * s.FoldCount / len(samples)
		left = slices.Delete(left, next, next+1)
	}
	return s.partitions(samples, foldOf)
}

func (s *Sampler) partitions(samples []int, foldOf map[int]int) []Partition {
	var usable []Partition
	for fold := range s.FoldCount {
		var part Partition
		for _, sample := range samples {
			if foldOf[sample] == fold {
				part.Test = append(part.Test, sample)
			} else {
				part.Train = append(part.Train, sample)
			}
		}
		if s.isUsable(part) {
			usable = append(usable, part)
		}
	}
	return usable
}

// deal puts each group into the fold where its classes are scarcest, and returns each sample's fold.
func (s *Sampler) deal(groups [][]int, sizes []int) map[int]int {
	// A fold's size only breaks ties.
	const sizeWeight = 1e-9
	held := make([][]int, s.FoldCount)
	for fold := range held {
		held[fold] = make([]int, len(sizes))
	}
	foldSizes := make([]int, s.FoldCount)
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

// TuningSplit holds out a third of a unit's training samples. The paper's synthetic study (section 5.1) validates on
// that share.
func (s *Sampler) TuningSplit(unit int, samples []int) (Partition, error) {
	return s.holdOut(s.random(foldStream, unit), samples, 1.0/3)
}

// Subsample returns the numbered subsample of all samples, which leaves out the given share of each class.
func (s *Sampler) Subsample(number int, leftOut float64) ([]int, error) {
	part, err := s.holdOut(s.random(subsampleStream, number), lists.UpTo(len(s.Cohort.Samples)), leftOut)
	return part.Train, err
}

// Split returns the numbered split of Evaluate.
func (s *Sampler) Split(number int) (Partition, error) {
	if s.Sides.Cells != nil {
		return s.givenSplit()
	}
	return s.holdOut(s.random(splitStream, number), lists.UpTo(len(s.Cohort.Samples)), s.TestFraction)
}

func (s *Sampler) isFixedToTrain(sample int) bool {
	return cohort.IsTrainingSide(s.Sides.Cells[sample])
}

// givenSplit leaves out the test samples that have a replicate in training.
func (s *Sampler) givenSplit() (part Partition, err error) {
	trains := map[string]bool{}
	for sample := range s.Sides.Cells {
		if !s.isFixedToTrain(sample) {
			part.Test = append(part.Test, sample)
			continue
		}
		part.Train = append(part.Train, sample)
		if s.Groups != nil {
			trains[s.Groups[sample]] = true
		}
	}
	tested := len(part.Test)
	part.Test = slices.DeleteFunc(part.Test, func(sample int) bool {
		return s.Groups != nil && trains[s.Groups[sample]]
	})
	if tested > 0 && len(part.Test) == 0 {
		return part, errs.Data("every test sample of %q has a replicate among the training samples: "+
			"move each group to one side", s.Sides.Name)
	}
	if !s.isUsable(part) {
		return part,
			errs.Data(
				`the column %q must say "train" for at least two samples of each class, `+
					"and something else for the test samples; it holds %s",
				s.Sides.Name, ids.Some(lists.Distinct(s.Sides.Cells)))
	}
	return part, nil
}

// ShuffleLabels returns the classes of the numbered permutation. It exchanges only labels that are exchangeable when
// there is no signal. Groups of one class swap their labels whole, a group of several classes is shuffled within
// itself, and no label crosses a fixed split.
func (s *Sampler) ShuffleLabels(permutation int) []int {
	random := s.random(permutationStream, permutation)
	classes := slices.Clone(s.Cohort.Classes)
	shuffle := func(blocks [][]int) {
		for at, from := range random.Perm(len(blocks)) {
			for _, sample := range blocks[at] {
				classes[sample] = s.classOf(blocks[from][0])
			}
		}
	}
	var training, others [][]int
	for _, group := range s.shuffledGroups(random, lists.UpTo(len(classes))) {
		trains := s.Sides.Cells != nil && slices.ContainsFunc(group, s.isFixedToTrain)
		if trains {
			// The group's other samples are not tested, so their labels take no part.
			group = slices.DeleteFunc(slices.Clone(group), func(sample int) bool { return !s.isFixedToTrain(sample) })
		}
		switch {
		case slices.Max(s.ClassSizes(group)) < len(group):
			shuffle(slices.Collect(slices.Chunk(group, 1)))
		case trains:
			training = append(training, group)
		default:
			others = append(others, group)
		}
	}
	shuffle(training)
	shuffle(others)
	return classes
}

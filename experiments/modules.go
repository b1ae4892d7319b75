package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// A smaller set or module is not scored.
const leastScored = 5

// modulesBy returns each gene's module by thetacut or by a peer in R.
func modulesBy(method string, t *table.Table) ([]int, error) {
	if method == "thetacut" {
		n := fitUnproven(t, nil, pipeline.Options{Estimators: []string{"diagonal"}})
		places := lists.Places(t.Genes)
		modules := make([]int, len(t.Genes))
		for g, name := range n.Genes {
			modules[places[name]] = n.Modules[g]
		}
		return modules, nil
	}
	path := filepath.Join(*out, "modules.tsv")
	check(store.WriteTable(path, t, nil))
	printed, err := exec.Command("Rscript", "experiments/modules.R", method, path).Output()
	return lists.Map(strings.Fields(string(printed)), func(word string) int { return must(strconv.Atoi(word)) }), err
}

// matches returns the recovery and the relevance of Saelens, Cannoodt and Saeys (2018): the mean over sets of the best
// Jaccard index with a module, and the mean over assigned genes of their module's best with a set.
func matches(modules []int, sets [][]int) (recovery, relevance float64) {
	sizes := lists.Map(network.Members(modules), func(genes []int) float64 { return float64(len(genes)) })
	bestOfModule := make([]float64, len(sizes))
	for _, set := range sets {
		shared, best := make([]float64, len(sizes)+1), 0.0
		for _, g := range set {
			shared[modules[g]]++
		}
		for at, size := range sizes {
			if size >= leastScored {
				jaccard := shared[at+1] / (size + float64(len(set)) - shared[at+1])
				best, bestOfModule[at] = max(best, jaccard), max(bestOfModule[at], jaccard)
			}
		}
		recovery += best / float64(len(sets))
	}
	assigned := 0.0
	for at, size := range sizes {
		if size >= leastScored {
			relevance, assigned = relevance+size*bestOfModule[at], assigned+size
		}
	}
	return recovery, relevance / max(1, assigned)
}

// f1AboveChance is the harmonic mean of recovery and relevance, each less its mean over shuffled genes.
func f1AboveChance(modules []int, sets [][]int) float64 {
	const shuffles = 100
	recovery, relevance := matches(modules, sets)
	rng := rand.New(rand.NewPCG(1, 0))
	for range shuffles {
		byChance, relevantByChance := matches(lists.Pick(modules, rng.Perm(len(modules))), sets)
		recovery, relevance = recovery-byChance/shuffles, relevance-relevantByChance/shuffles
	}
	if min(recovery, relevance) <= 0 {
		return 0
	}
	return 2 * recovery * relevance / (recovery + relevance)
}

// adjustedRand counts a gene without a module as alone.
func adjustedRand(a, b []int) float64 {
	var inA, inB, inBoth, all float64
	count := map[bool]float64{true: 1}
	for j := range a {
		for i := range j {
			sameA, sameB := a[i] > 0 && a[i] == a[j], b[i] > 0 && b[i] == b[j]
			inA, inB, inBoth, all = inA+count[sameA], inB+count[sameB], inBoth+count[sameA && sameB], all+1
		}
	}
	chance := inA * inB / all
	return (inBoth - chance) / max(1, (inA+inB)/2-chance)
}

// knownSets returns the sets of a task's sets.gmt by the places of their genes, or nil if it has no such file.
func (t task) knownSets() (sets [][]int) {
	path := filepath.Join(t.folder, "sets.gmt")
	if _, err := os.Stat(path); err != nil {
		return nil
	}
	places := lists.Places(t.Genes)
	for _, set := range must(store.ReadGeneSets(path)) {
		var genes []int
		for _, name := range lists.Distinct(set.Genes) {
			if g, isKnown := places[name]; isKnown {
				genes = append(genes, g)
			}
		}
		if len(genes) >= leastScored {
			sets = append(sets, genes)
		}
	}
	return sets
}

func compareModules() {
	tasks := slices.DeleteFunc(knownTasks(math.MaxInt), func(t task) bool { return t.knownSets() == nil })
	if len(tasks) == 0 {
		return
	}
	r := newReport("modules", "Means over the tasks that have a sets.gmt.",
		"method", "F1 above chance", "agreement of two halves", "modules", "genes that get one")
methods:
	for _, method := range []string{"thetacut", "WGCNA", "k-means"} {
		var f1, halves, counts, assigned sample
		for _, t := range tasks {
			modules, err := modulesBy(method, t.Table)
			if err != nil {
				fmt.Printf("Skipped %s, which needs R and its package: %v\n", method, err)
				continue methods
			}
			f1.add(f1AboveChance(modules, t.knownSets()))
			counts.add(float64(slices.Max(modules)))
			assigned.add(float64(len(slices.Concat(network.Members(modules)...))) / float64(len(modules)))
			first, second := divide(t.Table, 0.5, 1)
			halves.add(adjustedRand(must(modulesBy(method, first)), must(modulesBy(method, second))))
		}
		r.row("%s | %.3f | %.2f | %.0f | %.0f%%", method, f1.mean(), halves.mean(), counts.mean(), 100*assigned.mean())
	}
}

// measureContrasts gives 50 + 50 random samples two levels. Then it shuffles some genes in the second, so that their
// correlations are the only true differences.
func measureContrasts() {
	const size, changed = 50, 25
	r := newReport("contrasts", "500 genes in 50 + 50 samples, at q ≤ 0.1.",
		"task", "runs with any call under random levels", "calls with 25 genes shuffled", "their false share")
	for _, t := range knownTasks(taskGenes) {
		if len(t.Samples) < 2*size || len(t.Genes) < taskGenes {
			continue
		}
		var calls, falseShares sample
		withAny := 0
		for seed := range uint64(*instances) {
			values, _ := divide(t.Table, (2*size+0.5)/float64(len(t.Samples)), seed)
			sheet := &table.Sheet{IDs: values.Samples, Columns: []table.Column{{Name: "level",
				Cells: slices.Concat(slices.Repeat([]string{"a"}, size), slices.Repeat([]string{"b"}, size))}}}
			o := pipeline.Options{Contrast: "level", NoGroup: true, Seed: 1 + seed, Estimators: []string{"diagonal"}}
			withAny += min(1, fitUnproven(values, sheet, o).Contrast.Count)
			rng := rand.New(rand.NewPCG(seed, 1))
			for g := range changed {
				copy(values.Gene(g)[size:], lists.Pick(values.Gene(g)[size:], rng.Perm(size)))
			}
			found := fitUnproven(values, sheet, o).Contrast.Differences
			calls.add(float64(len(found)))
			wrong := slices.DeleteFunc(slices.Clone(found), func(d pipeline.PairDifference) bool {
				return d.I < changed
			})
			falseShares.add(float64(len(wrong)) / float64(max(1, len(found))))
		}
		r.row("%s | %d/%d | %.0f | %.3f", t.name, withAny, *instances, calls.mean(), falseShares.mean())
	}
}

package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/pipeline"
)

// withModules has 60 genes in t.tsv. G1 to G12 follow the arm, and G13 to G24 go together in the arm b alone.
func withModules(t *testing.T) shell {
	s := newShell(t)
	s.ok(`awk 'function normal() {return sqrt(-2 * log(1 - rand())) * cos(6.2832 * rand())}
		BEGIN {srand(1); printf "sample\tarm\tsite"; for (g = 1; g <= 60; g++) printf "\tG%d", g; print ""
		for (s = 1; s <= 120; s++) {first = 2 * (s % 2) + normal(); second = 3 * (s % 2) * normal()
			printf "s%d\t%s\tx%d", s, s % 2 ? "b" : "a", s % 3
			for (g = 1; g <= 60; g++) printf "\t%f", normal() + (g <= 12 ? first : g <= 24 ? second : 0)
			print ""}}' > t.tsv`)
	s.write("sets.gmt", "first\tnone\tG1\tG2\tG3\tG4\tG5\tG6\tG7\tG60\t\t\r\n\r\nrest\t\tG30\tG31\tG32\tG33\tG34\r\n")
	return s
}

func TestModulesComeWithTheirSetsColumnsAndDifferences(t *testing.T) {
	s := withModules(t)
	const fit = "thetacut fit t.tsv --no-certificate --format tsv --gene-sets sets.gmt --contrast arm "
	s.ok(fit + "-o out; thetacut verify out; thetacut export out")
	modules, names := s.series("out", "nodes", "module").Ints, s.series("out", "nodes", "name").Texts
	want := slices.Concat(slices.Repeat(modules[:1], 12), slices.Repeat(modules[12:13], 12), make([]int, 36))
	if !slices.Equal(modules, want) || modules[0]+modules[12] != 3 || names[1] != "G2" {
		t.Fatalf("the modules are %v", modules)
	}
	first, second := modules[0]-1, modules[12]-1
	if s.series("out", "modules", "set").Texts[first] != "first" ||
		s.series("out", "modules", "column").Texts[first] != "arm" ||
		s.series("out", "modules", "differences").Ints[second] < 50 {
		t.Errorf("the table of modules is\n%s", s.read("out/modules.tsv"))
	}
	if got := s.series("out", "enrichment", "genes").Texts; len(got) != 1 || got[0] != "G1, G2, G3, G4, G5, G6, G7" {
		t.Errorf("the enriched genes are %q", got)
	}
	scores := s.series("out", "module_scores", pipeline.ModuleName(modules[0])).Floats
	difference := 0.0
	for pair := range slices.Chunk(scores, 2) {
		difference += (pair[0] - pair[1]) / 60
	}
	if difference < 1 ||
		!strings.HasPrefix(s.read("out/differences.tsv"), "from\tto\tcorrelation_a\tcorrelation_b\tq_") {
		t.Errorf("the arms' scores differ by %g, and the differences are\n%s",
			difference, s.read("out/differences.tsv"))
	}
	s.ok(fit + "--seed 9 --factors 1 -o other")
	if !slices.Equal(s.series("other", "nodes", "module").Ints, modules) {
		t.Error("the modules depend on the seed or on the factors")
	}
}

func TestBadGeneSetsAndContrastsAreRefused(t *testing.T) {
	s := withModules(t)
	const fit = "thetacut fit t.tsv -o out "
	s.exits(65, "tr G g < sets.gmt > mouse.gmt; "+fit+"--gene-sets mouse.gmt", `"g1"`, `"G1"`, "--gene-map")
	s.exits(65, "tr '\t' , < sets.gmt > commas.gmt; "+fit+"--gene-sets commas.gmt", "commas.gmt", "line 1", "tabs")
	s.exits(65, "cat sets.gmt sets.gmt | gzip > twice.gz; "+fit+"--gene-sets twice.gz", "lines 1 and 4")
	s.exits(65, fit+"--contrast site", "two levels", "--where")
	s.exits(64, "thetacut train t.tsv --label arm --contrast arm -o out")
}

// The table has G2 before G10, and so is not sorted by name as its certificate is.
func TestShardsOfAnUnsortedTableMergeWithTheirModules(t *testing.T) {
	s := withModules(t)
	const fit = "thetacut fit t.tsv --edges 9 --gamma 1 --node-limit 1 --gene-sets sets.gmt --contrast arm " +
		"--stability 2 "
	s.ok(fit + "-o whole; " + fit + "--shard 1/2 -o a; " + fit + "--shard 2/2 -o b")
	s.ok("thetacut merge a b -o merged; thetacut verify merged")
	s.same("whole", "merged")
}

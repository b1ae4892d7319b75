// Command experiments runs the benchmarks and reproduces the paper.
// The targets of mk/experiments.mk call it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"
	"strings"
)

var (
	out         = flag.String("out", "out/experiments", "folder for tables and plots")
	instances   = flag.Int("instances", 10, "instances behind each figure")
	program     = flag.String("program", "bin/thetacut", "the thetacut to time as a whole process")
	peers       = flag.String("peers", "", "conda prefix with R and Python for the peers")
	classifiers = flag.String("classifiers", "", "the conda environment with R's sda, glmnet and e1071")
	huge        = flag.String("huge", "", "the conda environment with R's huge")
	earlier     = flag.String("earlier", "", "release 2 of thetacut, to time beside this one")
	largeSizes  = flag.String("sizes", "100000", "the numbers of variables of the large simulated tables")
	cancerTable = flag.String("table", "", "the breast-cancer expression table")
	cancerLabel = flag.String("label", "", "the column of its classes, unless it is called class")
	sheet       = flag.String("samples", "", "its sample sheet, with a column class")
	realPaths   = flag.String("real", "", "real tables to time, each as PATH or PATH:TRANSFORM")
	cohortPaths = flag.String("cohorts", "",
		"real tables to classify, as for -real, each with a samples.csv beside it that has a column class")
	knownPaths = flag.String("known", "", "folders that each have expression.csv.gz and the known pairs truth.tsv")
	smallReal  = flag.String("small-table", "", "a small real table for the weak bounds")
)

var experiments = map[string]func(){
	"speed": raceThePeers, "peers": comparePeers, "large": measureLargeTables,
	"matrices": compareMatrices, "classifiers": compareClassifiers,
	"factor-recovery": recoverUnderFactors, "held-out": heldOutLikelihood, "halves": compareHalves,
	"modules": compareModules, "contrasts": measureContrasts,
	"known": findKnownBiology, "false-edges": measureFalseEdges,
	"adjusted-noise":  adjustedNoise,
	"likelihood-loss": checkLikelihoodLoss, "drift": measureDrift, "coverage": measureCoverage,
	"real-proofs": realProofs, "run-times": runTimes, "root-gaps": rootGaps, "weak-bounds": weakBounds,
	"fit-methods": fitMethods, "regularization": regularization, "selection": selection, "recovery": recovery,
	"cancer": cancer,
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	check(os.MkdirAll(*out, 0o777))
	// These would keep OpenBLAS from its best kernels, in the timed programs and in their peers.
	check(errors.Join(os.Unsetenv("OPENBLAS_CORETYPE"), os.Unsetenv("OPENBLAS_L2_SIZE")))
	for _, name := range flag.Args() {
		if experiments[name] == nil {
			log.Fatalf("no experiment is named %q; choose among %s",
				name, strings.Join(slices.Sorted(maps.Keys(experiments)), ", "))
		}
		fmt.Printf("(%s took %.0f s)\n", name, seconds(experiments[name]))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

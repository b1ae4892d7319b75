#!/usr/bin/env bash
# Runs the main job on simulated data of the breast-cancer study's shape, then proves a small network optimal.
set -euo pipefail
readonly out=$1

run() {
	printf '\n$ %s\n' "bin/thetacut $*"
	bin/thetacut "$@"
}

run simulate --genes 22283 --class-sizes 34,99 --design block --edges 40000 --effect 0.6 --validation-size 0 --test-size 0 -o "$out/cohort"
run evaluate "$out/cohort/expression.parquet" --samples "$out/cohort/samples.csv" --label class -o "$out/evaluation"

method=cutting-plane
if [[ $(bin/thetacut version --verbose) == *"highs: not in this build"* ]]; then
	printf '\nThis build has no HiGHS, so branch and bound gives the proof. docs/install.md says how to add it.\n'
	method=branch
fi
run simulate --genes 30 --n 200 --edges 5 -o "$out/small"
run fit "$out/small/expression.parquet" --edges 5 --big-m 0.5 --free-diagonal --method $method --require-optimal -o "$out/network"
run verify "$out/network"
printf '\nOpen %s/evaluation/report.html and %s/network/report.html in a browser.\n' "$out" "$out"

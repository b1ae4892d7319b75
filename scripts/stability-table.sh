#!/usr/bin/env bash
# Measures on simulated data how often the edges of a given stability are true, for docs/benchmarks.md.
# Usage: stability-table.sh [THETACUT]
set -euo pipefail
readonly thetacut=${1:-bin/thetacut}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints each found edge's stability, and 1 if it is true.
judge() { # DESIGN SEED
	"$thetacut" simulate --genes 100 --n 100 --edges 100 --design "$1" --seed "$2" --validation-size 0 --test-size 0 --format tsv --quiet -o "$work/data" >/dev/null
	"$thetacut" fit "$work/data/expression.tsv" --edges 150 --gamma 16 --stability 50 --no-certificate --no-report --format tsv --quiet -o "$work/fit" >/dev/null
	awk -F'\t' '
		FNR == 1 { for (i = 1; i <= NF; i++) if ($i == "stability") column = i; next }
		NR == FNR { truth[$1, $2] = truth[$2, $1] = 1; next }
		{ print $column, (($1, $2) in truth) }' "$work/data/truth.tsv" "$work/fit/edges.tsv"
}

echo "| True graph | under 25% | 25% to under 50% | 50% to under 80% | 80% or more |"
echo "|---|---|---|---|---|"
for design in random banded scale-free hub; do
	for seed in 1 2 3 4 5; do judge $design $seed; done | awk -v design=$design '
		{ band = ($1 >= 0.25) + ($1 >= 0.5) + ($1 >= 0.8); found[band]++; right[band] += $2 }
		END {
			printf "| %s |", design
			for (band = 0; band < 4; band++) printf found[band] ? " %.0f%% of %d |" : " none |", 100 * right[band] / (found[band] + !found[band]), found[band]
			print ""
		}'
done

#!/usr/bin/env bash
# Requires that this checkout writes the same bytes as another commit, on the runs of recorded-runs.sh.
# The last digits depend on the processor, so both are built and run here. The other commit's outputs are kept.
# Usage: compare.sh COMMIT FOLDER
set -euo pipefail
commit=$(git rev-parse --verify "$1^{commit}")
mkdir -p "$2"
out=$(realpath "$2")
readonly runs=$PWD/scripts/recorded-runs.sh
base=$out/$commit-$(cat "$0" "$runs" | sha256sum | cut -c1-8)

# record SOURCE FOLDER builds a program, and leaves what it wrote in FOLDER/results.
record() {
	rm -rf "$2"
	mkdir -p "$2/results"
	go build -C "$1" -trimpath -ldflags '-X main.version=compared' -o "$2/bin/thetacut" ./cmd/thetacut
	(cd "$2/results" && PATH=$2/bin:$PATH "$runs")
	find "$2/results" -name run.json -exec sed -i -E '/^  "(started|seconds)":/d' {} +
	# These hashes are meant to differ between versions, and change with every new flag.
	find "$2/results" \( -name shard.json -o -name parts.json \) -exec sed -i -E 's/("(fingerprint|key)": ?)"[0-9a-f]{64}"/\1""/' {} +
	touch "$2/complete"
}

if [ ! -e "$base/complete" ]; then
	rm -rf "$out/source"
	mkdir "$out/source"
	git archive "$commit" | tar --extract --directory "$out/source"
	record "$out/source" "$base"
	rm -rf "$out/source"
fi
record . "$out/checkout"
diff --recursive --brief "$base/results" "$out/checkout/results"
echo "All $(find "$base/results" -type f | wc -l) files are the same as those of $1."

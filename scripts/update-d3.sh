#!/usr/bin/env bash
# Writes the parts of D3 that the report embeds, and their licences, from the packages of its makers. It needs npm.
set -euo pipefail

# Each comes after those that it needs.
readonly packages=(d3-dispatch@3.0.1 d3-timer@3.0.1 d3-quadtree@3.0.1 d3-force@3.0.0 d3-selection@3.0.0 d3-drag@3.0.0
	d3-color@3.1.0 d3-interpolate@3.0.1 d3-ease@3.0.1 d3-transition@3.0.1 d3-zoom@3.0.0)
target=$(realpath "$(dirname "$0")/..")/store/internal/report/third_party/d3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

mkdir -p "$target"
for package in "${packages[@]}"; do
	archive=$(npm pack --silent "$package")
	tar -xzOf "$archive" "package/dist/${package%@*}.min.js" >>d3.min.js
	{ printf '%s\n\n' "$package" && tar -xzOf "$archive" package/LICENSE && echo; } >>LICENSE
done
cp d3.min.js LICENSE "$target"

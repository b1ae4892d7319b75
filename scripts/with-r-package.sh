#!/usr/bin/env bash
# Installs the R package into a new library, and runs a command with it in an empty folder.
# Usage: with-r-package.sh COMMAND...
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch"/{library,work}
R CMD INSTALL --library="$scratch/library" clients/r >"$scratch/log" 2>&1 || { cat "$scratch/log" >&2 && exit 1; }
cd "$scratch/work"
R_LIBS=$scratch/library LANG=C.UTF-8 "$@"

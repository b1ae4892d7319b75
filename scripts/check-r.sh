#!/usr/bin/env bash
# Builds the R package outside the checkout, and fails unless R CMD check has nothing to say. Then runs the manual's R examples.
set -euo pipefail

readonly root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export LANG=C.UTF-8

# An empty repository keeps the check from asking CRAN which packages there are.
mkdir -p repository/src/contrib
touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" >profile.R
export R_PROFILE_USER=$scratch/profile.R

R CMD build "$root/clients/r" >/dev/null
R CMD check --no-manual thetacut_*.tar.gz | tee log | grep -v '\.\.\. OK$' || true
grep -x 'Status: OK' log >/dev/null || { cat thetacut.Rcheck/tests/*.fail >&2 2>/dev/null || true; exit 1; }
grep '^\[ FAIL' thetacut.Rcheck/tests/testthat.Rout | tail -n 1

sed -n '/^```r$/,/^```$/{/^```/!p}' "$root/docs/r.md" "$root/README.md" >examples.R
test -s examples.R
R_LIBS=$scratch/thetacut.Rcheck Rscript examples.R >/dev/null

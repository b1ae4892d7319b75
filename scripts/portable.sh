#!/usr/bin/env bash
# Runs bundle.sh with other libraries than the usual build's, and fails if the outcome needs too new a glibc.
# Usage: portable.sh SETTINGS GLIBC PREFIX VERSION, where find-libraries.sh wrote SETTINGS, and CC links against that glibc.
set -euo pipefail

readonly settings=$1 oldest=$2 prefix=$3 version=$4
setting() { sed -n "s/^$1 :=//p" "$settings"; }

CGO_CFLAGS="-O2 -g $(setting LIBRARY_CFLAGS)" CGO_LDFLAGS=$(setting LIBRARY_LDFLAGS) GOFLAGS="$GOFLAGS -tags=" \
	"$(dirname "$0")/bundle.sh" "$prefix" "$version"

for file in "$prefix"/bin/thetacut "$prefix"/lib/thetacut/*; do
	needed=$(readelf --version-info --wide "$file" | { grep -oP 'Name: GLIBC_\K[0-9.]+' || true; } | sort --version-sort | tail -n 1)
	if ! printf '%s\n' "$needed" "$oldest" | sort --version-sort --check=quiet; then
		echo "$file needs glibc $needed, and must run on $oldest." >&2
		exit 1
	fi
done

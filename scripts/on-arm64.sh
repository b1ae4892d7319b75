#!/usr/bin/env bash
# Runs `go test` for arm64 under emulation, without HiGHS.
# Usage: on-arm64.sh FOLDER ARGUMENT..., where FOLDER receives Debian's libraries for that architecture.
set -euo pipefail
readonly root=$1
readonly libraries=$root/usr/lib/aarch64-linux-gnu
shift

# apt gets lists of its own, so the system's set of architectures stays as it is.
if [ ! -e "$root/complete" ]; then
	rm -rf "$root"
	mkdir -p "$root/lists/partial"
	apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
		-o Dir::State::Lists="$root/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$root/lists")
	"${apt[@]}" update
	(cd "$root" && "${apt[@]}" download libopenblas0-pthread libopenblas-pthread-dev liblapacke liblapacke-dev libtmglib3 libgfortran5)
	for package in "$root"/*.deb; do dpkg --extract "$package" "$root"; done
	touch "$root/complete"
fi

export GOARCH=arm64 GOFLAGS=-tags=nohighs CGO_ENABLED=1 CC=aarch64-linux-gnu-gcc
export CGO_CFLAGS="-O2 -I$root/usr/include -I$root/usr/include/aarch64-linux-gnu/openblas-pthread"
readonly search=$libraries/openblas-pthread:$libraries
export CGO_LDFLAGS="-L$libraries/openblas-pthread -L$libraries -Wl,-rpath-link,$search -llapacke"
# An ordinary server's processor: NEON, without the SVE that is slow to emulate.
exec go test -exec "qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$search" "$@"

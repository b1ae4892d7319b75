#!/usr/bin/env bash
# Finds or installs OpenBLAS/LAPACKE and HiGHS, and prints the build settings as make variables.
# Usage: find-libraries.sh FOLDER, where FOLDER receives whatever has to be installed.
# HIGHS=no leaves HiGHS out; HIGHS=required fails without it. SYSTEM_LIBRARIES=no takes both from conda-forge.
set -euo pipefail
source "$(dirname "$0")/conda.sh"

readonly prefix=$1/libraries
readonly openblas_package=openblas=0.3.34 highs_package=highs=1.15.1
readonly want_highs=${HIGHS:-auto}
cflags="" ldflags="" tags=""

links() { # SOURCE FLAGS...
	local source=$1
	shift
	printf '%s\n' "$source" | "${CC:-cc}" -x c - -o /dev/null "$@" >/dev/null 2>&1
}

# Takes a library of the system if a program that uses it links.
use_system() { # SOURCE PKG-CONFIG-NAME LIBRARIES [EXTRA-LIBRARY]
	local include="" search="" folder
	[ "${SYSTEM_LIBRARIES:-yes}" != no ] || return 1
	if pkg-config --exists "$2" 2>/dev/null; then
		include=$(pkg-config --cflags "$2")
		for folder in $(pkg-config --libs-only-L "$2"); do
			search+=" $folder -Wl,-rpath,${folder#-L}"
		done
	fi
	# shellcheck disable=SC2086
	links "$1" $include $search ${4:-} $3 || return 1
	cflags+=" $include" ldflags+="$search ${4:-}"
}

system_openblas() {
	local source='#include <cblas.h>
#include <lapacke.h>
int main(void) { double a = 1; openblas_set_num_threads(1); return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 85, 1, &a, 1); }'
	# Debian keeps LAPACKE in a library of its own.
	use_system "$source" openblas -lopenblas || use_system "$source" openblas -lopenblas -llapacke
}

system_highs() {
	use_system '#include <interfaces/highs_c_api.h>
#if HIGHS_VERSION_MAJOR == 1 && HIGHS_VERSION_MINOR < 12
#error too old for the callbacks that are used
#endif
int main(void) { return Highs_versionMajor(); }' highs -lhighs
}

install_system_openblas() {
	local sudo=""
	[ "${SYSTEM_LIBRARIES:-yes}" != no ] || return 1
	[ "$(id -u)" = 0 ] || sudo="sudo -n"
	if command -v apt-get >/dev/null; then
		$sudo apt-get update -qq && $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y libopenblas-dev liblapacke-dev pkg-config
	elif command -v dnf >/dev/null; then
		$sudo dnf install -q -y openblas-devel pkgconf
	else
		return 1
	fi
}

have_openblas=no have_highs=no missing=()
if system_openblas; then have_openblas=yes; else missing+=("$openblas_package"); fi
if [ "$want_highs" != no ]; then
	if system_highs; then have_highs=yes; else missing+=("$highs_package"); fi
fi

if [ ${#missing[@]} -gt 0 ]; then
	if conda_create "$prefix" "${missing[@]}" ||
		{ [ $have_openblas = no ] && [ ${#missing[@]} = 2 ] && conda_create "$prefix" "$openblas_package"; }; then
		cflags+=" -I$prefix/include -I$prefix/include/highs"
		ldflags+=" -L$prefix/lib -Wl,-rpath,$prefix/lib"
		have_openblas=yes
		if [ -e "$prefix/include/highs" ]; then have_highs=yes; fi
	fi
fi

if [ $have_openblas = no ] && ! { install_system_openblas >&2 && system_openblas; }; then
	echo "OpenBLAS with LAPACKE is needed. Install micromamba, mamba or conda, or your system's packages" >&2
	echo "(Debian and Ubuntu: libopenblas-dev liblapacke-dev), and run make again." >&2
	exit 1
fi

if [ $have_highs = no ]; then
	if [ "$want_highs" = required ]; then
		echo "HiGHS is required and could not be had. Install micromamba, mamba or conda, and run make again." >&2
		exit 1
	fi
	echo "Building without HiGHS. To add it, install micromamba, mamba or conda and run: make distclean && make build" >&2
	tags=nohighs
fi

echo "LIBRARY_CFLAGS :=$cflags"
echo "LIBRARY_LDFLAGS :=$ldflags"
echo "TAGS := $tags"

#!/usr/bin/env bash
# Builds thetacut into a prefix, with its libraries, their licences, the manual and the workflows.
# The prefix can then be moved, and needs only glibc. It is run by make, which sets the cgo flags.
# Usage: bundle.sh PREFIX VERSION
set -euo pipefail
shopt -s nullglob nocaseglob
umask 022

readonly prefix=$1 version=$2
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
readonly libraries=$stage/lib/thetacut shared=$stage/share/thetacut licences=$stage/share/thetacut/licences

# The program looks for libraries beside itself, and not where the build found them.
# An old-style RPATH also serves the libraries' own dependencies, and LD_LIBRARY_PATH cannot override it.
build() {
	CGO_LDFLAGS=${CGO_LDFLAGS//-rpath,/-rpath-link,} go build -trimpath -o "$stage/bin/thetacut" \
		-ldflags "-X main.version=$version -r \$ORIGIN/../lib/thetacut -extldflags=-Wl,--disable-new-dtags" ./cmd/thetacut
}

needed_libraries() {
	local flag search=""
	for flag in $CGO_LDFLAGS; do
		if [[ $flag == -L* ]]; then search+=${search:+:}${flag#-L}; fi
	done
	LD_LIBRARY_PATH=$search${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} ldd "$stage/bin/thetacut" | sed -nE 's/^\s*(\S+) => (.*)$/\1 \2/; T; s/ \(0x[0-9a-f]+\)$//; p' |
		grep -vE '^(/|ld-linux|lib(c|m|mvec|dl|rt|pthread|resolv)\.so)'
}

keep_licences() { # NAME FILE...
	local folder=$licences/$1
	shift
	mkdir -p "$folder"
	if [ $# = 0 ] || ! cp -RL --no-preserve=mode "$@" "$folder"; then
		echo "Warning: add the licence of ${folder#"$licences"/} by hand before you pass this build on." >&2
	fi
}

# Asks conda, dpkg or rpm, whichever installed the library.
library_licences() { # FILE
	local file record package cache found=()
	file=$(realpath "$1")
	local environment=${file%/lib/*}
	for record in "$environment"/conda-meta/*.json; do
		grep -qF "\"${file#"$environment"/}\"" "$record" || continue
		cache=$(sed -nE 's/.*"extracted_package_dir": *"([^"]*)".*/\1/p' "$record")
		mapfile -t found < <(sed -nE "s|^ *\"(share/licenses/[^\"]*)\",?\$|$environment/\\1|p" "$record")
		keep_licences "$(basename "$record" .json)" "${found[@]}" "$cache"/info/licenses/*
		return
	done
	if package=$(dpkg-query --search "$file" 2>/dev/null || dpkg-query --search "${file#/usr}" 2>/dev/null); then
		keep_licences "${package%%:*}" "/usr/share/doc/${package%%:*}/copyright"
	elif package=$(rpm --query --file --queryformat '%{NAME}' "$file" 2>/dev/null); then
		keep_licences "$package" "/usr/share/licenses/$package"/*
	else
		keep_licences "$(basename "$1")"
	fi
}

mkdir -p "$stage/bin" "$libraries" "$licences"
build
needed_libraries | while read -r name file; do
	[ "$file" != "not found" ] || { echo "The library $name was not found: run make distclean, and try again." >&2 && exit 1; }
	install -m 755 "$file" "$libraries/$name"
	library_licences "$file"
done
# GCC's runtime libraries come with an exception that only refers to this text.
keep_licences GPL-3 /usr/share/common-licenses/GPL-[3]
# libquadmath comes in a package of GCC's, but has a licence of its own.
if compgen -G "$libraries/libquadmath*" >/dev/null; then
	keep_licences libquadmath /usr/share/common-licenses/LGPL-2.[1]
fi
scripts/go-licences.sh "$licences"
cp -R --no-preserve=mode LICENSE* README* CHANGELOG* docs "$shared"
cp -R workflows "$shared"
chmod -R a+rX "$shared"
"$stage/bin/thetacut" version

# Files are unlinked first, so that a running thetacut keeps the ones that it has open.
mkdir -p "$prefix"/{bin,lib,share}
for part in lib share bin; do
	rm -rf "${prefix:?}/$part/thetacut"
	cp -R "$stage/$part/thetacut" "$prefix/$part/"
done

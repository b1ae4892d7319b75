#!/usr/bin/env bash
# Installs conda-forge packages into a folder, with whichever conda tool is there.
# Usage: conda.sh PREFIX PACKAGE..., or source it and call conda_create.

conda_create() { # PREFIX PACKAGE...
	local folder=$1 tool
	shift
	for tool in micromamba mamba conda; do
		command -v $tool >/dev/null || continue
		echo "Installing $* from conda-forge into $folder" >&2
		rm -rf "$folder"
		$tool create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" >&2 && return 0
	done
	return 1
}

if [ "${BASH_SOURCE[0]}" = "$0" ] && ! conda_create "$@"; then
	echo "Could not install ${*:2}: this needs micromamba, mamba or conda, and access to conda-forge." >&2
	exit 1
fi

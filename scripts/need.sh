#!/usr/bin/env bash
# Installs those of some Debian packages that are neither installed nor a command on PATH.
# Usage: need.sh PACKAGE...
set -euo pipefail

missing=()
for package; do
	command -v "$package" >/dev/null ||
		[ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
		missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
[ "$(id -u)" = 0 ] || apt=(sudo -n "${apt[@]}")
echo "Installing ${missing[*]}" >&2
# Not syncing each of many thousand files to disk shortens the installation.
if ! log=$({ "${apt[@]}" update && "${apt[@]}" install --yes --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "${missing[@]}"; } 2>&1); then
	printf '%s\nInstall %s, and run make again.\n' "$log" "${missing[*]}" >&2
	exit 1
fi

#!/usr/bin/env bash
# Installs the wheel into a new virtual environment, and runs a command with it in an empty folder and a bare environment.
# Usage: with-wheel.sh PYTHON COMMAND..., where PYTHON has the packages that the wheel needs.
set -euo pipefail

readonly python=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m venv --system-site-packages --without-pip "$scratch/environment"
"$scratch/environment/bin/python" -m pip install --quiet --no-index dist/thetacut-*.whl
mkdir "$scratch/work"
cd "$scratch/work"
env -i HOME="$scratch" LANG=C.UTF-8 PATH="$scratch/environment/bin:/usr/bin:/bin" PYTHONDONTWRITEBYTECODE=1 "$@"

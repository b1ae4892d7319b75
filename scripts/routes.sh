#!/usr/bin/env bash
# Installs what `make release` left in dist by each route, outside the checkout, and runs the main job with it.
# Usage: routes.sh VERSION [ROUTE...], with PYTHON and APPTAINER naming those programs.
set -euo pipefail
source "$(dirname "$0")/conda.sh"

readonly root=$PWD dist=$PWD/dist version=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A user has none of the settings that make gives this checkout.
unset CGO_CFLAGS CGO_LDFLAGS GOFLAGS MAKEFLAGS MAKELEVEL

main_job() { # COMMAND...
	"$@" --version | grep -F "$version"
	"$@" simulate --genes 60 --edges 60 --class-sizes 40,60 --quiet -o data
	"$@" evaluate data/expression.parquet --samples data/samples.csv --label class --splits 5 --quiet -o evaluation
	"$@" fit data/expression.parquet --quiet -o network
	"$@" verify network
}

by_pip() { # REQUIREMENT
	"$PYTHON" -m venv --system-site-packages --without-pip environment
	environment/bin/python -m pip install --quiet --no-index --no-build-isolation --no-cache-dir "$1"
	main_job environment/bin/thetacut
	environment/bin/python -c 'import pandas, thetacut
print(thetacut.verify(thetacut.SparsePrecision().fit(pandas.read_parquet("data/expression.parquet")).result_))'
}

route_wheel() { by_pip "$dist"/thetacut-*.whl; }
route_sdist() { by_pip "$dist/thetacut-$version.tar.gz"; }
route_pip-git() { by_pip "git+file://$root#subdirectory=clients/python"; }

route_archive() {
	tar --extract --file "$dist"/thetacut-*-linux-*.tar.gz
	main_job thetacut-*/bin/thetacut
}

route_r() {
	mkdir library
	R_LIBS=$PWD/library R_USER_DATA_DIR=$PWD/home Rscript - "file://$root" "$dist"/thetacut-*-linux-*.tar.gz <<'R'
given <- commandArgs(TRUE)
remotes::install_git(given[1], subdir = "clients/r", dependencies = FALSE, quiet = TRUE)
for (from in list(NULL, given[2])) {
  thetacut::install_program(from)
  print(coef(thetacut::train_lda(iris[51:150, 1:4], droplevels(iris$Species[51:150]))))
}
R
	main_job home/R/thetacut/bin/thetacut
}

route_conda() {
	conda_create "$PWD/environment" "file://$dist/conda::thetacut"
	main_job environment/bin/thetacut
}

route_image() {
	PATH=$(dirname "$APPTAINER"):$PATH
	apptainer --silent build --sandbox image docker-archive:"$(echo "$dist"/thetacut-*-image.tar)"
	if apptainer exec image bash -c true; then
		main_job apptainer exec image thetacut
	elif chroot image bash -c true; then
		echo "This machine cannot start a container, so the image runs under chroot."
		# Without /proc the loader cannot find the libraries beside the program.
		main_job chroot image env --chdir /tmp LD_LIBRARY_PATH=/usr/local/lib/thetacut /usr/local/bin/thetacut
	else
		echo "This machine cannot start a container, so the image was loaded and not run."
	fi
}

(cd "$dist" && sha256sum --check --quiet SHA256SUMS)
[ $# -gt 0 ] || set -- archive wheel sdist pip-git r conda image
for route; do
	echo "== $route"
	mkdir "$scratch/$route"
	(cd "$scratch/$route" && "route_$route")
done

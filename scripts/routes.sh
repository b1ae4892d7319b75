#!/usr/bin/env bash
# Installs what `make release` left in dist by each route, outside the checkout, and follows the manual with it.
# Usage: routes.sh VERSION [ROUTE...], with PYTHON and APPTAINER naming those programs.
set -euo pipefail
source "$(dirname "$0")/conda.sh"

readonly root=$PWD dist=$PWD/dist data=$PWD/../shared/data version=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A user has none of the settings that make gives this checkout.
unset CGO_CFLAGS CGO_LDFLAGS GOFLAGS MAKEFLAGS MAKELEVEL

blocks() { # PAGE LANGUAGE
	sed -n '/^```'"$2"'$/,/^```$/{/^```/!p}' "$root/$1"
}

# Runs the README's commands, and the worked analyses where their data are at hand.
main_job() { # COMMAND...
	local program=("$@") analysis
	thetacut() { "${program[@]}" "$@"; }
	thetacut --version | grep -F "$version"
	eval "$(blocks README.md bash)"
	for analysis in analysis.md:hess-mda133 rnaseq.md:blanco-melo-rnaseq; do
		if [ -d "$data/${analysis#*:}" ]; then
			cp --force "$data/${analysis#*:}"/* .
			eval "$(blocks "docs/${analysis%:*}" sh)"
		else
			echo "Skipping ${analysis%:*}, since $data lacks its data."
		fi
	done
}

by_pip() { # REQUIREMENT
	"$PYTHON" -m venv --system-site-packages --without-pip environment
	environment/bin/python -m pip install --quiet --no-index --no-build-isolation --no-cache-dir "$1"
	main_job environment/bin/thetacut
	blocks docs/python.md python | PATH=$PWD/environment/bin:$PATH environment/bin/python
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
	blocks docs/r.md r | R_LIBS=$PWD/library PATH=$PWD/home/R/thetacut/bin:$PATH Rscript - >/dev/null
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
		cd image/tmp
		main_job chroot .. env --chdir /tmp LD_LIBRARY_PATH=/usr/local/lib/thetacut /usr/local/bin/thetacut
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

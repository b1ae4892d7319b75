# Everything that a release offers, and the test of each way to install it.

RELEASE := $(shell sed -n 's/^version = "\(.*\)"/\1/p' clients/python/pyproject.toml)
PACKAGING := $(DEPS)/packaging

.PHONY: release sdist r-package conda-package image test-routes

release:
	grep -qx 'Version: $(RELEASE)' clients/r/DESCRIPTION
	rm -rf dist
	$(MAKE) VERSION=$(RELEASE) image wheel sdist r-package conda-package
	cd dist && find . -type f ! -name SHA256SUMS ! -path '*/.cache/*' -printf '%P\0' | sort -z | xargs -0 sha256sum > SHA256SUMS

$(PACKAGING)/bin/rattler-build:
	scripts/conda.sh $(PACKAGING) rattler-build apptainer

sdist: $(PYTHON_BUILD)/bin/python
	cd clients/python && $(PYTHON_BUILD)/bin/python -m hatchling build --target sdist --directory '$(CURDIR)/dist'

r-package:
	scripts/need.sh r-base-core
	mkdir -p dist && cd dist && R CMD build ../clients/r

# It is built from the last commit. dist/conda is then a channel.
conda-package: $(PACKAGING)/bin/rattler-build
	rm -rf out/conda dist/conda
	mkdir -p out/conda dist/conda
	git archive --output out/conda/source.tar.gz HEAD
	env -u CGO_CFLAGS -u CGO_LDFLAGS -u GOFLAGS THETACUT_VERSION='$(RELEASE)' THETACUT_SOURCE='$(CURDIR)/out/conda/source.tar.gz' \
		$(PACKAGING)/bin/rattler-build build --recipe packaging/recipe.yaml --channel conda-forge --env-isolation none --output-dir out/conda/built
	cp -R out/conda/built/linux-* out/conda/built/noarch dist/conda

image: dist
	scripts/image.sh 'dist/$(ARCHIVE).tar.gz' '$(VERSION)' 'dist/$(ARCHIVE)-image.tar'

# ROUTES may name some of: archive wheel sdist pip-git r conda image.
test-routes: release $(PYTHON)/bin/python $(PACKAGING)/bin/rattler-build
	scripts/need.sh r-base-core r-cran-igraph r-cran-jsonlite r-cran-matrix r-cran-processx r-cran-remotes
	PYTHON=$(PYTHON)/bin/python APPTAINER=$(PACKAGING)/bin/apptainer scripts/routes.sh '$(RELEASE)' $(ROUTES)

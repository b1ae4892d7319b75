# The Python and R packages. The wheel is built with the tools of integration.mk, which make reads first.

PYTHON := $(DEPS)/python
PYTHON_BUILD := $(DEPS)/python-build
R_TOOLS := r-base-core r-cran-bit64 r-cran-igraph r-cran-jsonlite r-cran-lintr r-cran-matrix r-cran-processx \
	r-cran-testthat r-bioc-summarizedexperiment
MACHINE := $(shell uname -m)

.PHONY: wheel client-tools test-clients test-python test-r lint-clients bench-clients

$(PYTHON_BUILD)/bin/python:
	scripts/conda.sh $(PYTHON_BUILD) hatchling

$(PYTHON)/bin/python:
	scripts/conda.sh $(PYTHON) python=3.12 anndata hatchling mypy networkx pandas pandas-stubs pip polars pyarrow pytest ruff scikit-learn scipy-stubs

client-tools: $(PYTHON)/bin/python $(PYTHON_BUILD)/bin/python $(PORTABLE_TOOLS)
	scripts/need.sh $(R_TOOLS)

wheel: $(PYTHON_BUILD)/bin/python $(PORTABLE_TOOLS)
	rm -rf dist/wheel dist/thetacut-*.whl
	$(call portable-bundle,dist/wheel)
	cd clients/python && THETACUT_BUNDLE='$(CURDIR)/dist/wheel' THETACUT_PLATFORM=manylinux_$(subst .,_,$(OLDEST_GLIBC))_$(MACHINE) \
		$(PYTHON_BUILD)/bin/python -m hatchling build --target wheel --directory '$(CURDIR)/dist'
	rm -rf dist/wheel

test-clients: test-python test-r

test-python: wheel $(PYTHON)/bin/python
	scripts/with-wheel.sh $(PYTHON)/bin/python python -m pytest --quiet '$(CURDIR)/clients/python/tests'

test-r: build
	scripts/need.sh $(R_TOOLS)
	PATH='$(CURDIR)/bin':"$$PATH" scripts/check-r.sh

lint-clients: $(PYTHON)/bin/python
	scripts/need.sh $(R_TOOLS)
	$(PYTHON)/bin/ruff check --no-cache .
	$(PYTHON)/bin/ruff format --no-cache --check --quiet clients
	cd clients/python && $(PYTHON)/bin/mypy --cache-dir $(DEPS)/mypy
	scripts/with-r-package.sh Rscript -e 'setwd("$(CURDIR)"); found <- lintr::lint_dir(); print(found); quit(status = length(found) > 0)'

bench-clients: wheel $(PYTHON)/bin/python
	scripts/need.sh $(R_TOOLS)
	scripts/with-wheel.sh $(PYTHON)/bin/python python '$(CURDIR)/experiments/overhead.py'
	PATH='$(CURDIR)/bin':"$$PATH" scripts/with-r-package.sh Rscript '$(CURDIR)/experiments/overhead.R'

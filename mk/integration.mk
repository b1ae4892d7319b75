# Installation, and the tests that need other programs: a browser, workflow engines, Slurm.

PREFIX ?= /usr/local
ARCHIVE = thetacut-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
INTEGRATION = go test -count=1 -tags='integration $(TAGS)' ./integration -run
BROWSER_TOOLS := chromium chromium-driver firefox-esr
WEB := $(DEPS)/web
WORKFLOW_TOOLS := snakemake cwltool multiqc python3-igraph python3-networkx

# The archive is linked against this glibc, which is older than that of any cluster in service.
OLDEST_GLIBC := 2.17
PORTABLE := $(DEPS)/portable
SEAWEED := $(DEPS)/seaweed

.PHONY: lint-scripts test-s3 install uninstall dist test-released test-tools test-browser test-workflows test-slurm test-install

install:
	scripts/bundle.sh '$(DESTDIR)$(PREFIX)' '$(VERSION)'

uninstall:
	cd '$(DESTDIR)$(PREFIX)' && rm -rf bin/thetacut lib/thetacut share/thetacut

$(PORTABLE)/bin/cc:
	scripts/conda.sh $(PORTABLE) gcc sysroot_linux-$(if $(filter arm64,$(shell go env GOARCH)),aarch64,64)=$(OLDEST_GLIBC)

# The system's libraries would need the system's glibc, so these all come from conda-forge.
$(PORTABLE)-libraries/settings.mk:
	@mkdir -p $(@D)
	SYSTEM_LIBRARIES=no HIGHS=required scripts/find-libraries.sh $(@D) > $@

# Builds a copy that runs on any Linux with that glibc or a later one. Usage: $(call portable-bundle,PREFIX)
portable-bundle = CC='$(PORTABLE)/bin/cc' scripts/portable.sh $(PORTABLE)-libraries/settings.mk $(OLDEST_GLIBC) '$(1)' '$(VERSION)'
PORTABLE_TOOLS := $(PORTABLE)/bin/cc $(PORTABLE)-libraries/settings.mk

dist: $(PORTABLE_TOOLS)
	rm -rf 'dist/$(ARCHIVE)'
	$(call portable-bundle,dist/$(ARCHIVE))
	tar --create --gzip --sort=name --owner=0 --group=0 --directory dist --file 'dist/$(ARCHIVE).tar.gz' '$(ARCHIVE)'
	rm -rf 'dist/$(ARCHIVE)'

test-released: build
	$(INTEGRATION) '^TestReleased'

# Installs in one go what test-browser and test-workflows would, so that it can run beside other work.
test-tools: $(WEB)/bin/tsc
	scripts/need.sh $(BROWSER_TOOLS) $(WORKFLOW_TOOLS)

$(WEB)/bin/tsc:
	scripts/conda.sh $(WEB) biome=2.4.10 geckodriver shellcheck=0.11.0 typescript=5.9.3

test-browser: build $(WEB)/bin/tsc
	scripts/need.sh $(BROWSER_TOOLS)
	PATH="$$PATH":'$(WEB)/bin' $(INTEGRATION) '^TestBrowser'

# The report's JavaScript, and the shell scripts.
lint-scripts: $(WEB)/bin/tsc
	$(WEB)/bin/biome ci --error-on-warnings --colors=off store/internal/report/assets
	CONDA_PREFIX='$(WEB)' PATH='$(WEB)/bin':"$$PATH" tsc --noEmit --checkJs --strict --target es2022 --module es2022 --moduleResolution bundler \
		store/internal/report/assets/*.js store/internal/report/assets/*.ts
	$(WEB)/bin/shellcheck --severity=warning --external-sources --source-path=SCRIPTDIR .ci/run scripts/*.sh workflows/snakemake/slurm/*.sh

test-workflows: build
	scripts/need.sh $(WORKFLOW_TOOLS)
	$(INTEGRATION) '^TestWorkflow'

test-slurm: build
	scripts/need.sh snakemake slurmctld slurmd slurm-client munge
	scripts/with-slurm.sh $(INTEGRATION) '^TestSlurm'

$(SEAWEED)/bin/weed:
	scripts/conda.sh $(SEAWEED) seaweedfs

test-s3: build $(SEAWEED)/bin/weed
	WEED=$(SEAWEED)/bin/weed scripts/with-s3.sh $(INTEGRATION) '^TestS3'

test-install:
	$(INTEGRATION) '^TestInstall'

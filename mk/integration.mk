# Installation, and the tests that need other programs: a browser, workflow engines, Slurm.

PREFIX ?= /usr/local
ARCHIVE = thetacut-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
INTEGRATION = go test -count=1 -tags='integration $(TAGS)' ./integration -run
BROWSER_TOOLS := chromium
WORKFLOW_TOOLS := snakemake cwltool multiqc python3-igraph python3-networkx

# The archive is linked against this glibc, which is older than that of any cluster in service.
OLDEST_GLIBC := 2.17
PORTABLE := $(DEPS)/portable
SEAWEED := $(DEPS)/seaweed

.PHONY: test-s3 install uninstall dist test-api test-tools test-browser test-workflows test-slurm test-install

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

test-api:
	$(INTEGRATION) '^TestAPI'

# Installs in one go what test-browser and test-workflows would, so that it can run beside other work.
test-tools:
	scripts/need.sh $(BROWSER_TOOLS) $(WORKFLOW_TOOLS)

test-browser: build
	scripts/need.sh $(BROWSER_TOOLS)
	$(INTEGRATION) '^TestBrowser'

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

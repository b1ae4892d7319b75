# Installation, and the tests that need other programs: a browser, workflow engines, Slurm.

PREFIX ?= /usr/local
ARCHIVE = thetacut-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
INTEGRATION = go test -count=1 -tags='integration $(TAGS)' ./integration -run
BROWSER_TOOLS := chromium
WORKFLOW_TOOLS := snakemake cwltool multiqc python3-igraph python3-networkx

.PHONY: install uninstall dist test-api test-tools test-browser test-workflows test-slurm test-install

install:
	scripts/bundle.sh '$(DESTDIR)$(PREFIX)' '$(VERSION)'

uninstall:
	cd '$(DESTDIR)$(PREFIX)' && rm -rf bin/thetacut lib/thetacut share/thetacut

dist:
	rm -rf 'dist/$(ARCHIVE)'
	scripts/bundle.sh 'dist/$(ARCHIVE)' '$(VERSION)'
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

test-install:
	$(INTEGRATION) '^TestInstall'

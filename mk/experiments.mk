PEERS := $(DEPS)/peers
# conda-forge builds sda, huge and glassoFast for different versions of R, so they cannot share a folder.
CLASSIFIERS := $(DEPS)/classifiers
HUGE := $(DEPS)/huge
RELEASE_2 := af3cb55
EARLIER := $(DEPS)/release-2/thetacut
SIZES ?= 100000
SMALL_TABLE ?= $(wildcard ../shared/data/hess-simone26/expression.csv.gz)
WGCNA = Rscript -e 'library(WGCNA)' >/dev/null 2>&1 || apt-get install -qq -y r-cran-wgcna || echo "Install R's WGCNA to compare with it."
EXPERIMENTS = bin/experiments -peers $(PEERS) -huge $(HUGE) -earlier $(EARLIER) -sizes '$(SIZES)' -classifiers $(CLASSIFIERS) -table '$(TABLE)' -samples '$(SAMPLES)' -label '$(LABEL)' -small-table '$(SMALL_TABLE)' -real '$(REAL)' -known '$(KNOWN)' -cohorts '$(COHORTS)'

.PHONY: experiments bench bench-peers bench-large bench-known bench-classifiers bench-factors bench-proofs bench-drift bench-coverage bench-stability bench-reading bench-memory reproduce reproduce-cancer

experiments: build
	go build -o bin/experiments ./experiments

bench: experiments $(PEERS)/bin/Rscript $(CLASSIFIERS)/bin/Rscript $(HUGE)/bin/Rscript $(EARLIER)
	$(EXPERIMENTS) speed

bench-peers: experiments $(PEERS)/bin/Rscript $(HUGE)/bin/Rscript
	$(EXPERIMENTS) peers

bench-large: experiments
	$(EXPERIMENTS) large matrices

bench-known: experiments
	@$(WGCNA)
	$(EXPERIMENTS) known false-edges modules contrasts

bench-classifiers: experiments $(CLASSIFIERS)/bin/Rscript
	$(EXPERIMENTS) classifiers

bench-factors: experiments
	$(EXPERIMENTS) factor-recovery adjusted-noise held-out halves likelihood-loss

bench-proofs: experiments
	$(EXPERIMENTS) real-proofs run-times root-gaps weak-bounds

bench-drift: experiments
	$(EXPERIMENTS) drift

bench-coverage: experiments
	$(EXPERIMENTS) coverage

bench-stability: build
	scripts/stability-table.sh

bench-reading:
	go test -run '^$$' -bench . -benchtime 1x ./store/internal/input

bench-memory: build
	THETACUT_PROGRAM='$(CURDIR)/bin/thetacut' go test -run '^$$' -bench MemoryEstimate -benchtime 1x ./pipeline

reproduce-cancer: experiments
	$(EXPERIMENTS) cancer

reproduce: experiments
	$(EXPERIMENTS) fit-methods regularization selection recovery cancer

$(PEERS)/bin/Rscript:
	scripts/conda.sh $(PEERS) r-glassofast scikit-learn pandas pyarrow

$(HUGE)/bin/Rscript:
	scripts/conda.sh $(HUGE) 'r-huge>=1.5'

$(EARLIER):
	mkdir -p $(@D)/source
	git archive $(RELEASE_2) | tar --extract --directory $(@D)/source
	go build -C $(@D)/source -o $@ ./cmd/thetacut
	rm -rf $(@D)/source

$(CLASSIFIERS)/bin/Rscript:
	scripts/conda.sh $(CLASSIFIERS) r-glmnet r-e1071 r-sda

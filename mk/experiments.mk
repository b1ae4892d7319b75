PEERS := $(DEPS)/peers
# conda-forge builds sda and glassoFast for different versions of R, so they cannot share a folder.
CLASSIFIERS := $(DEPS)/classifiers
SMALL_TABLE ?= $(wildcard ../shared/data/hess-simone26/expression.csv.gz)
WGCNA = Rscript -e 'library(WGCNA)' >/dev/null 2>&1 || apt-get install -qq -y r-cran-wgcna || echo "Install R's WGCNA to compare with it."
EXPERIMENTS = bin/experiments -peers $(PEERS) -classifiers $(CLASSIFIERS) -table '$(TABLE)' -samples '$(SAMPLES)' -small-table '$(SMALL_TABLE)' -real '$(REAL)' -known '$(KNOWN)' -cohorts '$(COHORTS)'

.PHONY: experiments bench bench-known bench-classifiers bench-factors bench-proofs bench-drift bench-coverage bench-memory reproduce

experiments: build
	go build -o bin/experiments ./experiments

bench: experiments $(PEERS)/bin/Rscript $(CLASSIFIERS)/bin/Rscript
	@$(WGCNA)
	@Rscript -e 'library(huge)' >/dev/null 2>&1 || apt-get install -qq -y r-cran-huge || echo "Install R's huge to time it too."
	$(EXPERIMENTS) known modules peers scaling real large classifiers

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

bench-memory: build
	THETACUT_PROGRAM='$(CURDIR)/bin/thetacut' go test -run '^$$' -bench MemoryEstimate -benchtime 1x ./pipeline

reproduce: experiments
	$(EXPERIMENTS) fit-methods regularization selection recovery run-times cancer

$(PEERS)/bin/Rscript:
	scripts/conda.sh $(PEERS) r-glassofast scikit-learn

$(CLASSIFIERS)/bin/Rscript:
	scripts/conda.sh $(CLASSIFIERS) r-glmnet r-e1071 r-sda

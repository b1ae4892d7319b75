PEERS := $(DEPS)/peers
SMALL_TABLE ?= $(wildcard ../shared/data/hess-simone26/expression.csv.gz)
EXPERIMENTS = bin/experiments -peers $(PEERS) -table '$(TABLE)' -samples '$(SAMPLES)' -small-table '$(SMALL_TABLE)' -real '$(REAL)' -cohorts '$(COHORTS)'

.PHONY: experiments bench bench-classifiers bench-proofs reproduce

experiments: build
	go build -o bin/experiments ./experiments

bench: experiments $(PEERS)/lib/R/library/sda
	@Rscript -e 'library(huge)' >/dev/null 2>&1 || apt-get install -qq -y r-cran-huge || echo "Install R's huge to time it too."
	$(EXPERIMENTS) peers scaling real large classifiers

bench-classifiers: experiments $(PEERS)/lib/R/library/sda
	$(EXPERIMENTS) classifiers

bench-proofs: experiments
	$(EXPERIMENTS) run-times root-gaps weak-bounds

reproduce: experiments
	$(EXPERIMENTS) fit-methods regularization selection recovery run-times cancer

$(PEERS)/lib/R/library/sda:
	scripts/conda.sh $(PEERS) r-glassofast r-glmnet r-e1071 r-sda scikit-learn

PEERS := $(DEPS)/peers
SMALL_TABLE ?= $(wildcard ../shared/data/hess-simone26/expression.csv.gz)
EXPERIMENTS = bin/experiments -peers $(PEERS) -table '$(TABLE)' -samples '$(SAMPLES)' -small-table '$(SMALL_TABLE)' -real '$(REAL)'

.PHONY: experiments bench bench-proofs reproduce

experiments: build
	go build -o bin/experiments ./experiments

bench: experiments $(PEERS)/bin/Rscript
	@Rscript -e 'library(huge)' >/dev/null 2>&1 || apt-get install -qq -y r-cran-huge || echo "Install R's huge to time it too."
	$(EXPERIMENTS) peers scaling real large

bench-proofs: experiments
	$(EXPERIMENTS) run-times root-gaps weak-bounds

reproduce: experiments
	$(EXPERIMENTS) fit-methods regularization selection recovery run-times cancer

$(PEERS)/bin/Rscript:
	scripts/conda.sh $(PEERS) r-glassofast scikit-learn

DEPS := $(CURDIR)/.deps
VERSION := $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LINTER := $(DEPS)/lint/bin/golangci-lint

.PHONY: build demo test test-short test-long test-nights lint compare env clean distclean
.DELETE_ON_ERROR:

build:
	go build -ldflags '-X main.version=$(VERSION)' -o bin/thetacut ./cmd/thetacut

demo: build
	scripts/demo.sh out

test:
	go test ./...

test-short:
	go test -short ./...

# Holds the solver and the verifier against brute force on so many random problems. It takes about 80 minutes on two cores.
TRIALS ?= 100000
test-long:
	THETACUT_TRIALS=$(TRIALS) go test -count 1 -timeout 0 -run 'BoundsNeverExceedBruteForce|CandidatesAgainstBruteForce|EachArgumentAloneAgainstBruteForce' ./precision

test-nights:
	THETACUT_TRIALS=200 go test -count 1 -timeout 0 -run 'AnyHistoryOfParts|TwoWriters' ./cmd/thetacut ./store/internal/objects

lint: $(LINTER)
	go vet ./...
	$(LINTER) run --build-tags 'integration $(TAGS)' ./...

# For a change that must not alter any result: make compare BASE=main
BASE ?= HEAD
compare:
	scripts/compare.sh '$(BASE)' out/compare

# Lets go commands run outside make: eval "$(make -s env)"
env:
	@echo "export CGO_ENABLED=1 CGO_CFLAGS='$(CGO_CFLAGS)' CGO_LDFLAGS='$(CGO_LDFLAGS)' GOFLAGS='$(GOFLAGS)'"

clean:
	rm -rf bin dist out

distclean: clean
	rm -rf $(DEPS)

$(LINTER):
	scripts/conda.sh $(DEPS)/lint golangci-lint=2.12.2

$(DEPS)/libraries.mk:
	@mkdir -p $(DEPS)
	@scripts/find-libraries.sh $(DEPS) > $@

include $(wildcard mk/*.mk)

ifeq ($(filter clean distclean,$(MAKECMDGOALS)),)
include $(DEPS)/libraries.mk
endif

export CGO_ENABLED := 1
export CGO_CFLAGS := -O2 -g $(LIBRARY_CFLAGS)
# An old-style RPATH outranks LD_LIBRARY_PATH, which R and many clusters set to folders with another OpenBLAS.
export CGO_LDFLAGS := $(LIBRARY_LDFLAGS) -Wl,--disable-new-dtags
# With -trimpath everywhere, the program and the tests share their compiled packages.
export GOFLAGS := $(shell go env GOFLAGS) -trimpath $(if $(TAGS),-tags=$(TAGS))

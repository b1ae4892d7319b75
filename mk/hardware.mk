# The tests of what depends on the processor: threads, vector widths and another architecture.

.PHONY: test-race test-eight-lanes test-arm64

# The tests that run the parallel code on several threads.
test-race:
	go test -race -short ./internal/parallel
	go test -race -short ./precision/... ./pipeline -run 'Threads'

# Builds the AVX-512 kernels' eight lanes from AVX2 instructions, so that they are tested on a processor without AVX-512.
test-eight-lanes:
	@mkdir -p out
	echo '{"Replace": {"kernels/avx2_amd64.c": "kernels/testdata/eight_lanes.c"}}' > out/eight-lanes.json
	CGO_CFLAGS='$(CGO_CFLAGS) -Wno-psabi' go test -overlay out/eight-lanes.json ./kernels

test-arm64:
	scripts/need.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	scripts/on-arm64.sh $(DEPS)/arm64 -short ./kernels ./cgo/lapack ./certificate/... ./internal/roundoff ./internal/constraints ./store

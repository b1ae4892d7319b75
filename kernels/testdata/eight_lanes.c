// `make test-eight-lanes` puts this in the place of avx2_amd64.c. The compiler splits each vector in two.
#define LANES 8
#define TARGET __attribute__((target("avx2,fma,popcnt")))
#define NAME avx2_kernels
#include "loops.h"

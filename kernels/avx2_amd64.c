#include <immintrin.h>

#define LANES 4
#define TARGET __attribute__((target("avx2,fma,popcnt")))
#define MAX(a, b) ((vec)_mm256_max_pd(a, b))
#define NAME avx2_kernels
#include "loops.h"

#include <immintrin.h>

#define LANES 4
#define TARGET __attribute__((target("avx2,fma,popcnt")))
#define MAX(a, b) ((vec)_mm256_max_pd(a, b))
#define ADD_PRODUCTS(sum, a, b) ((sum) + (ivec)_mm256_madd_epi16((__m256i)(a), (__m256i)(b)))
#define NAME avx2_kernels
#include "loops.h"

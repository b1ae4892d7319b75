#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512dq,avx512bw,fma,popcnt")))
#define MAX(a, b) ((vec)_mm512_max_pd(a, b))
#define ADD_PRODUCTS(sum, a, b) ((sum) + (ivec)_mm512_madd_epi16((__m512i)(a), (__m512i)(b)))
#define NAME avx512_kernels
#include "loops.h"

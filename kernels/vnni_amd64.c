#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512dq,avx512bw,avx512vnni,fma,popcnt")))
#define MAX(a, b) ((vec)_mm512_max_pd(a, b))
#define ADD_PRODUCTS(sum, a, b) ((ivec)_mm512_dpwssd_epi32((__m512i)(sum), (__m512i)(a), (__m512i)(b)))
#define NAME vnni_kernels
#include "loops.h"

#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512dq,fma,popcnt")))
#define MAX(a, b) ((vec)_mm512_max_pd(a, b))
#define NAME avx512_kernels
#include "loops.h"

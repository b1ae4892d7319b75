// Two lanes: SSE2 on amd64, NEON on arm64.
#define LANES 2
#define TARGET

// Compilers do not find these instructions, which make the scan of pairs several times as fast.
#if defined(__SSE2__)
#include <emmintrin.h>
#define ADD_PRODUCTS(sum, a, b) ((sum) + (ivec)_mm_madd_epi16((__m128i)(a), (__m128i)(b)))
#elif defined(__aarch64__)
#include <arm_neon.h>
#define LOW_PRODUCTS(a, b) vmull_s16(vget_low_s16((int16x8_t)(a)), vget_low_s16((int16x8_t)(b)))
#define ADD_PRODUCTS(sum, a, b) \
	((sum) + (ivec)vpaddq_s32(LOW_PRODUCTS(a, b), vmull_high_s16((int16x8_t)(a), (int16x8_t)(b))))
#endif

#define NAME portable_kernels
#include "loops.h"

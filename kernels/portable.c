// Two lanes: SSE2 on amd64, NEON on arm64.
#define LANES 2
#define TARGET
#define NAME portable_kernels
#include "loops.h"

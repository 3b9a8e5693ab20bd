#if defined(__x86_64__)
#define QUINTET_KERNEL by_quads
#define QUINTET_LANES 4
#define QUINTET_SLEEF(function, ulp) Sleef_cinz_##function##d4_##ulp##avx
#include "uop/sleef/kernel.inl.h"
#endif

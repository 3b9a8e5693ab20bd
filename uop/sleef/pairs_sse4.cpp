#if defined(__x86_64__)
#define QUINTET_KERNEL by_pairs_sse4
#define QUINTET_LANES 2
#define QUINTET_SLEEF(function, ulp) Sleef_cinz_##function##d2_##ulp##sse4
#include "uop/sleef/kernel.inl.h"
#endif

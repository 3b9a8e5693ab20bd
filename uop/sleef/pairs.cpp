#define QUINTET_KERNEL by_pairs
#define QUINTET_LANES 2
#if defined(__x86_64__)
#define QUINTET_SLEEF(function, ulp) Sleef_cinz_##function##d2_##ulp##sse2
#else
#define QUINTET_SLEEF(function, ulp) Sleef_cinz_##function##d2_##ulp##advsimdnofma
#endif
#include "uop/sleef/kernel.inl.h"

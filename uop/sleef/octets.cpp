#if defined(__x86_64__)
#define QUINTET_KERNEL by_octets
#define QUINTET_LANES 8
#define QUINTET_SLEEF(function, ulp) Sleef_cinz_##function##d8_##ulp##avx512fnofma
#include "uop/sleef/kernel.inl.h"
#endif

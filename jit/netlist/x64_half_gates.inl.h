// Half-gates on x86, which adds a round's key at its end. Needs `Native`, the vector type of the
// intrinsics, and QUINTET_SIMD and QUINTET_AES to name them.

#include "jit/netlist/lanes.inl.h"

QUINTET_INLINE Words shuffle_bytes(Words x, Words indices) {
  return Words(QUINTET_SIMD(shuffle_epi8)(Native(x), Native(indices)));
}

QUINTET_INLINE Words whiten(Words x, Words key) { return x ^ key; }

QUINTET_INLINE Words middle_round(Words x, Words /*key_before*/, Words key_after) {
  return Words(QUINTET_AES(aesenc)(Native(x), Native(key_after)));
}

QUINTET_INLINE Words last_round(Words x, Words /*key_before*/, Words key_after) {
  return Words(QUINTET_AES(aesenclast)(Native(x), Native(key_after)));
}

#include "jit/netlist/pipelined_aes.inl.h"
// Uses the AES above.
#include "jit/netlist/half_gates.inl.h"

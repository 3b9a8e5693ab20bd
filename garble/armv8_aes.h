#pragma once

#include <arm_neon.h>

namespace quintet::garble {

// As assembly, because clang 14 hides the intrinsics unless the whole file may use them.

// ShiftRows(SubBytes(state ^ key))
inline uint8x16_t aese(uint8x16_t state, uint8x16_t key) {
  asm(".arch_extension aes\n aese %0.16b, %1.16b" : "+w"(state) : "w"(key));
  return state;
}

// MixColumns of the same. Cores fuse the two when they are neighbours.
inline uint8x16_t aese_aesmc(uint8x16_t state, uint8x16_t key) {
  asm(".arch_extension aes\n aese %0.16b, %1.16b\n aesmc %0.16b, %0.16b" : "+w"(state) : "w"(key));
  return state;
}

}  // namespace quintet::garble

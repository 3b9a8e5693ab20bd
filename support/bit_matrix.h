#pragma once

#include <algorithm>
#include <array>

#include "support/types.h"

namespace quintet {

using BitMatrix = std::array<u64, 64>;

// Bit c of row r changes places with bit r of row c, by swapping ever smaller squares.
inline void transpose(BitMatrix& rows) {
  u64 mask = low_bits(32);
  for (unsigned width = 32; width != 0; width /= 2, mask ^= mask << width) {
    for (unsigned row = 0; row < 64; row = (row + width + 1) & ~width) {
      const u64 difference = ((rows[row] >> width) ^ rows[row + width]) & mask;
      rows[row] ^= difference << width;
      rows[row + width] ^= difference;
    }
  }
}

// The 64 bits of a little-endian integer from bit `offset` up; zeros past its end.
inline u64 bits_at(Bytes value, u64 offset) {
  const u64 first = offset / 8;
  if (first >= value.size()) return 0;
  u8 window[9] = {};
  std::memcpy(window, value.data() + first, std::min<u64>(sizeof window, value.size() - first));
  const unsigned shift = offset % 8;
  return load_unaligned<u64>(window) >> shift | u64{window[8]} << (63 - shift) << 1;
}

}  // namespace quintet

#include "tools/fuzz/random/random.h"

#include <algorithm>
#include <bit>
#include <limits>

namespace quintet::fuzz {

u64 mix_bytes(u64 hash, Bytes bytes, u64 address) {
  for (size_t at = 0; at < bytes.size(); at += sizeof(u64)) {
    u64 word = 0;
    if (bytes.size() - at >= sizeof word) {
      word = load_unaligned<u64>(&bytes[at]);
    } else {
      std::memcpy(&word, &bytes[at], bytes.size() - at);
    }
    if (word != 0) hash = mix(hash + address + at, word);
  }
  return hash;
}

u32 Random::skewed(u32 highest) {
  const u64 ceiling = low_bits(between(0, std::bit_width(highest)));
  return between(0, static_cast<u32>(std::min<u64>(ceiling, highest)));
}

u64 Random::integer(unsigned width) {
  const u64 near = one_of({0, 0, -1, 1});
  switch (below(10)) {
    case 0: return near;
    case 1:
    case 2: return between(2, 17);
    case 3: return -u64{between(2, 17)};
    case 4: return (u64{1} << (width - 1)) + near;
    case 5: return (u64{1} << below(width)) + near;
    case 6:
      return (u64{1} << std::min(width - 1,
                                 one_of({5U, 6U, 7U, 8U, 12U, 15U, 16U, 24U, 31U, 32U}))) +
             near;
    case 7: {
      const u64 all = bits();
      return all >> below(64);
    }
    default: return bits();
  }
}

u64 Random::real_bits() {
  using Limits = std::numeric_limits<double>;
  // clang-format off
  static constexpr double kEdges[] = {
      0, 0, 1, 1, 2, 0.5, 1.5, 2.5, 0.49999999999999994, 255, 256, 65536, 0x1p31, 0x1p32, 0x1p51 + 0.5,
      0x1p52, 0x1p53, 0x1p63, 0x1p63 - 1024, 0x1p64, 1e300, 1e-300,
      Limits::infinity(), Limits::max(), Limits::min(), Limits::denorm_min()};
  // clang-format on
  constexpr u64 kExponent = u64{0x7FF} << 52;
  const u64 sign = u64{percent(35)} << 63;
  switch (below(10)) {
    case 0:
    case 1:
    case 2: return sign | std::bit_cast<u64>(pick(kEdges));
    case 3: return sign | kExponent | one_of<u64>({u64{1} << 51, 1, (bits() >> 12) | 1});  // NaNs
    case 4: return bits();
    case 5:
    case 6: return sign | std::bit_cast<u64>(below(80) / 4.0);
    default: {
      const u64 exponent = 1023 - 8 + below(24);
      return sign | exponent << 52 | bits() >> 12;
    }
  }
}

}  // namespace quintet::fuzz

// Vectors of `kLanes` labels, as `Words`. No operation here crosses from one lane to another.

#include "jit/netlist/walk.inl.h"

using Halves = u64 __attribute__((vector_size(sizeof(Words))));
using SignedWords = i32 __attribute__((vector_size(sizeof(Words))));

// In each lane, picks words 0 to 3 from `a` and 4 to 7 from `b`.
template <u32... kPicks, size_t... kIndex>
QUINTET_INLINE Words pick(Words a, Words b, std::index_sequence<kIndex...> /*indices*/) {
  constexpr u32 kPattern[] = {kPicks...};
  return __builtin_shufflevector(
      a, b, (kIndex / 4 * 4 + kPattern[kIndex % 4] % 4 + kPattern[kIndex % 4] / 4 * 4 * kLanes)...);
}

template <u32... kPicks>
QUINTET_INLINE Words pick(Words a, Words b = Words{}) {
  return pick<kPicks...>(a, b, std::make_index_sequence<4 * kLanes>());
}

template <u32... kWords, size_t... kIndex>
QUINTET_INLINE Words constant(std::index_sequence<kIndex...> /*indices*/) {
  constexpr u32 kPattern[] = {kWords...};
  return Words{kPattern[kIndex % 4]...};
}

// These four words in every lane.
template <u32... kWords>
QUINTET_INLINE Words constant() {
  return constant<kWords...>(std::make_index_sequence<4 * kLanes>());
}

// All ones in the lanes whose first word has this bit.
template <u32 kBit>
QUINTET_INLINE Words where_set(Words x) {
  return Words(SignedWords(pick<0, 0, 0, 0>(x) << (31 - std::countr_zero(kBit))) >> 31);
}

QUINTET_INLINE Words sigma(Words x) {
  return pick<2, 3, 0, 1>(x) ^ (x & constant<0, 0, ~0U, ~0U>());
}

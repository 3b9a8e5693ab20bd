#pragma once

#include <array>

#include "garble/block.h"
#include "support/cpu.h"

namespace quintet::garble {

// (high, low) becomes (high ^ low, high): an orthomorphism, which makes the hash safe for labels
// that differ by the secret offset that it also encrypts.
inline Block sigma(Block x) {
  return {__builtin_shufflevector(x.halves, x.halves, 1, 0) ^
          (x.halves & Block::Halves{0, ~u64{0}})};
}

// The re-keyed hash of Guo, Katz, Wang, Weng and Yu (ePrint 2019/1168):
//   H(x, tweak) = AES(key ^ tweak, sigma(x)) ^ sigma(x)
// It hashes in place: the even blocks with tweak 2n, the odd ones with 2n + 1. `Aes` is one of
// those in keyed_aes.h.
template <typename Aes, size_t kCount>
[[gnu::always_inline]] inline void hash_with(Block key, u64 n, std::array<Block, kCount>& blocks) {
  std::array<Block, kCount> encrypted;
#pragma GCC unroll 4
  for (size_t i = 0; i < kCount; ++i) encrypted[i] = blocks[i] = sigma(blocks[i]);
  const Block even_key = key ^ Block::of(2 * n);
  Aes::encrypt({even_key, even_key ^ Block::of(1)}, encrypted);
#pragma GCC unroll 4
  for (size_t i = 0; i < kCount; ++i) blocks[i] ^= encrypted[i];
}

// The same hash, with the AES chosen at run time.
class Hash {
 public:
  Hash(Cpu cpu, Block key) : key_(key), hardware_(cpu.aes) {}

  Block key() const { return key_; }

  void apply(u64 n, std::array<Block, 2>& blocks) const;
  void apply(u64 n, std::array<Block, 4>& blocks) const;

 private:
  Block key_;
  bool hardware_;
};

}  // namespace quintet::garble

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
// This is the plain form, a gate at a time, against which the scheduled kernels are checked.
class Hash {
 public:
  Hash(Cpu cpu, Block key) : key_(key), hardware_(cpu.aes) {}

  Block key() const { return key_; }

  // Hashes in place: the even blocks with tweak 2n, the odd ones with 2n + 1.
  void apply(u64 n, std::array<Block, 2>& blocks) const;
  void apply(u64 n, std::array<Block, 4>& blocks) const;

 private:
  template <size_t kCount>
  void hash(u64 n, std::array<Block, kCount>& blocks) const;

  Block key_;
  bool hardware_;
};

}  // namespace quintet::garble

#pragma once

#include <array>

#include "garble/aes_constants.h"
#include "garble/block.h"
#include "garble/secret.h"
#include "support/cpu.h"

namespace quintet::garble {

// Endless streams of pseudorandom blocks that can be read anywhere: block n of stream s is
// AES(seed, s * 2^64 + n). The OT extension reads a kilobyte at a time from each of hundreds of
// these, where OpenSSL would spend as long on the calls as on the blocks.
class Prg {
 public:
  using RoundKeys = std::array<Block, kAesRounds + 1>;

  explicit Prg(Block seed, Cpu cpu = Cpu::host()) : cpu_(cpu) { reseed(seed); }
  void reseed(Block seed);
  void fill(u64 first, std::span<Block> blocks, u64 stream = 0) const;

 private:
  Secret<RoundKeys> keys_;  // without AES instructions, only the first
  Cpu cpu_;
};

}  // namespace quintet::garble

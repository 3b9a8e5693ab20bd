#pragma once

#include <array>

#include "support/types.h"

namespace quintet::dsg {

// The sequence of std::mt19937, a whole state at a time. That vectorises, and is several times
// quicker than asking the library for each word.
class MersenneTwister {
 public:
  static constexpr u32 kWords = 624;

  explicit MersenneTwister(u32 seed);
  // Writes the next kWords words.
  void generate(u8* words);

 private:
  std::array<u32, kWords> state_;
};

}  // namespace quintet::dsg

#pragma once

#include "support/types.h"

namespace quintet::garble {

constexpr u32 kAesRounds = 10;
constexpr u32 kAesRoundConstants[kAesRounds] = {1, 2, 4, 8, 16, 32, 64, 128, 0x1B, 0x36};

}  // namespace quintet::garble

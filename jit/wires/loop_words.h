#pragma once

#include "jit/wires/bit_loops.h"
#include "jit/wires/words.h"

namespace quintet::jit::wires {

// For each gate of a loop's body, a word whose bit n is the result in turn n.
using BodyWords = std::array<Value, BitLoop::kLongestBody>;
// Likewise for each operand that comes from outside the loop.
using OutsideWords = std::array<std::array<Value, 2>, BitLoop::kLongestBody>;

// Computes all turns of a loop at once.
BodyWords compute_loop(const BitLoop& loop, const OutsideWords& outside, Lane carry_in,
                       Words& words);

}  // namespace quintet::jit::wires

#pragma once

#include <array>

#include "uop/opcodes.h"
#include "uop/type.h"

namespace quintet::uop {

// Values widened to 64 bits. Lanes past an op's own hold zero.
using Lanes = std::array<u64, kMaxLanes>;

// Transcendental functions, with the same bits on every CPU.
Lanes apply(MathFunction function, const Lanes& a, const Lanes& b, unsigned lanes);
u64 apply_to_one(MathFunction function, u64 a, u64 b);
Lanes power(const Lanes& a, const Lanes& b, unsigned lanes);

// SLEEF's own routine from a vector of 2, 4 or 8 doubles in a register, or two such, to one; the
// CPU must have vectors that wide. Null if its results need more than their NaNs made canonical.
const void* direct_routine(MathFunction function, unsigned lanes);

}  // namespace quintet::uop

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

}  // namespace quintet::uop

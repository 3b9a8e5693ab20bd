#pragma once

#include <algorithm>
#include <bit>

#include "tools/cc/ir/ir.h"

namespace quintet::cc {

// Which call of alice() or bob() a secret came from. 0 means that the value is public.
using Origin = u16;
// A set of objects that a pointer may point into: see Memory. 0 is the empty set.
using Targets = u32;

// What the compiler knows of a value at one moment of the run. A public value is known exactly.
struct Value {
  static constexpr Value exactly(u64 bits, Targets targets = 0) { return {bits, 0, bits, targets}; }

  bool is_secret() const { return origin != 0; }
  u64 possible_ones() const { return bits | unknown; }

  u64 bits = 0;     // zero where unknown
  u64 unknown = 0;  // a mask
  u64 most = 0;     // an upper bound, as an unsigned number
  Targets targets = 0;
  Origin origin = 0;
};

// The bits and the bound of a value that may be either.
constexpr void widen(Value& value, const Value& other) {
  value.unknown |= other.unknown | (value.bits ^ other.bits);
  value.bits &= ~value.unknown;
  value.most = std::max(value.most, other.most);
}

// The arithmetic of ir.h. `width` is that of the operands, and the result may need masking.
constexpr u64 compute(Opcode opcode, unsigned width, u64 a, u64 b) {
  const auto count = [&] { return b & (std::bit_ceil(width) - 1); };
  const auto as_signed = [&](u64 bits) { return sign_extended(bits, width); };
  switch (opcode) {
    case Opcode::Add: return a + b;
    case Opcode::Sub: return a - b;
    case Opcode::Mul: return a * b;
    case Opcode::UDiv: return b == 0 ? 0 : a / b;
    case Opcode::URem: return b == 0 ? a : a % b;
    case Opcode::SDiv: return b == 0 ? 0 : as_signed(b) == -1 ? -a : as_signed(a) / as_signed(b);
    case Opcode::SRem: return b == 0 ? a : as_signed(b) == -1 ? 0 : as_signed(a) % as_signed(b);
    case Opcode::And: return a & b;
    case Opcode::Or: return a | b;
    case Opcode::Xor: return a ^ b;
    case Opcode::Shl: return a << count();
    case Opcode::LShr: return a >> count();
    case Opcode::AShr: return as_signed(a) >> count();
    case Opcode::Equal: return a == b;
    case Opcode::ULess: return a < b;
    case Opcode::SLess: return as_signed(a) < as_signed(b);
    case Opcode::SignExtend: return as_signed(a);
    case Opcode::PopCount: return std::popcount(a);
    default: return a;
  }
}

// The same on operands with unknown bits. It sets only the bits and the bound.
Value estimate(Opcode opcode, unsigned width, unsigned result_width, const Value& a,
               const Value& b);

}  // namespace quintet::cc

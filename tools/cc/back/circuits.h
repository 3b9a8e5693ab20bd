#pragma once

#include "tools/cc/back/builder.h"

// Integer circuits with the fewest ANDs, which is all that garbling pays for. Operands have equal
// widths. The counts are for n unknown bits, once dead gates have gone.
namespace quintet::cc::circuits {

Bits constant(u64 value, size_t width);
Bits resized(Bits bits, size_t width, Bit fill = kZero);

// n.
Bits select(Builder& builder, Bit condition, const Bits& if_one, const Bits& if_zero);
// n - 1. Repeated bits count once.
Bit any(Builder& builder, std::span<const Bit> bits);
// n - 1. An operand that may be public at run time should be `a`.
Bits add(Builder& builder, const Bits& a, const Bits& b, Bit carry = kZero);
Bits subtract(Builder& builder, const Bits& a, const Bits& b);
// n.
Bit less(Builder& builder, Bits a, Bits b, bool is_signed);

// Any arithmetic opcode of ir.h. A product takes n * n - n + 1, and a quotient n * n + 2 * n.
Bits compute(Builder& builder, Opcode opcode, size_t width, const Bits& a, const Bits& b);

}  // namespace quintet::cc::circuits

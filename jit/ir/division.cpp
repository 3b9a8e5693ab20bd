// Division by a constant as multiplication by its reciprocal, rounded up (Granlund and Montgomery,
// PLDI 1994). The fewer bits the dividend can have, the shorter the sequence.

#include <bit>

#include "jit/ir/builder.h"

namespace quintet::jit {
namespace {

using u128 = __uint128_t;

// 2^shift / divisor, rounded up, for a divisor that is not a power of two and a shift up to 128.
u128 reciprocal(unsigned shift, u64 divisor) {
  const u128 just_below = shift == 128 ? ~u128{0} : (u128{1} << shift) - 1;
  return just_below / divisor + 1;
}

// Whether rounding up cannot reach the next quotient for any dividend up to `largest`.
bool is_exact(unsigned shift, u64 divisor, u64 largest) {
  const u128 excess = reciprocal(shift, divisor) * divisor - (u128{1} << shift);
  return excess * largest < u128{1} << shift;
}

}  // namespace

Value Builder::divide_unsigned(Value a, u64 b) {
  const auto shifted = [&](Value value, unsigned count) {
    return binary_with(Opcode::Shr, Type::U64, value, count);
  };
  const u64 largest = function_[a].ones;
  if (largest < b) return integer(0);
  if (std::has_single_bit(b)) return shifted(a, std::countr_zero(b));

  const unsigned digits = std::bit_width(b);
  for (unsigned shift = digits; shift < 64 + digits; ++shift) {
    if (!is_exact(shift, b, largest)) continue;
    if (shift < 64 && reciprocal(shift, b) * largest <= ~u64{0}) {
      return shifted(binary_with(Opcode::Mul, Type::U64, a, reciprocal(shift, b)), shift);
    }
    if (shift >= 64) {
      return shifted(binary_with(Opcode::MulHigh, Type::U64, a, reciprocal(shift, b)), shift - 64);
    }
  }
  // The reciprocal needs 65 bits: its top one is added back without overflowing.
  const Value high = binary_with(Opcode::MulHigh, Type::U64, a, reciprocal(64 + digits, b));
  const Value half_rest = shifted(binary(Opcode::Sub, Type::U64, a, high), 1);
  return shifted(binary(Opcode::Add, Type::U64, half_rest, high), digits - 1);
}

Value Builder::divide_by_constant(Type type, Value a, u64 b) {
  a = extend(type, a);
  if (!is_signed(type)) return divide_unsigned(a, b);
  const Inst& source = function_[a];
  const bool is_widened =
      (source.opcode == Opcode::Extend || source.opcode == Opcode::Load) && is_signed(source.type);
  const bool is_narrow = size_of(type) == 4 || (is_widened && size_of(source.type) <= 4);

  const bool negative = static_cast<i64>(wrap(type, b)) < 0;
  const u64 size = negative ? -wrap(type, b) : b;
  const Value sign = binary_with(Opcode::Shr, Type::I64, a, 63);
  Value quotient = kNoValue;
  if (std::has_single_bit(size)) {
    const Value biased =
        binary(Opcode::Add, Type::I64, a, binary_with(Opcode::And, Type::U64, sign, size - 1));
    quotient = binary_with(Opcode::Shr, Type::I64, biased, std::countr_zero(size));
  } else if (is_narrow && size <= low_bits(31)) {
    // The whole product fits in 64 bits.
    const unsigned shift = 31 + std::bit_width(size);
    const Value product = binary_with(Opcode::Mul, Type::U64, a, reciprocal(shift, size));
    quotient =
        binary(Opcode::Sub, Type::I64, binary_with(Opcode::Shr, Type::I64, product, shift), sign);
  } else {
    const unsigned digits = std::bit_width(size);
    unsigned shift = 64;
    while (!is_exact(shift, size, u64{1} << (8 * size_of(type) - 1)) && shift < 63 + digits)
      ++shift;
    const auto factor = static_cast<u64>(reciprocal(shift, size));
    Value high = binary_with(Opcode::MulHigh, Type::I64, a, factor);
    if (static_cast<i64>(factor) < 0) high = binary(Opcode::Add, Type::I64, high, a);
    quotient =
        binary(Opcode::Sub, Type::I64, binary_with(Opcode::Shr, Type::I64, high, shift - 64), sign);
  }
  if (negative) quotient = unary(Opcode::Neg, Type::I64, quotient);
  return size_of(type) == 4 ? extend(Type::U32, quotient) : quotient;
}

}  // namespace quintet::jit

#pragma once

#include <bit>
#include <limits>

#include "uop/opcodes.h"
#include "uop/type.h"

// What each micro-op does to one lane. Everything is forced inline, so that a caller with a fixed
// opcode and type gets just its own case.
#define QUINTET_INLINE [[gnu::always_inline]] inline

namespace quintet::uop {

constexpr u64 kSignBit = u64{1} << 63;

QUINTET_INLINE double as_real(u64 bits) { return std::bit_cast<double>(bits); }
QUINTET_INLINE u64 as_bits(double value) { return std::bit_cast<u64>(value); }

QUINTET_INLINE u64 canonical(double value) {
  if (__builtin_isnan(value)) [[unlikely]] {
    return kCanonicalNan;
  }
  return as_bits(value);
}

QUINTET_INLINE u64 read_as(Type type, const u8* from) {
  switch (type) {
    case Type::U8: return *from;
    case Type::U16: return load_unaligned<u16>(from);
    case Type::U24: return load_unaligned<u16>(from) | u64{from[2]} << 16;
    case Type::U32: return load_unaligned<u32>(from);
    case Type::I16: return static_cast<u64>(load_unaligned<i16>(from));
    case Type::I32: return static_cast<u64>(load_unaligned<i32>(from));
    default: return load_unaligned<u64>(from);
  }
}

QUINTET_INLINE void write_as(Type type, u8* to, u64 value) {
  switch (size_of(type)) {
    case 1: *to = static_cast<u8>(value); break;
    case 3: to[2] = static_cast<u8>(value >> 16); [[fallthrough]];
    case 2: store_unaligned(to, static_cast<u16>(value)); break;
    case 4: store_unaligned(to, static_cast<u32>(value)); break;
    default: store_unaligned(to, value);
  }
}

template <typename T>
QUINTET_INLINE bool holds(Condition condition, T a, T b) {
  switch (condition) {
    case Condition::Eq: return a == b;
    case Condition::Ne: return a != b;
    case Condition::Lt: return a < b;
    case Condition::Le: return a <= b;
    case Condition::Gt: return a > b;
    default: return a >= b;
  }
}

QUINTET_INLINE bool holds(Condition condition, Type type, u64 a, u64 b) {
  if (is_float(type)) return holds(condition, as_real(a), as_real(b));
  if (is_signed(type)) return holds(condition, static_cast<i64>(a), static_cast<i64>(b));
  return holds(condition, a, b);
}

QUINTET_INLINE u64 convert(Type to, Type from, u64 bits) {
  if (is_float(to) == is_float(from)) return bits;
  if (is_float(to)) {
    return as_bits(is_signed(from) ? static_cast<double>(static_cast<i64>(bits))
                                   : static_cast<double>(bits));
  }
  const double value = as_real(bits);
  if (!is_signed(to)) return value >= 0x1p64 ? ~u64{0} : value > 0 ? static_cast<u64>(value) : 0;
  if (__builtin_isnan(value)) return 0;
  if (value >= 0x1p63) return kSignBit - 1;
  return value <= -0x1p63 ? kSignBit : static_cast<u64>(static_cast<i64>(value));
}

inline u64 integer_power(u64 base, u64 exponent, bool is_signed) {
  if (is_signed && static_cast<i64>(exponent) < 0 && base != 1 && base != ~u64{0}) return 0;
  u64 result = 1;
  for (; exponent != 0; exponent >>= 1, base *= base) {
    if ((exponent & 1) != 0) result *= base;
  }
  return result;
}

QUINTET_INLINE u64 integer_remainder(u64 a, u64 b, bool is_signed) {
  if (b == 0) return a;
  if (!is_signed) return a % b;
  return b == ~u64{0} ? 0 : static_cast<u64>(static_cast<i64>(a) % static_cast<i64>(b));
}

QUINTET_INLINE u64 compute_integer(Opcode opcode, bool is_signed, u64 a, u64 b) {
  const auto negative = [&](u64 value) { return is_signed && static_cast<i64>(value) < 0; };
  const auto below = [&] { return is_signed ? static_cast<i64>(a) < static_cast<i64>(b) : a < b; };
  switch (opcode) {
    case Opcode::Neg: return -a;
    case Opcode::Abs: return negative(a) ? -a : a;
    case Opcode::Sign: return negative(a) ? ~u64{0} : a != 0;
    case Opcode::Add: return a + b;
    case Opcode::Sub: return a - b;
    case Opcode::Mul: return a * b;
    case Opcode::MulHigh: return static_cast<u64>(static_cast<__uint128_t>(a) * b >> 64);
    case Opcode::Div:
      if (b == 0) return 0;
      if (!is_signed) return a / b;
      return b == ~u64{0} ? -a : static_cast<u64>(static_cast<i64>(a) / static_cast<i64>(b));
    case Opcode::Rem: return integer_remainder(a, b, is_signed);
    case Opcode::Mod: {
      const u64 remainder = integer_remainder(a, b, is_signed);
      return negative(remainder) ? remainder + (negative(b) ? -b : b) : remainder;
    }
    case Opcode::Pow: return integer_power(a, b, is_signed);
    case Opcode::Min: return below() ? a : b;
    case Opcode::Max: return below() ? b : a;
    case Opcode::And: return a & b;
    case Opcode::Or: return a | b;
    case Opcode::Xor: return a ^ b;
    case Opcode::Shl: return a << (b & 63);
    case Opcode::Shr:
      return is_signed ? static_cast<u64>(static_cast<i64>(a) >> (b & 63)) : a >> (b & 63);
    default: return a;
  }
}

// All but Pow and Math, which are in math.h.
QUINTET_INLINE u64 compute_real(Opcode opcode, u64 a_bits, u64 b_bits) {
  const double a = as_real(a_bits);
  const double b = as_real(b_bits);
  switch (opcode) {
    case Opcode::Neg: return a_bits ^ kSignBit;
    case Opcode::Abs: return a_bits & ~kSignBit;
    case Opcode::Sign: return as_bits(a > 0 ? 1.0 : a < 0 ? -1.0 : 0.0);
    case Opcode::Add: return canonical(a + b);
    case Opcode::Sub: return canonical(a - b);
    case Opcode::Mul:
    case Opcode::MulComplex: return canonical(a * b);
    case Opcode::Div: return canonical(a / b);
    case Opcode::Rem: return canonical(__builtin_fmod(a, b));
    case Opcode::Mod: {
      const double remainder = __builtin_fmod(a, b);
      if (!(remainder < 0)) return canonical(remainder);
      const double sum = remainder + __builtin_fabs(b);
      return sum == __builtin_fabs(b) ? 0 : as_bits(sum);
    }
    case Opcode::Min:
      return a < b ? a_bits : b < a ? b_bits : a == b ? a_bits | b_bits : kCanonicalNan;
    case Opcode::Max:
      return a < b ? b_bits : b < a ? a_bits : a == b ? a_bits & b_bits : kCanonicalNan;
    case Opcode::Sqrt: return a < 0 ? kCanonicalNan : canonical(__builtin_sqrt(a));
    case Opcode::Floor: return canonical(__builtin_floor(a));
    case Opcode::Ceil: return canonical(__builtin_ceil(a));
    case Opcode::Round: return canonical(__builtin_nearbyint(a));
    case Opcode::Trunc: return canonical(__builtin_trunc(a));
    default: return a_bits;
  }
}

// One complex product, by the schoolbook formula. `d` may be `a` or `b`.
QUINTET_INLINE void multiply_complex(u64* d, const u64* a, const u64* b) {
  const double re = as_real(a[0]) * as_real(b[0]) - as_real(a[1]) * as_real(b[1]);
  const double im = as_real(a[0]) * as_real(b[1]) + as_real(a[1]) * as_real(b[0]);
  d[0] = canonical(re);
  d[1] = canonical(im);
}

QUINTET_INLINE u64 compute(Opcode opcode, Type type, u64 a, u64 b) {
  return is_float(type) ? compute_real(opcode, a, b)
                        : compute_integer(opcode, is_signed(type), a, b);
}

}  // namespace quintet::uop

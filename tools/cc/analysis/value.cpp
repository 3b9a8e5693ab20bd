#include "tools/cc/analysis/value.h"

namespace quintet::cc {
namespace {

constexpr u64 kAll = ~u64{0};

constexpr Value at_most(u64 most) { return {0, kAll, most}; }
constexpr Value with_bits(u64 bits, u64 unknown) { return {bits & ~unknown, unknown, kAll}; }

// A bit of a sum is unknown if an operand's is, or if the least and the greatest sum differ there.
Value add(const Value& a, const Value& b) {
  const u64 least = a.bits + b.bits, greatest = least + a.unknown + b.unknown;
  Value sum = with_bits(least, (least ^ greatest) | a.unknown | b.unknown);
  if (__builtin_add_overflow(a.most, b.most, &sum.most)) sum.most = kAll;
  return sum;
}

Value subtract(const Value& a, const Value& b) {
  const u64 middle = a.bits - b.bits, spread = (middle + a.unknown) ^ (middle - b.unknown);
  Value difference = with_bits(middle, spread | a.unknown | b.unknown);
  if (a.bits >= b.most) difference.most = a.most - b.bits;
  return difference;
}

Value multiply(const Value& a, const Value& b) {
  const int zeros = std::countr_zero(a.possible_ones()) + std::countr_zero(b.possible_ones());
  Value product = with_bits(0, ~low_bits(zeros));
  if (__builtin_mul_overflow(a.most, b.most, &product.most)) product.most = kAll;
  return product;
}

Value shift(Opcode opcode, unsigned width, const Value& a, const Value& count) {
  if (count.unknown == 0) {
    Value result = with_bits(compute(opcode, width, a.bits, count.bits),
                             compute(opcode, width, a.unknown, count.bits));
    if (opcode == Opcode::LShr) result.most = compute(opcode, width, a.most, count.bits);
    return result;
  }
  if (opcode == Opcode::Shl && std::bit_width(a.most) + std::min<u64>(count.most, 64) < 64) {
    return at_most(a.most << count.most);
  }
  return at_most(opcode == Opcode::LShr ? a.most : kAll);
}

Value unmasked_estimate(Opcode opcode, unsigned width, const Value& a, const Value& b) {
  const u64 sign = u64{1} << (width - 1);
  const bool never_negative = a.most < sign && b.most < sign;
  switch (opcode) {
    case Opcode::Add: return add(a, b);
    case Opcode::Sub: return subtract(a, b);
    case Opcode::Mul: return multiply(a, b);
    case Opcode::SDiv:
      if (!never_negative) return at_most(kAll);
      [[fallthrough]];
    case Opcode::UDiv: return at_most(a.most / std::max<u64>(b.bits, 1));
    case Opcode::SRem:
      if (!never_negative) return at_most(kAll);
      [[fallthrough]];
    case Opcode::URem: return at_most(b.bits != 0 ? std::min(a.most, b.most - 1) : a.most);
    case Opcode::And: {
      const u64 ones = a.bits & b.bits;
      return {ones, (a.possible_ones() & b.possible_ones()) ^ ones, std::min(a.most, b.most)};
    }
    case Opcode::Or: return with_bits(a.bits | b.bits, (a.unknown | b.unknown) & ~a.bits & ~b.bits);
    case Opcode::Xor: return with_bits(a.bits ^ b.bits, a.unknown | b.unknown);
    case Opcode::AShr: return shift(a.most < sign ? Opcode::LShr : opcode, width, a, b);
    case Opcode::Shl:
    case Opcode::LShr: return shift(opcode, width, a, b);
    case Opcode::SignExtend:
      if (a.most < sign) return a;
      return with_bits(sign_extended(a.bits, width), sign_extended(a.unknown, width));
    case Opcode::PopCount: return at_most(std::popcount(a.possible_ones()));
    case Opcode::Resize: return a;
    default: return at_most(1);  // a comparison
  }
}

}  // namespace

Value estimate(Opcode opcode, unsigned width, unsigned result_width, const Value& a,
               const Value& b) {
  Value result = unmasked_estimate(opcode, width, a, b);
  result.bits &= low_bits(result_width);
  result.most = std::min(result.most, result.possible_ones() & low_bits(result_width));
  result.unknown &= low_bits(std::bit_width(result.most));
  return result;
}

}  // namespace quintet::cc

#include "tools/cc/back/circuits.h"

#include <algorithm>
#include <bit>
#include <deque>

namespace quintet::cc::circuits {
namespace {

constexpr size_t kBitsPerPiece = 16;

void cut_at(Builder& builder, size_t position) {
  if (position % kBitsPerPiece == 0) builder.cut();
}

template <typename Gate>
Bits bitwise(Builder& builder, size_t width, const Gate& gate) {
  Bits result;
  for (size_t i = 0; i < width; ++i) {
    cut_at(builder, i);
    result.push_back(gate(i));
  }
  return result;
}

Bits inverted(Bits bits) {
  for (Bit& bit : bits) bit = ~bit;
  return bits;
}

size_t significant_bits(const Bits& bits) {
  size_t count = bits.size();
  while (count != 0 && bits[count - 1] == kZero) --count;
  return count;
}

Bit majority(Builder& builder, Bit a, Bit b, Bit c) {
  if (a == b || a == c) return a;
  if (b == c) return b;
  if (a.is_constant()) std::swap(a, c);
  if (b.is_constant()) std::swap(b, c);
  if (c.is_constant()) return c == kOne ? builder.bit_or(a, b) : builder.bit_and(a, b);
  // This form has one XOR between the ANDs of a carry chain, and folds if `a` proves to be public.
  const Bit differs = builder.bit_xor(a, b);
  return builder.bit_xor(a, builder.bit_and(differs, builder.bit_xor(a, c)));
}

// A ripple-carry adder, fed a pair of bits at a time.
class Adder {
 public:
  Adder(Builder& builder, Bit carry_in) : builder_(builder), carry_(carry_in) {}

  Bit step(Bit a, Bit b) {
    const Bit sum = builder_.bit_xor(builder_.bit_xor(a, carry_), b);
    // The same pair again, as in a sign extension, leaves the carry as it is.
    if (last_ != std::pair(a, b)) carry_ = majority(builder_, a, b, carry_);
    last_ = {a, b};
    return sum;
  }
  Bit carry() const { return carry_; }

 private:
  Builder& builder_;
  Bit carry_;
  std::pair<Bit, Bit> last_{kZero, kOne};  // which also passes the carry on
};

Bits negated_if(Builder& builder, Bit condition, const Bits& bits) {
  Adder adder(builder, condition);
  return bitwise(builder, bits.size(),
                 [&](size_t i) { return adder.step(builder.bit_xor(bits[i], condition), kZero); });
}

// Adds a row for each bit of the multiplier. A constant one is recoded, so that a run of ones takes
// one addition and one subtraction.
Bits multiply(Builder& builder, Bits a, Bits b) {
  const auto is_constant = [](const Bits& bits) {
    return std::ranges::all_of(bits, &Bit::is_constant);
  };
  const bool a_is_sparser = std::ranges::count(a, kZero) > std::ranges::count(b, kZero);
  if (is_constant(a) || (a_is_sparser && !is_constant(b))) std::swap(a, b);
  const size_t width = a.size();
  const bool recodes = is_constant(b) && significant_bits(a) == width;
  Bits product(width);
  for (size_t row = 0; row < width; ++row) {
    if (b[row] == kZero) continue;
    const bool subtracts = recodes && row + 2 < width && b[row + 1] == kOne && b[row + 2] == kOne;
    if (subtracts) {
      size_t end = row + 1;
      for (; end < width && b[end] == kOne; ++end) b[end] = kZero;
      if (end < width) b[end] = kOne;
    }
    Adder adder(builder, Bit::constant(subtracts));
    for (size_t i = 0; row + i < width; ++i) {
      cut_at(builder, i);
      const Bit term = builder.bit_and(a[i], b[row]).inverted_if(subtracts);
      product[row + i] = adder.step(product[row + i], term);
    }
  }
  return product;
}

// Restoring division. The partial remainder starts with one bit and grows, so the divisor fits
// only if its higher bits are zero. A divisor of zero never fits.
Bits divide(Builder& builder, const Bits& a, const Bits& b, bool wants_remainder) {
  const size_t width = a.size(), divisor_bits = significant_bits(b);
  Bits any_from(width + 2);
  for (size_t i = width; i-- > 0;) any_from[i] = builder.bit_or(any_from[i + 1], b[i]);

  Bits quotient(width), rest;
  for (size_t place = significant_bits(a); place-- > 0;) {
    rest.insert(rest.begin(), a[place]);
    Adder adder(builder, kOne);
    const Bits difference = bitwise(builder, rest.size(), [&](size_t i) {
      return adder.step(rest[i], i < width ? ~b[i] : kOne);
    });
    builder.cut();
    const Bit is_short = builder.bit_xor(any_from[0], any_from[rest.size()]);
    quotient[place] = builder.bit_and(is_short, adder.carry());
    rest = select(builder, quotient[place], difference, rest);
    rest.resize(std::min(rest.size(), divisor_bits));
  }
  if (!wants_remainder) return quotient;
  return bitwise(builder, width, [&](size_t i) {
    return i < rest.size() ? rest[i] : builder.bit_and(~any_from[0], a[i]);
  });
}

// A sign-extended number has a magnitude no wider than it was before.
Bits magnitude(Builder& builder, Bits bits) {
  const size_t width = bits.size();
  while (bits.size() > 1 && bits.back() == bits[bits.size() - 2]) bits.pop_back();
  return resized(negated_if(builder, bits.back(), bits), width);
}

Bits divide_signed(Builder& builder, const Bits& a, const Bits& b, bool wants_remainder) {
  const Bits dividend = magnitude(builder, a);
  const Bits result = divide(builder, dividend, magnitude(builder, b), wants_remainder);
  const Bit sign = wants_remainder ? a.back() : builder.bit_xor(a.back(), b.back());
  return negated_if(builder, sign, result);
}

Bits shift(Builder& builder, Opcode opcode, Bits bits, const Bits& count) {
  const size_t width = bits.size();
  const Bit fill = opcode == Opcode::AShr ? bits.back() : kZero;
  for (size_t stage = 0, step = 1; step < width; ++stage, step *= 2) {
    Bits moved(width, fill);
    if (opcode == Opcode::Shl) {
      std::copy(bits.begin(), bits.end() - step, moved.begin() + step);
    } else {
      std::copy(bits.begin() + step, bits.end(), moved.begin());
    }
    bits = select(builder, count[stage], moved, bits);
  }
  return bits;
}

// Adds the bits of each weight three at a time, and hands the carries to the next weight.
Bits count_ones(Builder& builder, const Bits& bits) {
  std::deque<Bit> column(bits.begin(), bits.end());
  std::erase(column, kZero);
  Bits count;
  while (!column.empty()) {
    std::deque<Bit> carries;
    while (column.size() > 1) {
      if (column.size() == 2) column.push_back(kZero);
      Adder adder(builder, column[2]);
      column.push_back(adder.step(column[0], column[1]));
      carries.push_back(adder.carry());
      column.erase(column.begin(), column.begin() + 3);
    }
    count.push_back(column[0]);
    column = std::move(carries);
  }
  return resized(count, bits.size());
}

}  // namespace

Bits constant(u64 value, size_t width) {
  Bits bits;
  for (size_t i = 0; i < width; ++i) bits.push_back(Bit::constant((value >> i & 1) != 0));
  return bits;
}

Bits resized(Bits bits, size_t width, Bit fill) {
  bits.resize(width, fill);
  return bits;
}

Bits select(Builder& builder, Bit condition, const Bits& if_one, const Bits& if_zero) {
  return bitwise(builder, if_one.size(),
                 [&](size_t i) { return builder.select(condition, if_one[i], if_zero[i]); });
}

// A tree, whose gates can be garbled side by side. Pairs are taken by position, so that the tests
// of a switch share the gates of the bits in which they agree.
Bit any(Builder& builder, std::span<const Bit> bits) {
  Bits level;
  for (const Bit bit : bits) {
    if (bit != kZero && std::ranges::count(level, bit) == 0) level.push_back(bit);
  }
  if (level.empty()) return kZero;
  while (level.size() > 1) {
    level.resize(round_up(level.size(), 2));
    level = bitwise(builder, level.size() / 2,
                    [&](size_t i) { return builder.bit_or(level[2 * i], level[2 * i + 1]); });
  }
  return level[0];
}

Bits add(Builder& builder, const Bits& a, const Bits& b, Bit carry) {
  Adder adder(builder, carry);
  return bitwise(builder, a.size(), [&](size_t i) { return adder.step(a[i], b[i]); });
}

Bits subtract(Builder& builder, const Bits& a, const Bits& b) {
  return add(builder, a, inverted(b), kOne);
}

// b - a - 1 does not borrow if a is less. Inverting the signs orders signed numbers.
Bit less(Builder& builder, Bits a, Bits b, bool is_signed) {
  while (a.size() > 1 && a.back() == a[a.size() - 2] && b.back() == b[b.size() - 2]) {
    a.pop_back();
    b.pop_back();
  }
  a.back() = a.back().inverted_if(is_signed);
  b.back() = b.back().inverted_if(is_signed);
  Bit carry = kZero;
  for (size_t i = 0; i < a.size(); ++i) {
    cut_at(builder, i);
    carry = majority(builder, ~a[i], b[i], carry);
  }
  return carry;
}

Bits compute(Builder& builder, Opcode opcode, size_t width, const Bits& a, const Bits& b) {
  const auto each = [&](Bit (Builder::*gate)(Bit, Bit)) {
    return bitwise(builder, a.size(), [&](size_t i) { return (builder.*gate)(a[i], b[i]); });
  };
  switch (opcode) {
    case Opcode::Add: return add(builder, a, b);
    case Opcode::Sub: return subtract(builder, a, b);
    case Opcode::Mul: return multiply(builder, a, b);
    case Opcode::UDiv:
    case Opcode::URem: return divide(builder, a, b, opcode == Opcode::URem);
    case Opcode::SDiv:
    case Opcode::SRem: return divide_signed(builder, a, b, opcode == Opcode::SRem);
    case Opcode::And: return each(&Builder::bit_and);
    case Opcode::Or: return each(&Builder::bit_or);
    case Opcode::Xor: return each(&Builder::bit_xor);
    case Opcode::Shl:
    case Opcode::LShr:
    case Opcode::AShr: return shift(builder, opcode, a, b);
    case Opcode::Equal: return {~any(builder, each(&Builder::bit_xor))};
    case Opcode::ULess:
    case Opcode::SLess: return {less(builder, a, b, opcode == Opcode::SLess)};
    case Opcode::SignExtend: return resized(a, width, a.back());
    case Opcode::PopCount: return count_ones(builder, a);
    default: return resized(a, width);
  }
}

}  // namespace quintet::cc::circuits

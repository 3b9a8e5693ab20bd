#include "jit/region/arithmetic.h"

#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::as_bits;

// Whether every value of the lane can be read from its low half as `narrow`, a 32-bit type.
bool fits(const Builder& builder, Lane lane, Type narrow) {
  if (const std::optional<u64> number = builder.known(lane.value)) {
    return wrap(narrow, wrap(lane.type, *number)) == wrap(lane.type, *number);
  }
  if (is_signed(lane.type) == is_signed(narrow)) return size_of(lane.type) <= 4;
  return !is_signed(lane.type) && size_of(lane.type) < 4;
}

}  // namespace

std::optional<Opcode> counterpart(Micro opcode) {
  switch (opcode) {
#define QUINTET_ROW(name) \
  case Micro::name: return Opcode::name;
    // clang-format off
    QUINTET_ROW(Add) QUINTET_ROW(Sub) QUINTET_ROW(Mul) QUINTET_ROW(Div) QUINTET_ROW(Min)
    QUINTET_ROW(Max) QUINTET_ROW(And) QUINTET_ROW(Or) QUINTET_ROW(Xor) QUINTET_ROW(Shl)
    QUINTET_ROW(Shr) QUINTET_ROW(Sqrt) QUINTET_ROW(Floor) QUINTET_ROW(Ceil) QUINTET_ROW(Round)
    QUINTET_ROW(Trunc)
#undef QUINTET_ROW
    default: return std::nullopt;
    // clang-format on
  }
}

Value Arithmetic::low_bytes(Lane lane, unsigned bytes) {
  return size_of(lane.type) >= bytes ? lane.value : b_.extend(lane.type, lane.value);
}

Test Arithmetic::test(uop::Condition condition, Lane a, Lane b) {
  Type type = Type::F64;
  if (!is_float(a.type)) {
    const Type narrow = is_signed(a.type) ? Type::I32 : Type::U32;
    type = fits(b_, a, narrow) && fits(b_, b, narrow) ? narrow : wide_type(a.type);
  }
  const Value left = low_bytes(a, size_of(type));
  const Value right = low_bytes(b, size_of(type));
  switch (condition) {
    case uop::Condition::Eq: return {Cond::Eq, type, left, right};
    case uop::Condition::Ne: return {Cond::Ne, type, left, right};
    case uop::Condition::Lt: return {Cond::Lt, type, left, right};
    case uop::Condition::Le: return {Cond::Le, type, left, right};
    case uop::Condition::Gt: return {Cond::Lt, type, right, left};
    default: return {Cond::Le, type, right, left};
  }
}

Value Arithmetic::compute(Micro opcode, Type result, Lane a, Lane b) {
  const bool real = is_float(a.type);
  if (real && opcode == Micro::Pow) {
    return b_.known(b.value) == as_bits(2) ? compute(Micro::Mul, result, a, a) : kNoValue;
  }
  const std::optional<u64> left = b_.known(a.value);
  const std::optional<u64> right = b_.known(b.value);
  if (left && right) {
    const u64 folded = uop::compute(opcode, a.type, wrap(a.type, *left), wrap(b.type, *right));
    return real ? b_.real(folded) : b_.integer(folded);
  }
  return real ? compute_real(opcode, a.value, b.value) : compute_integer(opcode, result, a, b);
}

Value Arithmetic::compute_vector(Micro opcode, Type type, Value a, Value b) {
  if (a == kNoValue || b == kNoValue) return kNoValue;
  if (is_float(type) || opcode == Micro::Move) return compute_real(opcode, a, b);
  const auto with = [&](Opcode operation, Value x, u64 y) {
    return vectors_.binary_with(operation, type, x, y);
  };
  switch (opcode) {
    case Micro::Neg:
      return vectors_.binary(Opcode::Sub, type, vectors_.constant(b_[a].kind, type, 0), a);
    case Micro::Sign:
      return with(Opcode::Min, is_signed(type) ? with(Opcode::Max, a, ~u64{0}) : a, 1);
    case Micro::Abs: {
      if (!is_signed(type)) return a;
      if (const Value larger =
              vectors_.binary(Opcode::Max, type, a, compute_vector(Micro::Neg, type, a, a)))
        return larger;
      const Value sign = vectors_.shift(Opcode::Shr, type, a, 63);
      return vectors_.binary(Opcode::Sub, type, vectors_.binary(Opcode::Xor, type, a, sign), sign);
    }
    default: return vectors_.binary(*counterpart(opcode), type, a, b);
  }
}

// (p + qi)(r + si) is (p, q) r + (-q, p) s. Negating a product is exact, so the bits are those of
// the formula.
Value Arithmetic::multiply_complex(Value a, Value b) {
  const size_t lanes = size_of(b_[a].kind) / size_of(Type::F64);
  const auto pairs = [&](Value value, u8 first, u8 second) {
    std::array<u8, uop::kMaxLanes> indices{};
    for (size_t i = 0; i < lanes; ++i)
      indices[i] = (i & ~size_t{1}) + (i % 2 == 0 ? first : second);
    // No NaN reaches the result with its own bits.
    if (b_[value].opcode == Opcode::Canon) value = b_[value].args[0];
    if (const Value shuffled = vectors_.permute(value, std::span(indices).first(lanes)))
      return shuffled;
    const Value low = b_.half(value, first == 1);
    return b_.concat(low, b_.half(value, second == 1));
  };
  constexpr std::array<u64, uop::kMaxLanes> kSigns{uop::kSignBit, 0, uop::kSignBit, 0,
                                                   uop::kSignBit, 0, uop::kSignBit, 0};
  const Value straight = b_.binary(Opcode::Mul, Type::F64, a, pairs(b, 0, 0));
  const Value signed_parts =
      b_.binary(Opcode::Xor, Type::F64, pairs(b, 1, 1),
                vectors_.constant(Type::U64, std::span(kSigns).first(lanes)));
  const Value crossed = b_.binary(Opcode::Mul, Type::F64, pairs(a, 1, 0), signed_parts);
  return b_.unary(Opcode::Canon, Type::F64, b_.binary(Opcode::Add, Type::F64, straight, crossed));
}

// For Reals and vectors alike.
Value Arithmetic::compute_real(Micro opcode, Value a, Value b) {
  const Kind kind = b_[a].kind;
  switch (opcode) {
    case Micro::Move: return a;
    case Micro::Neg:
      return b_.binary(Opcode::Xor, Type::F64, a,
                       vectors_.constant(kind, Type::U64, uop::kSignBit));
    case Micro::Abs:
      return b_.binary(Opcode::And, Type::F64, a,
                       vectors_.constant(kind, Type::U64, ~uop::kSignBit));
    case Micro::MulComplex:
      return kind == Kind::Real ? compute_real(Micro::Mul, a, b) : multiply_complex(a, b);
    case Micro::Sign: {
      const Value above = b_.compare({Cond::Lt, Type::F64, b_.real(0), a});
      const Value below = b_.compare({Cond::Lt, Type::F64, a, b_.real(0)});
      return b_.unary(Opcode::ToReal, Type::I64, b_.binary(Opcode::Sub, Type::I64, above, below));
    }
    default: break;
  }
  const std::optional<Opcode> same = counterpart(opcode);
  if (!same || !target_.supports(*same, kind, Type::F64)) return kNoValue;
  const Value raw = info(opcode).form == uop::Form::Unary ? b_.unary(*same, Type::F64, a)
                                                          : b_.binary(*same, Type::F64, a, b);
  return b_.unary(Opcode::Canon, Type::F64, raw);
}

Value Arithmetic::magnitude(Value a) {
  return b_.select({Cond::Lt, Type::I64, a, b_.integer(0)}, b_.unary(Opcode::Neg, Type::I64, a), a);
}

Value Arithmetic::compute_integer(Micro opcode, Type result, Lane a, Lane b) {
  const unsigned bytes = size_of(result);
  const Type modular = bytes <= 4 ? Type::U32 : Type::U64;
  const Type wide = wide_type(a.type);
  switch (opcode) {
    case Micro::Move: return low_bytes(a, bytes);
    case Micro::Neg: return b_.unary(Opcode::Neg, modular, low_bytes(a, bytes));
    case Micro::Abs: return is_signed(a.type) ? magnitude(widened(a)) : widened(a);
    case Micro::Sign: {
      const Value nonzero = b_.compare({Cond::Ne, wide, widened(a), b_.integer(0)});
      if (!is_signed(a.type)) return nonzero;
      return b_.binary(Opcode::Or, wide, b_.binary_with(Opcode::Shr, wide, widened(a), 63),
                       nonzero);
    }
    case Micro::MulHigh: return b_.binary(Opcode::MulHigh, Type::U64, widened(a), widened(b));
    case Micro::Div:
    case Micro::Rem:
    case Micro::Mod: return divide(opcode, wide, widened(a), widened(b));
    case Micro::Pow: {
      const std::optional<u64> exponent = b_.known(widened(b));
      if (!exponent || *exponent > low_bits(8)) return kNoValue;
      return power(modular, low_bytes(a, bytes), *exponent);
    }
    case Micro::Min:
    case Micro::Max: {
      const Test first = test(opcode == Micro::Min ? uop::Condition::Lt : uop::Condition::Gt, a, b);
      return b_.select(first, low_bytes(a, bytes), low_bytes(b, bytes));
    }
    case Micro::Shl: {
      const std::optional<u64> count = b_.known(b.value);
      const Type type = count && *count % 64 < 32 ? modular : Type::U64;
      return b_.binary(Opcode::Shl, type, low_bytes(a, bytes),
                       count ? b_.integer(*count % 64) : b.value);
    }
    case Micro::Shr: {
      const std::optional<u64> count = b_.known(b.value);
      if (a.type == Type::I32 && bytes <= 4 && count && *count % 64 < 32)
        return b_.binary_with(Opcode::Shr, Type::I32, a.value, *count % 64);
      return b_.binary(Opcode::Shr, wide, widened(a), b.value);
    }
    case Micro::Add:
      // A step back is written as a huge step on. Taken as it is meant, it leaves the spare byte 0.
      if (const auto step = b_.known(low_bytes(b, bytes));
          step && bytes == 3 && (*step >> 23 & 1) != 0) {
        return b_.binary_with(Opcode::Add, modular, low_bytes(a, bytes), *step | ~low_bits(24));
      }
      [[fallthrough]];
    default:
      return b_.binary(*counterpart(opcode), modular, low_bytes(a, bytes), low_bytes(b, bytes));
  }
}

// The host divides by 1 in place of the two divisors that could make it trap.
Value Arithmetic::divide(Micro opcode, Type type, Value a, Value b) {
  const Test by_zero{Cond::Eq, type, b, b_.integer(0)};
  const Test by_minus_one{Cond::Eq, type, b, b_.integer(~u64{0})};
  Value divisor = b_.select(by_zero, b_.integer(1), b);
  if (is_signed(type)) divisor = b_.select(by_minus_one, b_.integer(1), divisor);
  if (opcode == Micro::Div) {
    Value quotient = b_.binary(Opcode::Div, type, a, divisor);
    if (is_signed(type))
      quotient = b_.select(by_minus_one, b_.unary(Opcode::Neg, type, a), quotient);
    return b_.select(by_zero, b_.integer(0), quotient);
  }
  const Value remainder = b_.select(by_zero, a, b_.binary(Opcode::Rem, type, a, divisor));
  if (opcode == Micro::Rem || !is_signed(type)) return remainder;
  return b_.select({Cond::Lt, type, remainder, b_.integer(0)},
                   b_.binary(Opcode::Add, type, remainder, magnitude(b)), remainder);
}

Value Arithmetic::power(Type type, Value base, u64 exponent) {
  Value product = b_.integer(1);
  for (; exponent != 0; exponent >>= 1, base = b_.binary(Opcode::Mul, type, base, base)) {
    if ((exponent & 1) != 0) product = b_.binary(Opcode::Mul, type, product, base);
  }
  return product;
}

Value Arithmetic::convert(Type result, Lane a) {
  if (is_float(result) == is_float(a.type)) return low_bytes(a, size_of(result));
  if (const std::optional<u64> number = b_.known(a.value)) {
    const u64 folded = uop::convert(result, a.type, wrap(a.type, *number));
    return is_float(result) ? b_.real(folded) : b_.integer(folded);
  }
  if (!is_float(result)) return to_integer(is_signed(result), a.value);
  const Value whole = widened(a);
  const Value as_signed = b_.unary(Opcode::ToReal, Type::I64, whole);
  if (is_signed(a.type)) return as_signed;
  // From 2^63 up it is halved, keeping the low bit so that it rounds as before, and then doubled.
  const Value halved =
      b_.binary(Opcode::Or, Type::U64, b_.binary_with(Opcode::Shr, Type::U64, whole, 1),
                b_.binary_with(Opcode::And, Type::U64, whole, 1));
  const Value half = b_.unary(Opcode::ToReal, Type::I64, halved);
  return b_.select({Cond::Lt, Type::I64, whole, b_.integer(0)},
                   b_.binary(Opcode::Add, Type::F64, half, half), as_signed);
}

// CPUs differ on what is out of range, so none of them is asked.
Value Arithmetic::to_integer(bool is_signed, Value a) {
  const auto below = [&](double limit) {
    return Test{Cond::Lt, Type::F64, a, b_.real(as_bits(limit))};
  };
  const auto above = [&](double limit) {
    return Test{Cond::Lt, Type::F64, b_.real(as_bits(limit)), a};
  };
  Value result = b_.unary(Opcode::ToInt, Type::I64, a);
  if (is_signed) {
    result = b_.select(below(0x1p63), result, b_.integer(uop::kSignBit - 1));
    result = b_.select(above(-0x1p63), result, b_.integer(uop::kSignBit));
    return b_.select({Cond::Unordered, Type::F64, a, a}, b_.integer(0), result);
  }
  const Value excess = b_.binary(Opcode::Sub, Type::F64, a, b_.real(as_bits(0x1p63)));
  const Value large = b_.binary_with(Opcode::Xor, Type::U64,
                                     b_.unary(Opcode::ToInt, Type::I64, excess), uop::kSignBit);
  result = b_.select(below(0x1p63), result, large);
  result = b_.select(below(0x1p64), result, b_.integer(~u64{0}));
  return b_.select(above(0), result, b_.integer(0));
}

}  // namespace quintet::jit

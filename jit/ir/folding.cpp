// The Builder's algebra. It rests on knowing which bits of each Int may be set.

#include <algorithm>

#include "jit/ir/builder.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

u64 mask_of(Type type) { return low_bits(8 * size_of(type)); }
u64 up_to(u64 largest) { return low_bits(std::bit_width(largest)); }
Type unsigned_of(Type type) { return size_of(type) == 4 ? Type::U32 : Type::U64; }
bool never_negative(Type type, u64 ones) { return (ones & mask_of(type)) <= mask_of(type) >> 1; }

bool commutes(Opcode opcode) {
  using enum Opcode;
  return opcode == Add || opcode == Mul || opcode == MulHigh || opcode == And || opcode == Or ||
         opcode == Xor;
}

bool heeds_sign(Opcode opcode) {
  using enum Opcode;
  return opcode == MulHigh || opcode == Div || opcode == Rem || opcode == Shr;
}

u64 compute(Opcode opcode, Type type, u64 a, u64 b) {
  a = wrap(type, a);
  b = wrap(type, b);
  const auto as = [&](uop::Opcode same) { return compute_integer(same, is_signed(type), a, b); };
  if (opcode == Opcode::Shl || opcode == Opcode::Shr) b &= 8 * size_of(type) - 1;
  switch (opcode) {
    case Opcode::Add: return a + b;
    case Opcode::Sub: return a - b;
    case Opcode::Mul: return a * b;
    case Opcode::MulHigh:
      if (!is_signed(type)) return as(uop::Opcode::MulHigh);
      return static_cast<u64>(__int128_t{static_cast<i64>(a)} * static_cast<i64>(b) >> 64);
    case Opcode::Div: return as(uop::Opcode::Div);
    case Opcode::Rem: return as(uop::Opcode::Rem);
    case Opcode::And: return a & b;
    case Opcode::AndNot: return a & ~b;
    case Opcode::Or: return a | b;
    case Opcode::Xor: return a ^ b;
    case Opcode::Shl: return as(uop::Opcode::Shl);
    default: return as(uop::Opcode::Shr);
  }
}

bool holds(Cond cond, Type type, u64 a, u64 b) {
  a = wrap(type, a);
  b = wrap(type, b);
  switch (cond) {
    case Cond::Eq: return holds(uop::Condition::Eq, type, a, b);
    case Cond::Lt: return holds(uop::Condition::Lt, type, a, b);
    case Cond::Le: return holds(uop::Condition::Le, type, a, b);
    case Cond::NoBits: return (a & b) == 0;
    case Cond::Unordered: return __builtin_isunordered(uop::as_real(a), uop::as_real(b));
    default: return !holds(opposite(cond), type, a, b);
  }
}

// What `ones` alone says about a test against a constant.
std::optional<bool> bounded(Cond cond, Type type, u64 ones, u64 b) {
  const bool ordered = !is_signed(type) || never_negative(type, ones);
  const bool at_zero = holds(cond, type, 0, b);
  switch (cond) {
    case Cond::Eq:
    case Cond::Ne: return (b & ~ones) != 0 ? std::optional(cond == Cond::Ne) : std::nullopt;
    case Cond::NoBits:
    case Cond::AnyBits: return (b & ones) == 0 ? std::optional(at_zero) : std::nullopt;
    default:
      return ordered && at_zero == holds(cond, type, ones, b) ? std::optional(at_zero)
                                                              : std::nullopt;
  }
}

}  // namespace

u64 Builder::possible_ones(const Inst& inst) const {
  const u64 mask = mask_of(inst.type);
  const u64 a = function_[inst.args[0]].ones & mask;
  const u64 b = function_[inst.args[1]].ones & mask;
  const bool by_constant = function_[inst.args[1]].opcode == Opcode::Const;
  const unsigned count = b & (8 * size_of(inst.type) - 1);
  const bool plain = !is_signed(inst.type);
  u64 largest = 0;
  switch (inst.opcode) {
    case Opcode::Const: return inst.number;
    case Opcode::Add: return __builtin_add_overflow(a, b, &largest) ? mask : up_to(largest) & mask;
    case Opcode::Mul: return __builtin_mul_overflow(a, b, &largest) ? mask : up_to(largest) & mask;
    case Opcode::MulHigh: return plain ? up_to(compute(Opcode::MulHigh, Type::U64, a, b)) : mask;
    case Opcode::Div: return plain ? up_to(a) : mask;
    case Opcode::Rem: return plain ? up_to(std::min(a, b)) : mask;
    case Opcode::And: return a & b;
    case Opcode::AndNot: return a;
    case Opcode::Or:
    case Opcode::Xor: return a | b;
    case Opcode::Shl: return by_constant ? a << count & mask : mask;
    case Opcode::Shr: return !plain ? mask : by_constant ? a >> count : up_to(a);
    case Opcode::Sub:
    case Opcode::Rotate:
    case Opcode::Neg: return mask;
    case Opcode::Extend: return plain ? a : ~u64{0};
    case Opcode::Load: return plain ? mask : ~u64{0};
    case Opcode::Compare: return 1;
    case Opcode::Select: return function_[inst.args[2]].ones | function_[inst.args[3]].ones;
    default: return ~u64{0};
  }
}

// The simplest value that has the same low bytes.
Value Builder::low_part(Value value, unsigned bytes) const {
  const u64 mask = low_bits(8 * bytes);
  for (;;) {
    const Inst& inst = function_[value];
    const Inst& a = function_[inst.args[0]];
    const Inst& b = function_[inst.args[1]];
    if (size_of(inst.type) < bytes) return value;
    if (inst.opcode == Opcode::Extend || (inst.opcode == Opcode::Or && (b.ones & mask) == 0) ||
        (inst.opcode == Opcode::And && b.opcode == Opcode::Const && (b.number & mask) == mask)) {
      value = inst.args[0];
    } else if (inst.opcode == Opcode::Or && (a.ones & mask) == 0) {
      value = inst.args[1];
    } else {
      return value;
    }
  }
}

Value Builder::without_canon(Value value) const {
  return function_[value].opcode == Opcode::Canon ? function_[value].args[0] : value;
}

Value Builder::fold_unary(Opcode opcode, Type& type, Value& a) {
  const std::optional<u64> number = known(a);
  const Inst source = function_[a];
  switch (opcode) {
    case Opcode::Extend:
      if (number) return integer(wrap(type, *number));
      if (size_of(type) == 8 || source.ones <= mask_of(type) >> (is_signed(type) ? 1 : 0)) return a;
      if (source.type == type &&
          (source.opcode == Opcode::Extend || source.opcode == Opcode::Load)) {
        return a;
      }
      if (const Value low = low_part(a, size_of(type)); low != a) return extend(type, low);
      return type == Type::U24 ? binary_with(Opcode::And, Type::U32, a, mask_of(type)) : kNoValue;
    case Opcode::Neg:
      type = unsigned_of(type);
      a = low_part(a, size_of(type));
      return number ? integer(-*number & mask_of(type)) : kNoValue;
    case Opcode::Canon:
      if (number) return real(uop::canonical(uop::as_real(*number)));
      return source.opcode == Opcode::Canon || source.opcode == Opcode::ToReal ? a : kNoValue;
    case Opcode::Bits:
      if (number) return integer(*number);
      return source.opcode == Opcode::FromBits ? source.args[0] : kNoValue;
    case Opcode::FromBits:
      if (number) return real(*number);
      return source.opcode == Opcode::Bits ? source.args[0] : kNoValue;
    case Opcode::ToReal: return number ? real(convert(Type::F64, Type::I64, *number)) : kNoValue;
    default: a = without_canon(a); return kNoValue;
  }
}

Value Builder::integer_op(Opcode opcode, Type type, Value a, Value b) {
  a = low_part(a, size_of(type));
  b = low_part(b, opcode == Opcode::Shl || opcode == Opcode::Shr ? 1 : size_of(type));
  const bool both_positive = never_negative(type, function_[a].ones) &&
                             (opcode == Opcode::Shr || never_negative(type, function_[b].ones));
  if (!heeds_sign(opcode) || both_positive) type = unsigned_of(type);
  if (commutes(opcode) && known(a)) std::swap(a, b);
  const bool divides = opcode == Opcode::Div || opcode == Opcode::Rem;

  if (const std::optional<u64> right = known(b)) {
    if (const std::optional<u64> left = known(a)) {
      return integer(compute(opcode, type, *left, *right) & mask_of(type));
    }
    if (may(divides ? Optimisation::DivisionByConstant : Optimisation::Algebra)) {
      if (const Value folded = fold_with_constant(opcode, type, a, *right & mask_of(type)))
        return folded;
    }
    const bool shifts = opcode == Opcode::Shl || opcode == Opcode::Shr;
    const u64 largest = shifts ? 8 * size_of(type) - 1 : mask_of(type);
    if (*right > largest) b = integer(*right & largest);
  } else if (a == b) {
    if (opcode == Opcode::Sub || opcode == Opcode::Xor) return integer(0);
    if (opcode == Opcode::And || opcode == Opcode::Or) return extend(unsigned_of(type), a);
  } else if (opcode == Opcode::Sub && may(Optimisation::Algebra)) {
    if (const Value difference = cancel(type, a, b)) return difference;
  } else if ((opcode == Opcode::Or || opcode == Opcode::Xor || opcode == Opcode::Add) &&
             may(Optimisation::Algebra)) {
    if (const Value rotated = as_rotation(type, a, b)) return rotated;
  }
  if (divides && type == Type::U64 && (function_[a].ones | function_[b].ones) <= low_bits(32)) {
    type = Type::U32;
  }
  const Inst inst{.opcode = opcode, .kind = Kind::Int, .type = type, .args = {a, b}};
  return possible_ones(inst) == 0 ? integer(0) : intern(inst);
}

// a - b, if a is a short sum that has b as a term, as a pointer's distance from its base has.
Value Builder::cancel(Type type, Value a, Value b) {
  const auto is_sum = [&](const Inst& inst) {
    return inst.opcode == Opcode::Add && size_of(inst.type) >= size_of(type);
  };
  Inst sum = function_[a];
  u64 constant = 0;
  if (is_sum(sum) && known(sum.args[1])) {
    constant = *known(sum.args[1]);
    if (sum.args[0] == b) return integer(constant & mask_of(type));
    sum = function_[sum.args[0]];
  }
  if (!is_sum(sum) || (sum.args[0] != b && sum.args[1] != b)) return kNoValue;
  return binary_with(Opcode::Add, type, sum.args[sum.args[0] == b ? 1 : 0], constant);
}

// The two shifts of one value that a guest without a rotation makes one of.
Value Builder::as_rotation(Type type, Value a, Value b) {
  if (function_[a].opcode != Opcode::Shl) std::swap(a, b);
  const Inst left = function_[a];
  const Inst right = function_[b];
  if (left.opcode != Opcode::Shl || right.opcode != Opcode::Shr || left.type != type ||
      right.type != type || left.args[0] != right.args[0] || !known(left.args[1]) ||
      !known(right.args[1]) || *known(left.args[1]) + *known(right.args[1]) != 8 * size_of(type)) {
    return kNoValue;
  }
  return intern({.opcode = Opcode::Rotate, .kind = Kind::Int, .type = type, .args = right.args});
}

Value Builder::fold_with_constant(Opcode opcode, Type type, Value a, u64 b) {
  const Inst source = function_[a];
  const u64 mask = mask_of(type);
  const unsigned width = 8 * size_of(type);
  const auto unchanged = [&] { return extend(unsigned_of(type), a); };
  // Whether `a` came from the same op with a constant, and that constant.
  const bool repeats = source.opcode == opcode && source.type == type && known(source.args[1]);
  const u64 inner = function_[source.args[1]].number;
  switch (opcode) {
    case Opcode::Sub: return binary_with(Opcode::Add, type, a, -b);
    case Opcode::AndNot: return binary_with(Opcode::And, type, a, ~b);
    case Opcode::Add: {
      if (b == 0) return unchanged();
      // If something has used the first sum, merging would keep one more value alive.
      const Vector<Value>& code = function_.blocks[current_].code;
      const bool unused = !code.empty() && code.back() == a;
      return repeats && (unused || ((inner + b) & mask) == 0)
                 ? binary_with(opcode, type, source.args[0], inner + b)
                 : kNoValue;
    }
    case Opcode::Mul:
      if (b == 0) return integer(0);
      return std::has_single_bit(b) ? binary_with(Opcode::Shl, type, a, std::countr_zero(b))
                                    : kNoValue;
    case Opcode::Div: return b == 0 ? kNoValue : divide_by_constant(type, a, b);
    case Opcode::Rem:
      if (b == 0) return kNoValue;
      if (!is_signed(type) && std::has_single_bit(b))
        return binary_with(Opcode::And, type, a, b - 1);
      return binary(Opcode::Sub, type, a,
                    binary_with(Opcode::Mul, type, divide_by_constant(type, a, b), b));
    case Opcode::And:
      if ((source.ones & mask & ~b) == 0) return unchanged();
      if (repeats) return binary_with(opcode, type, source.args[0], inner & b);
      if (b == low_bits(32)) return extend(Type::U32, a);
      // A guest with only signed types masks off the copies of the sign.
      if (source.opcode == Opcode::Shr && is_signed(source.type) && known(source.args[1]) &&
          b == mask_of(source.type) >> inner) {
        return binary(Opcode::Shr, unsigned_of(source.type), source.args[0], source.args[1]);
      }
      return type == Type::U64 && b < low_bits(32) ? binary_with(opcode, Type::U32, a, b)
                                                   : kNoValue;
    case Opcode::Or:
    case Opcode::Xor: return b == 0 ? unchanged() : kNoValue;
    case Opcode::Shl:
    case Opcode::Shr:
      if (b >= width) return binary_with(opcode, type, a, b % width);
      if (b == 0) return unchanged();
      if (repeats && inner + b < width) return binary_with(opcode, type, source.args[0], inner + b);
      if (opcode == Opcode::Shr && type == Type::U64 && source.ones <= low_bits(32) && b < 32) {
        return binary_with(opcode, Type::U32, a, b);
      }
      return kNoValue;
    default: return kNoValue;
  }
}

std::optional<bool> Builder::decide(Test& test) {
  if (is_float(test.type)) {
    test.a = without_canon(test.a);
    test.b = without_canon(test.b);
  } else {
    test.a = low_part(test.a, size_of(test.type));
    test.b = low_part(test.b, size_of(test.type));
    if (known(test.a)) test = {mirrored(test.cond), test.type, test.b, test.a};
  }
  const std::optional<u64> a = known(test.a);
  const std::optional<u64> b = known(test.b);
  if (a && b) return holds(test.cond, test.type, *a, *b);
  if (is_float(test.type) || !b) return std::nullopt;

  const Inst& source = function_[test.a];
  const u64 mask = mask_of(test.type);
  if (const auto outcome = bounded(test.cond, test.type, source.ones & mask, *b & mask)) {
    return outcome;
  }
  if (source.opcode == Opcode::Compare) {
    // It is 0 or 1, and the test tells them apart, or `bounded` would have decided it.
    const bool when_set = holds(test.cond, test.type, 1, *b);
    test = when_set ? source.test() : opposite(source.test());
  }
  return std::nullopt;
}

}  // namespace quintet::jit

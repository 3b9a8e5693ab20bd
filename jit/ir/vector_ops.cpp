#include "jit/ir/vector_ops.h"

#include <algorithm>

#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

Type doubled(Type type) {
  if (!is_signed(type)) return unsigned_type(2 * size_of(type));
  return type == Type::I16 ? Type::I32 : Type::I64;
}

// The lanes that Shuffle moves in a vector of this kind.
Type shuffle_unit(Kind kind) { return kind <= Kind::V128 ? Type::U8 : Type::U32; }

}  // namespace

Value VectorOps::constant(Kind kind, Type type, u64 bits) {
  std::array<u8, size_of(Kind::V512)> bytes{};
  for (unsigned at = 0; at < size_of(kind); at += size_of(type)) write_as(type, &bytes[at], bits);
  return b_.vector({bytes.data(), size_of(kind)});
}

Value VectorOps::constant(Type type, std::span<const u64> lanes) {
  std::array<u8, size_of(Kind::V512)> bytes{};
  for (size_t i = 0; i < lanes.size(); ++i) write_as(type, &bytes[i * size_of(type)], lanes[i]);
  return b_.vector({bytes.data(), size_of(vector_of(lanes.size() * size_of(type)))});
}

Value VectorOps::splat(Kind kind, Type type, Value scalar) {
  if (const std::optional<u64> bits = b_.known(scalar)) return constant(kind, type, *bits);
  if (b_[scalar].kind == Kind::Int) {
    const unsigned size = size_of(type);
    const Value word =
        b_.binary_with(Opcode::Mul, Type::U64, b_.extend(unsigned_type(size), scalar),
                       ~u64{0} / low_bits(8 * size));
    scalar = b_.unary(Opcode::FromBits, Type::F64, word);
  }
  return b_.splat(kind, scalar);
}

Value VectorOps::binary(Opcode opcode, Type type, Value a, Value b) {
  if (a == kNoValue || b == kNoValue) return kNoValue;
  if (has(opcode, a, type)) return b_.binary(opcode, type, a, b);
  if (opcode != Opcode::Mul) return kNoValue;
  if (size_of(type) == 8) return multiply_64(a, b);
  if (type != Type::U8) return kNoValue;
  // The even and the odd bytes are multiplied apart, as halfwords.
  const Value even = binary_with(Opcode::And, Type::U16, binary(opcode, Type::U16, a, b), 0xFF);
  const Value odd = binary(opcode, Type::U16, shift(Opcode::Shr, Type::U16, a, 8),
                           binary_with(Opcode::And, Type::U16, b, 0xFF00));
  return binary(Opcode::Or, Type::U16, even, odd);
}

Value VectorOps::binary_with(Opcode opcode, Type type, Value a, u64 b) {
  return a == kNoValue ? kNoValue : binary(opcode, type, a, constant(b_[a].kind, type, b));
}

Value VectorOps::multiply_64(Value a, Value b) {
  const auto product = [&](Value x, Value y) { return binary(Opcode::MulEven, Type::U64, x, y); };
  const auto high = [&](Value x) { return shift(Opcode::Shr, Type::U64, x, 32); };
  const Value first = product(high(a), b);
  const Value crossed = binary(Opcode::Add, Type::U64, first, product(a, high(b)));
  const Value upper = shift(Opcode::Shl, Type::U64, crossed, 32);
  return binary(Opcode::Add, Type::U64, upper, product(a, b));
}

// A negative lane is inverted, shifted, and inverted again.
template <typename Shift>
Value VectorOps::keeping_sign(Value a, Shift shift_unsigned) {
  const Value top_bit = shift(Opcode::Shr, Type::U64, a, 63);
  const Value sign = binary(Opcode::Sub, Type::U64, constant(b_[a].kind, Type::U64, 0), top_bit);
  return binary(Opcode::Xor, Type::U64, shift_unsigned(binary(Opcode::Xor, Type::U64, a, sign)),
                sign);
}

Value VectorOps::shift(Opcode opcode, Type type, Value a, unsigned count) {
  if (a == kNoValue || count == 0) return a;
  if (const unsigned width = 8 * size_of(type); count >= width) {
    if (opcode == Opcode::Shl || !is_signed(type)) return constant(b_[a].kind, type, 0);
    count = width - 1;
  }
  if (has(opcode, a, type)) return b_.binary(opcode, type, a, b_.integer(count));
  if (type == Type::I64) {
    return keeping_sign(a, [&](Value x) { return shift(opcode, Type::U64, x, count); });
  }
  if (type != Type::U8) return kNoValue;
  return binary_with(Opcode::And, type, shift(opcode, Type::U16, a, count),
                     opcode == Opcode::Shl ? 0xFF << count : 0xFF >> count);
}

Value VectorOps::shift_lanes(Opcode opcode, Type type, Value a, Value counts) {
  const Opcode by_lanes = opcode == Opcode::Shl ? Opcode::ShlLanes : Opcode::ShrLanes;
  if (a == kNoValue || counts == kNoValue) return kNoValue;
  if (has(by_lanes, a, type)) return b_.binary(by_lanes, type, a, counts);
  if (type == Type::I64) {
    return keeping_sign(a, [&](Value x) { return shift_lanes(opcode, Type::U64, x, counts); });
  }
  if (size_of(type) >= 4) return kNoValue;
  const Type wider = doubled(type);
  const unsigned lanes = size_of(b_[a].kind) / size_of(type);
  const Value widened = convert(wider, type, a, lanes);
  const Value shifted = shift_lanes(opcode, wider, widened, convert(wider, type, counts, lanes));
  return convert(type, wider, shifted, lanes);
}

Value VectorOps::blend(Value mask, Value if_set, Value if_clear) {
  const Value kept = binary(Opcode::And, Type::U64, if_set, mask);
  return binary(Opcode::Or, Type::U64, kept, binary(Opcode::AndNot, Type::U64, if_clear, mask));
}

Value VectorOps::resize(Opcode opcode, Type from, Value lanes, unsigned count) {
  if (!has(opcode, lanes, from)) return kNoValue;
  const unsigned size = count * size_of(from);
  const unsigned result = opcode == Opcode::Narrow  ? size / 2
                          : opcode == Opcode::Widen ? 2 * size
                                                    : count * size_of(Type::F64);
  if (result < kFewestVectorBytes || result > cpu_.vector_bytes()) return kNoValue;
  // Half of a Real is resized as if it were whole.
  if (result < size_of(Kind::Real)) lanes = b_.concat(lanes, lanes);
  const Value resized = b_.convert_lanes(opcode, from, lanes);
  return size < size_of(Kind::Real) ? b_.half(resized, false) : resized;
}

Value VectorOps::to_reals(Type from, Value lanes, unsigned count) {
  const bool fits = size_of(from) < 4 || from == Type::I32;
  const Type via = fits && has(Opcode::ToReals, lanes, Type::I32) ? Type::I32 : wide_type(from);
  const Value widened = convert(via, from, lanes, count);
  if (from != Type::U32 || has(Opcode::ToReals, lanes, via))
    return resize(Opcode::ToReals, via, widened, count);
  // Below 2^52, a whole number is its own mantissa beside that power's exponent.
  const u64 power = uop::as_bits(0x1p52);
  return binary_with(Opcode::Sub, Type::F64, binary_with(Opcode::Or, via, widened, power), power);
}

Value VectorOps::convert(Type to, Type from, Value lanes, unsigned count) {
  if (is_float(to) && !is_float(from)) return to_reals(from, lanes, count);
  if (is_float(from) && !is_float(to)) lanes = resize(Opcode::ToInts, wide_type(to), lanes, count);
  for (; size_of(from) < size_of(to); from = doubled(from))
    lanes = resize(Opcode::Widen, from, lanes, count);
  for (unsigned size = size_of(from); size > size_of(to); size /= 2) {
    lanes = resize(Opcode::Narrow, unsigned_type(size), lanes, count);
  }
  return lanes;
}

Value VectorOps::permute(Value lanes, std::span<const u8> indices) {
  if (!has(Opcode::Shuffle, lanes, Type::U8)) return kNoValue;
  if (std::ranges::adjacent_find(indices, std::greater_equal{}) == indices.end()) return lanes;
  const unsigned size = size_of(b_[lanes].kind);
  const Type unit = shuffle_unit(b_[lanes].kind);
  const unsigned units_per_lane = size / size_of(unit) / indices.size();
  std::array<u8, size_of(Kind::V512)> table{};
  for (unsigned i = 0; i < size / size_of(unit); ++i) {
    table[i * size_of(unit)] = indices[i / units_per_lane] * units_per_lane + i % units_per_lane;
  }
  return b_.binary(Opcode::Shuffle, unit, lanes, b_.vector({table.data(), size}));
}

// Each index is turned into those of its lane's units.
Value VectorOps::permute(Type type, Value lanes, Value indices) {
  if (!has(Opcode::Shuffle, lanes, Type::U8)) return kNoValue;
  const Type unit = shuffle_unit(b_[lanes].kind);
  const unsigned units_per_lane = size_of(type) / size_of(unit);
  type = unsigned_type(size_of(type));
  Value table = shift(Opcode::Shl, type, indices, std::countr_zero(units_per_lane));
  u64 offsets = 0;
  for (unsigned i = 1; i < units_per_lane; ++i) {
    const unsigned position = 8 * size_of(unit) * i;
    offsets |= u64{i} << position;
    if (std::has_single_bit(i))
      table = binary(Opcode::Or, type, table, shift(Opcode::Shl, type, table, position));
  }
  if (offsets != 0) table = binary_with(Opcode::Or, type, table, offsets);
  return table == kNoValue ? kNoValue : b_.binary(Opcode::Shuffle, unit, lanes, table);
}

Value VectorOps::reduce(Opcode opcode, Type type, Value lanes) {
  while (lanes != kNoValue && is_vector(b_[lanes].kind)) {
    const Value low = b_.half(lanes, false);
    lanes = binary(opcode, type, low, b_.half(lanes, true));
  }
  for (unsigned bits = 32; bits >= 8 * size_of(type); bits /= 2) {
    lanes = binary(opcode, type, lanes, shift(Opcode::Shr, Type::U64, lanes, bits));
  }
  return lanes == kNoValue || is_float(type) ? lanes : b_.unary(Opcode::Bits, Type::F64, lanes);
}

}  // namespace quintet::jit

#include "jit/region/vector_forms.h"

#include "jit/region/arithmetic.h"
#include "jit/region/cells.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;

Type doubled(Type type) {
  switch (type) {
    case Type::U8: return Type::U16;
    case Type::U16: return Type::U32;
    case Type::I16: return Type::I32;
    default: return wide_type(type);
  }
}

// The integer type by way of which lanes become floats.
Type before_real(Type from, const Target& target) {
  const bool fits = size_of(from) < 4 || from == Type::I32;
  if (fits && target.supports(Opcode::ToReals, Kind::V128, Type::I32)) return Type::I32;
  return wide_type(from);
}

bool can_convert(Type to, Type from, const Target& target) {
  const auto has = [&](Opcode opcode, Type type) {
    return target.supports(opcode, Kind::V128, type);
  };
  if (is_float(to) && !is_float(from)) {
    to = before_real(from, target);
    if (!has(Opcode::ToReals, to)) return false;
  } else if (is_float(from) && !is_float(to) && !has(Opcode::ToInts, wide_type(to))) {
    return false;
  }
  return size_of(to) == size_of(from) ||
         has(size_of(to) > size_of(from) ? Opcode::Widen : Opcode::Narrow, from);
}

}  // namespace

bool has_vector_form(const uop::Op& op, const Target& target) {
  const Type type = op.d.type;
  const auto has = [&](Opcode opcode) { return target.supports(opcode, Kind::V128, type); };
  const auto converts = [&](uop::Operand source) { return can_convert(type, source.type, target); };
  switch (op.opcode) {
    case Micro::Move:
    case Micro::Convert:
    case Micro::Neg: return converts(op.a);
    // The low bytes of their results depend only on the low bytes of their operands.
    case Micro::Add:
    case Micro::Sub:
    case Micro::Mul:
    case Micro::And:
    case Micro::Or:
    case Micro::Xor: return converts(op.a) && converts(op.b) && has(*counterpart(op.opcode));
    default: break;
  }
  if (op.a.type != type || (op.b.present() && !is_steered(op.opcode) && op.b.type != type))
    return false;
  if (op.opcode == Micro::Abs) return !is_signed(type) || is_float(type) || has(Opcode::Max);
  if (op.opcode == Micro::Permute) return has(Opcode::Shuffle);
  const std::optional<Opcode> same = counterpart(op.opcode);
  return same && has(*same);
}

Value convert_vector(Builder& builder, const Target& target, Type to, Type from, Value lanes) {
  if (is_float(to) && !is_float(from)) {
    const Type via = before_real(from, target);
    return builder.convert_lanes(Opcode::ToReals, via,
                                 convert_vector(builder, target, via, from, lanes));
  }
  if (is_float(from) && !is_float(to))
    lanes = builder.convert_lanes(Opcode::ToInts, wide_type(to), lanes);
  for (; size_of(from) < size_of(to); from = doubled(from)) {
    lanes = builder.convert_lanes(Opcode::Widen, from, lanes);
  }
  for (unsigned size = size_of(from); size > size_of(to); size /= 2) {
    lanes = builder.convert_lanes(Opcode::Narrow, carrier(Kind::Int, size), lanes);
  }
  return lanes;
}

Value permute_vector(Builder& builder, Value lanes, std::span<const u8> indices) {
  const unsigned size = size_of(builder[lanes].kind);
  const Type unit = size <= size_of(Kind::V128) ? Type::U8 : Type::U32;
  const unsigned units_per_lane = size / size_of(unit) / indices.size();
  std::array<u8, size_of(Kind::V512)> table{};
  for (unsigned i = 0; i < size / size_of(unit); ++i) {
    table[i * size_of(unit)] = indices[i / units_per_lane] * units_per_lane + i % units_per_lane;
  }
  return builder.binary(Opcode::Shuffle, unit, lanes, builder.vector({table.data(), size}));
}

}  // namespace quintet::jit

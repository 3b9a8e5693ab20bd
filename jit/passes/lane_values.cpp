#include "jit/passes/lane_values.h"

namespace quintet::jit {

Value LaneValues::repeated(Value value) {
  const Kind kind = b_[value].kind;
  const unsigned size = trips_ * (kind == Kind::Int ? size_of(lane_) : size_of(kind));
  if (size < size_of(Kind::Real) || size > cpu_.vector_bytes()) return kNoValue;
  if (kind == Kind::Int) return vectors_.splat(vector_of(size), lane_, value);
  while (size_of(b_[value].kind) < size) value = b_.concat(value, value);
  return value;
}

std::optional<Type> LaneValues::signed_lane() const {
  if (lane_ == Type::U8) return std::nullopt;
  return lane_ == Type::U16 ? Type::I16 : lane_ == Type::U32 ? Type::I32 : Type::I64;
}

// Whether a lane, read as `lane`, is the number that the whole value is when read `as` that type.
bool LaneValues::is_exact(Value value, Type as, Type lane) const {
  if (as == lane) return true;
  const Inst& inst = b_[value];
  if (const std::optional<u64> number = b_.known(value)) {
    return wrap(lane, *number) == wrap(as, *number) &&
           (is_signed(as) == is_signed(lane) || static_cast<i64>(wrap(as, *number)) >= 0);
  }
  const auto largest = [](Type type) {
    return low_bits(8 * size_of(type) - (is_signed(type) ? 1 : 0));
  };
  if (inst.ones <= std::min(largest(as), largest(lane))) return true;
  if (inst.opcode == Opcode::Select && b_.known(inst.args[2]) && b_.known(inst.args[3]))
    return is_exact(inst.args[2], as, lane) && is_exact(inst.args[3], as, lane);
  const bool is_widened =
      (inst.opcode == Opcode::Extend || inst.opcode == Opcode::Load) && is_signed(inst.type);
  return is_widened && is_signed(as) && is_signed(lane) &&
         size_of(inst.type) <= std::min(size_of(as), size_of(lane));
}

std::optional<Type> LaneValues::exact_lane(Type as, Value a, Value b) const {
  for (const Type lane : {lane_, signed_lane().value_or(lane_)}) {
    if (is_exact(a, as, lane) && is_exact(b, as, lane)) return lane;
  }
  return std::nullopt;
}

std::optional<Type> LaneValues::comparable(Test test) const {
  if (is_float(test.type) || test.cond > Cond::NotLe) return std::nullopt;
  return exact_lane(test.type, test.a, test.b);
}

Value LaneValues::extend(Type type, Value lanes) {
  if (size_of(type) >= size_of(lane_)) return lanes;
  if (!is_signed(type))
    return vectors_.binary_with(Opcode::And, lane_, lanes, low_bits(8 * size_of(type)));
  const unsigned spare = 8 * (size_of(lane_) - size_of(type));
  return vectors_.shift(Opcode::Shr, *signed_lane(),
                        vectors_.shift(Opcode::Shl, lane_, lanes, spare), spare);
}

Value LaneValues::shift_right(const Inst& inst) {
  const std::optional<u64> count = b_.known(inst.args[1]);
  if (!count || *count >= 8 * size_of(inst.type)) return kNoValue;
  if (!is_signed(inst.type) && size_of(inst.type) < size_of(lane_)) {
    return vectors_.shift(Opcode::Shr, lane_, extend(inst.type, of_(inst.args[0])), *count);
  }
  for (const Type lane : {lane_, signed_lane().value_or(lane_)}) {
    if (!is_exact(inst.args[0], inst.type, lane)) continue;
    return extend(unsigned_type(size_of(inst.type)),
                  vectors_.shift(Opcode::Shr, lane, of_(inst.args[0]), *count));
  }
  return kNoValue;
}

Value LaneValues::rotate(const Inst& inst) {
  if (size_of(inst.type) > size_of(lane_)) return kNoValue;
  const u64 count = *b_.known(inst.args[1]);
  const Value lanes = extend(inst.type, of_(inst.args[0]));
  const Value low = vectors_.shift(Opcode::Shr, lane_, lanes, count);
  const Value high = vectors_.shift(Opcode::Shl, lane_, lanes, 8 * size_of(inst.type) - count);
  return extend(inst.type, vectors_.binary(Opcode::Or, lane_, low, high));
}

// 1 where the test holds, and 0 elsewhere. It is made of minima and maxima, since the instructions
// that compare differ so much between CPUs.
Value LaneValues::truth(Test test) {
  if (test.cond == Cond::Eq || test.cond == Cond::NotLt || test.cond == Cond::Le ||
      test.cond == Cond::NoBits) {
    return vectors_.binary_with(Opcode::Xor, lane_, truth(opposite(test)), 1);
  }
  const std::optional<Type> type =
      comparable(test.cond == Cond::AnyBits ? Test{Cond::Ne, test.type, test.a, test.b} : test);
  if (!type) return kNoValue;
  const Value a = of_(test.a);
  const Value b = of_(test.b);
  const Value evidence =
      test.cond == Cond::AnyBits
          ? vectors_.binary(Opcode::And, lane_, a, b)
          : vectors_.binary(Opcode::Xor, lane_, test.cond == Cond::NotLe ? b : a,
                            test.cond == Cond::Ne ? b : vectors_.binary(Opcode::Max, *type, a, b));
  return vectors_.binary_with(Opcode::Min, lane_, evidence, 1);
}

// All ones where the test fails, and 0 elsewhere.
Value LaneValues::failure_mask(Test test) {
  const std::optional<Type> type = comparable(test);
  if (test.cond == Cond::NotLt && b_.known(test.b) == 0 && type && is_signed(*type))
    return vectors_.shift(Opcode::Shr, *type, of_(test.a), 8 * size_of(lane_) - 1);
  return vectors_.binary_with(Opcode::Sub, lane_, truth(test), 1);
}

Value LaneValues::select(const Inst& inst) {
  if (inst.cond == Cond::Lt && b_.known(inst.args[1]) == 0) {
    Inst turned = inst;
    turned.set_test(opposite(inst.test()));
    std::swap(turned.args[2], turned.args[3]);
    return select(turned);
  }
  const Value if_holds = of_(inst.args[2]);
  const Value otherwise = of_(inst.args[3]);
  if (const std::optional<Type> type = comparable(inst.test()); type && inst.cond >= Cond::Lt) {
    const Value a = of_(inst.args[0]);
    const Value b = of_(inst.args[1]);
    const bool a_is_less = inst.cond == Cond::Lt || inst.cond == Cond::Le;
    if (if_holds == a && otherwise == b)
      return vectors_.binary(a_is_less ? Opcode::Min : Opcode::Max, *type, a, b);
    if (if_holds == b && otherwise == a)
      return vectors_.binary(a_is_less ? Opcode::Max : Opcode::Min, *type, a, b);
  }
  const Value fails = failure_mask(inst.test());
  if (b_.known(inst.args[2]) == 0) return vectors_.binary(Opcode::And, lane_, otherwise, fails);
  if (b_.known(inst.args[3]) == 0) return vectors_.binary(Opcode::AndNot, lane_, if_holds, fails);
  return vectors_.blend(fails, otherwise, if_holds);
}

Value LaneValues::compute_integer(const Inst& inst) {
  // An op of a 32-bit type clears the upper half of its result.
  const auto cut = [&](Value lanes) { return extend(unsigned_type(size_of(inst.type)), lanes); };
  switch (inst.opcode) {
    case Opcode::Add:
    case Opcode::Sub:
    case Opcode::Mul:
    case Opcode::And:
    case Opcode::AndNot:
    case Opcode::Or:
    case Opcode::Xor: {
      const Value a = of_(inst.args[0]);
      return cut(vectors_.binary(inst.opcode, lane_, a, of_(inst.args[1])));
    }
    case Opcode::Neg: {
      const Value zero = repeated(b_.integer(0));
      return cut(vectors_.binary(Opcode::Sub, lane_, zero, of_(inst.args[0])));
    }
    case Opcode::Shl: {
      const std::optional<u64> count = b_.known(inst.args[1]);
      return count ? cut(vectors_.shift(Opcode::Shl, lane_, of_(inst.args[0]),
                                        *count % (8 * size_of(inst.type))))
                   : kNoValue;
    }
    case Opcode::Shr: return shift_right(inst);
    case Opcode::Rotate: return rotate(inst);
    case Opcode::Extend: return extend(inst.type, of_(inst.args[0]));
    case Opcode::Compare: return truth(inst.test());
    case Opcode::Select: return select(inst);
    case Opcode::Bits: return lane_ == Type::U64 ? of_(inst.args[0]) : kNoValue;
    default: return kNoValue;
  }
}

Value LaneValues::compute_wider(const Inst& inst) {
  const unsigned size = trips_ * size_of(inst.kind);
  const Value a = inst.opcode == Opcode::Select ? kNoValue : of_(inst.args[0]);
  if (a == kNoValue || size > cpu_.vector_bytes()) return kNoValue;
  const bool is_supported = supports(cpu_, inst.opcode, vector_of(size), inst.type);
  switch (inst.opcode) {
    case Opcode::Canon: return b_.unary(Opcode::Canon, Type::F64, a);
    case Opcode::FromBits: return lane_ == Type::U64 ? a : kNoValue;
    case Opcode::ToReal:
      for (const Type lane : {signed_lane().value_or(lane_), lane_}) {
        if (is_exact(inst.args[0], Type::I64, lane))
          return vectors_.convert(Type::F64, lane, a, trips_);
      }
      return kNoValue;
    case Opcode::Widen:
    case Opcode::Narrow:
    case Opcode::ToReals:
    case Opcode::ToInts:
      return is_supported ? b_.convert_lanes(inst.opcode, inst.type, a) : kNoValue;
    case Opcode::Shl:
    case Opcode::Shr:
      return is_supported ? b_.binary(inst.opcode, inst.type, a, inst.args[1]) : kNoValue;
    default: break;
  }
  if (inst.opcode > Opcode::Trunc || inst.opcode == Opcode::Ternary || !is_supported)
    return kNoValue;
  if (inst.args[1] == kNoValue) return b_.unary(inst.opcode, inst.type, a);
  return vectors_.binary(inst.opcode, inst.type, a, of_(inst.args[1]));
}

Value LaneValues::compute(const Inst& inst) {
  return inst.kind == Kind::Int ? compute_integer(inst) : compute_wider(inst);
}

}  // namespace quintet::jit

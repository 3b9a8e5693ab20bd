// Operations whose first operand is a c128. Products, and those that treat both parts alike, run on
// the packed parts; the rest on one vector of real parts and one of imaginary parts.

#include <algorithm>

#include "frontends/ksasm/lowering/step.h"

namespace quintet::ksasm {
namespace {

using enum Operation;
using uop::MathFunction;

constexpr Operand kZero = constant(0.0);

// Temporaries or constants, never the guest's cells.
struct Complex {
  Operand re;
  Operand im = kZero;
};

bool is_bitwise(Operation operation) {
  return operation == BitNot || (operation >= BitAnd && operation <= BitXor) ||
         (operation >= All && operation <= Parity);
}

bool treats_parts_alike(Operation operation) {
  return operation == Copy || operation == BitNot || operation == Negate || operation == Add ||
         operation == Subtract || (operation >= BitAnd && operation <= BitXor);
}

bool reads_a(Operation operation) {
  return operation == Reorder || (operation >= BitAnd && operation <= Min) || operation >= All;
}

class ComplexLowering {
 public:
  explicit ComplexLowering(Step& step)
      : step_(step), ir_(step.ir), operation_(step.in.operation), width_(step.in.width) {}

  void lower() {
    const bool is_packed = treats_parts_alike(operation_) || operation_ == Multiply;
    if (is_packed && step_.b.type == DataType::C128) return lower_packed();
    const Complex x = reads_a(operation_) ? read(step_.a) : Complex{};
    if (operation_ == Reorder || operation_ >= All) {
      return write(indexed(x, as_index(step_, step_.read_real(step_.b))));
    }
    write(result_of(x, read(step_.b)));
  }

 private:
  void on_parts(Operand d, Operand x, Operand y, unsigned lanes) {
    const Type type = is_bitwise(operation_) ? Type::U64 : Type::F64;
    if (operation_ == BitNot) {
      ir_.compute(Opcode::Xor, d.as(type), y.as(type), constant(type, ~u64{0}), lanes);
    } else if (operation_ == Multiply) {
      ir_.compute(Opcode::MulComplex, d, x, y, lanes);
    } else if (reads_a(operation_)) {
      ir_.compute(opcode_for(operation_), d.as(type), x.as(type), y.as(type), lanes);
    } else {
      ir_.compute(opcode_for(operation_), d, y, {}, lanes);
    }
  }

  void lower_packed() {
    const unsigned parts = 2 * width_;
    const Operand x = reads_a(operation_) ? step_.read(step_.a) : Operand{};
    const Operand y = step_.read(step_.b);
    const Operand result =
        parts <= uop::kMaxLanes ? step_.destination() : ir_.temporary(Type::F64, parts);
    for (unsigned i = 0; i < parts; i += uop::kMaxLanes) {
      on_parts(result.lane(i), x.lane(i), y.lane(i), std::min(parts - i, uop::kMaxLanes));
    }
    step_.write(result);
  }

  Complex read(const Place& place) {
    const Operand parts = step_.read(place);
    if (place.type == DataType::C128) {
      return {step_.extract_part(parts, 0, width_), step_.extract_part(parts, 1, width_)};
    }
    const Operand re = step_.vector(Type::F64);
    ir_.move(re, operation_ == Negate ? as_negation_operand(parts) : parts, width_);
    return {re};
  }

  void write(const Complex& value) {
    const Operand parts = step_.destination();
    for (unsigned i = 0; i < width_; ++i) {
      ir_.move(parts.lane(2 * i), value.re.lane(i));
      ir_.move(parts.lane(2 * i + 1), value.im.lane(i));
    }
    step_.write(parts);
  }

  Complex fresh() { return {step_.vector(Type::F64), step_.vector(Type::F64)}; }

  Complex result_of(const Complex& x, const Complex& y) {
    switch (operation_) {
      case Copy: return y;
      case Conjugate: return {y.re, step_.compute(Opcode::Neg, y.im)};
      case Sign: return {step_.compute(Opcode::Sign, y.re)};
      case Abs: return {step_.math(MathFunction::Hypot, y.re, y.im)};
      case Divide: return quotient(x, y);
      case Modulus: return {step_.compute(Opcode::Mod, x.re, y.re)};
      case Power: return power(x, y);
      case Rand: return random(y);
      default: break;
    }
    Complex result = fresh();
    if (operation_ == Multiply || operation_ == Max || operation_ == Min) {
      fold(result, x, y, step_.vector(Type::F64));
    } else if (operation_ == ShiftLeft || operation_ == ShiftRight) {
      shift_real(step_, result.re, x.re, y.re);
      shift_real(step_, result.im, x.im, y.re);
    } else if (operation_ == Remainder) {
      remainder(step_, result.re, x.re, y.re);
      result.im = kZero;
    } else if (operation_ >= Floor) {
      float_function(step_, result.re, y.re);
      result.im = kZero;
    } else {
      on_parts(result.re, x.re, y.re, width_);
      on_parts(result.im, x.im, y.im, width_);
    }
    return result;
  }

  // d = p*q + r*s, or minus. d may be none of them.
  void cross(Operand d, Operand p, Operand q, Opcode join, Operand r, Operand s, Operand scratch) {
    ir_.compute(Opcode::Mul, d, p, q, width_);
    ir_.compute(Opcode::Mul, scratch, r, s, width_);
    ir_.compute(join, d, d, scratch, width_);
  }

  Operand cross(Operand p, Operand q, Opcode join, Operand r, Operand s) {
    const Operand d = step_.vector(Type::F64);
    cross(d, p, q, join, r, s, step_.vector(Type::F64));
    return d;
  }

  void select(const Complex& d, Operand choice, const Complex& if_set, const Complex& if_clear) {
    ir_.select(d.re, choice, if_set.re, if_clear.re, width_);
    ir_.select(d.im, choice, if_set.im, if_clear.im, width_);
  }

  // The operations that mix the parts and are also reductions.
  void fold(const Complex& d, const Complex& x, const Complex& y, Operand scratch) {
    if (opcode_for(operation_) == Opcode::Mul) {
      cross(d.re, x.re, y.re, Opcode::Sub, x.im, y.im, scratch);
      cross(d.im, x.re, y.im, Opcode::Add, x.im, y.re, scratch);
      return;
    }
    const Condition beats = opcode_for(operation_) == Opcode::Max ? Condition::Gt : Condition::Lt;
    select(d, step_.compare(beats, y.re, x.re), y, x);
  }

  Complex quotient(const Complex& x, const Complex& y) {
    const Operand norm = cross(y.re, y.re, Opcode::Add, y.im, y.im);
    return {step_.compute(Opcode::Div, cross(x.re, y.re, Opcode::Add, x.im, y.im), norm),
            step_.compute(Opcode::Div, cross(x.im, y.re, Opcode::Sub, x.re, y.im), norm)};
  }

  Operand is_zero(const Complex& z) {
    const Operand re_is_zero = step_.compare(Condition::Eq, z.re, kZero);
    return step_.compute(Opcode::And, re_is_zero, step_.compare(Condition::Eq, z.im, kZero));
  }

  Complex power(const Complex& x, const Complex& y) {
    const Operand log = step_.math(MathFunction::Log, step_.math(MathFunction::Hypot, x.re, x.im));
    const Operand angle = step_.math(MathFunction::Atan2, x.im, x.re);
    const Operand size = step_.math(MathFunction::Exp, cross(y.re, log, Opcode::Sub, y.im, angle));
    const Operand turn = cross(y.im, log, Opcode::Add, y.re, angle);
    const Complex result{step_.compute(Opcode::Mul, size, step_.math(MathFunction::Cos, turn)),
                         step_.compute(Opcode::Mul, size, step_.math(MathFunction::Sin, turn))};
    select(result, is_zero(x), {kZero}, result);
    select(result, is_zero(y), {constant(1.0)}, result);
    return result;
  }

  Complex random(const Complex& bound) {
    const Complex result{random_below(step_, bound.re, 2, 0), random_below(step_, bound.im, 2, 1)};
    advance_random(step_, 2 * width_);
    return result;
  }

  Complex indexed(const Complex& x, Operand indices) {
    if (operation_ == Reorder) {
      return {step_.compute(Opcode::Permute, x.re, indices),
              step_.compute(Opcode::Permute, x.im, indices)};
    }
    if (operation_ > Sum) return fold_groups(x, step_.convert(indices, Type::U64));
    const Type type = is_bitwise(operation_) ? Type::U64 : Type::F64;
    const Complex result = fresh();
    ir_.reduce(opcode_for(operation_), result.re.as(type), x.re.as(type), indices, width_);
    ir_.reduce(opcode_for(operation_), result.im.as(type), x.im.as(type), indices, width_);
    return result;
  }

  // Each member in turn is offered to every lane, and taken by the one that its group names.
  Complex fold_groups(const Complex& x, Operand groups) {
    const Complex result = fresh();
    const Complex member = fresh();
    const Complex folded = fresh();
    const Operand scratch = step_.vector(Type::F64);
    const Operand group = step_.vector(Type::U64);
    const Operand lane_numbers = step_.vector(Type::U64);
    const Operand started = step_.vector(Type::U8);
    ir_.move(result.re, kZero, width_);
    ir_.move(result.im, kZero, width_);
    ir_.move(started, constant(Type::U8, 0), width_);
    for (unsigned i = 0; i < width_; ++i) ir_.move(lane_numbers.lane(i), constant(Type::U64, i));

    for (unsigned i = 0; i < width_; ++i) {
      const Operand index = constant(Type::U64, i);
      ir_.compute(Opcode::Permute, member.re, x.re, index, width_);
      ir_.compute(Opcode::Permute, member.im, x.im, index, width_);
      ir_.compute(Opcode::Permute, group, groups, index, width_);
      fold(folded, result, member, scratch);
      select(folded, started, folded, member);
      const Operand joins = step_.compare(Condition::Eq, group, lane_numbers);
      select(result, joins, folded, result);
      ir_.compute(Opcode::Or, started, started, joins, width_);
    }
    return result;
  }

  Step& step_;
  uop::Builder& ir_;
  Operation operation_;
  unsigned width_;
};

}  // namespace

void lower_complex(Step& step) { ComplexLowering(step).lower(); }

}  // namespace quintet::ksasm

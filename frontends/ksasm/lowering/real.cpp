// Operations whose first operand is of a real type.

#include "frontends/ksasm/lowering/step.h"

namespace quintet::ksasm {
namespace {

using enum Operation;
using uop::MathFunction;

constexpr u64 kAllOnes = ~u64{0};

// B in A's value mode. Micro-ops widen each integer by its own type, so most need no conversion.
Operand in_mode_of_a(Step& step, Operand b) {
  const Type mode = mode_of(part_type(step.a.type));
  return is_float(mode) || size_of(b.type) == 8 ? step.convert(b, mode) : b;
}

Operand bits_of(Operand value) { return is_float(value.type) ? value.as(Type::U64) : value; }

Type unsigned_of(Type type) {
  return type == Type::I16 ? Type::U16 : type == Type::I32 ? Type::U32 : type;
}

void trap_if_both(Step& step, Operand flags, Operand x, u64 bad_x, Fault fault) {
  const Operand suspect = step.select(flags, x, constant(x.type, ~bad_x));
  step.ir.trap_if(Condition::Eq, suspect, constant(x.type, bad_x), fault, step.in.width);
}

void check_integer_faults(Step& step, Operand x, Operand y) {
  const Operation operation = step.in.operation;
  const Operand zero = constant(y.type, 0);
  if (operation == Divide || operation == Remainder || operation == Modulus) {
    step.ir.trap_if(Condition::Eq, y, zero, kDivisionByZero, step.in.width);
  }
  if (!is_signed(x.type) || !is_signed(y.type)) return;
  if (operation == Divide && x.type == Type::I64) {
    const Operand by_minus_one = step.compare(Condition::Eq, y, constant(y.type, kAllOnes));
    trap_if_both(step, by_minus_one, x, u64{1} << 63, kDivisionOverflow);
  } else if (operation == Power) {
    trap_if_both(step, step.compare(Condition::Lt, y, zero), x, 0, kZeroToNegativePower);
  }
}

// A = op(A, B)
void lower_binary(Step& step) {
  const Operation operation = step.in.operation;
  const Operand x = step.read(step.a);
  const Operand y = in_mode_of_a(step, step.read_real(step.b));
  if (!is_float(x.type)) check_integer_faults(step, x, y);
  const Operand result = step.destination();
  if (operation == Remainder) {
    remainder(step, result, x, y);
  } else if ((operation == ShiftLeft || operation == ShiftRight) && is_float(x.type)) {
    shift_real(step, result, x, y);
  } else if (operation >= BitAnd && operation <= BitXor) {
    step.ir.compute(opcode_for(operation), bits_of(result), bits_of(x), bits_of(y), step.in.width);
  } else {
    step.ir.compute(opcode_for(operation), result, x, y, step.in.width);
  }
  step.write(result);
}

// A = op(B)
void lower_unary(Step& step) {
  const Operation operation = step.in.operation;
  Operand y = step.read_real(step.b);
  const Operand result = step.destination();
  if (operation == BitNot) {
    if (!is_float(result.type) && size_of(y.type) < size_of(result.type)) {
      y = y.as(unsigned_of(y.type));
    }
    y = bits_of(in_mode_of_a(step, y));
    step.ir.compute(Opcode::Xor, bits_of(result), y, constant(Type::U64, kAllOnes), step.in.width);
  } else {
    if (operation == Negate) y = as_negation_operand(y);
    // A unary micro-op takes its signedness from its source.
    const Type mode = mode_of(result.type);
    if (mode_of(y.type) != mode) y = step.convert(y, mode);
    step.ir.compute(opcode_for(operation), result, y, {}, step.in.width);
  }
  step.write(result);
}

void lower_copy(Step& step) {
  if (step.a.type == step.b.type && step.is_writable_cell(step.in.width) &&
      !step.is_cell(step.b, step.in.width)) {
    return step.ir.load(step.destination(), {step.b.address, 1, step.b.displacement},
                        step.in.width);
  }
  step.assign(step.read_real(step.b));
}

void lower_float_function(Step& step) {
  const Operand y = step.convert(step.read_real(step.b), Type::F64);
  const bool is_in_place = step.a.type == DataType::F64;
  const Operand result = is_in_place ? step.destination() : step.vector(Type::F64);
  float_function(step, result, y);
  is_in_place ? step.write(result) : step.assign(result);
}

// reorder and the reductions
void lower_indexed(Step& step) {
  const Operation operation = step.in.operation;
  const Operand x = step.read(step.a);
  const Operand indices = as_index(step, step.read_real(step.b));
  const Operand result = step.destination();
  if (operation == Reorder) {
    step.ir.compute(Opcode::Permute, result, x, indices, step.in.width);
  } else if (operation <= Parity) {
    step.ir.reduce(opcode_for(operation), bits_of(result), bits_of(x), indices, step.in.width);
  } else {
    step.ir.reduce(opcode_for(operation), result, x, indices, step.in.width);
  }
  step.write(result);
}

void lower_random(Step& step) {
  const Operand bound = step.convert(step.read_real(step.b), mode_of(part_type(step.a.type)));
  step.assign(random_below(step, bound, 1, 0));
  advance_random(step, step.in.width);
}

}  // namespace

void lower_real(Step& step) {
  const Operation operation = step.in.operation;
  if (operation == Copy || operation == Conjugate) return lower_copy(step);
  if (operation == Reorder || operation >= All) return lower_indexed(step);
  if (operation == Rand) return lower_random(step);
  if (operation >= Floor) return lower_float_function(step);
  if (operation >= BitAnd) return lower_binary(step);
  lower_unary(step);
}

Operand as_index(Step& step, Operand value) {
  return is_float(value.type) ? step.convert(value, Type::U64) : value;
}

Operand as_negation_operand(Operand value) {
  return value.type == Type::U64 ? value.as(Type::I64) : value;
}

// KSASM's remainder has the sign of the quotient.
void remainder(Step& step, Operand result, Operand x, Operand y) {
  if (mode_of(x.type) == Type::U64 || mode_of(y.type) == Type::U64) {
    return step.ir.compute(Opcode::Rem, result, x, y, step.in.width);
  }
  const Operand plain = step.compute(Opcode::Rem, x, y);
  const Operand negated = step.compute(Opcode::Neg, plain);
  const Operand is_negative = step.compare(Condition::Lt, y, constant(y.type, 0));
  step.ir.select(result, is_negative, negated, plain, step.in.width);
}

void shift_real(Step& step, Operand result, Operand x, Operand count) {
  step.ir.compute(opcode_for(step.in.operation), result.as(Type::I64), x.as(Type::I64),
                  step.convert(count, Type::I64), step.in.width);
}

void float_function(Step& step, Operand result, Operand x) {
  const Operation operation = step.in.operation;
  if (operation < Exp) return step.ir.compute(opcode_for(operation), result, x, {}, step.in.width);
  using F = MathFunction;
  if (operation == Log10 && !is_float(part_type(step.a.type))) {
    return step.ir.math(F::WholeLog10, result, x, {}, step.in.width);
  }
  constexpr MathFunction kFromExp[] = {F::Exp,  F::Exp2, F::Exp10, F::Log,   F::Log2,  F::Log10,
                                       F::Sin,  F::Cos,  F::Tan,   F::Sinh,  F::Cosh,  F::Tanh,
                                       F::Asin, F::Acos, F::Atan,  F::Asinh, F::Acosh, F::Atanh};
  step.ir.math(kFromExp[static_cast<u8>(operation) - static_cast<u8>(Exp)], result, x, {},
               step.in.width);
}

// The micro-op that does an operation, or folds a reduction.
Opcode opcode_for(Operation operation) {
  // clang-format off
  switch (operation) {
    case Negate:                 return Opcode::Neg;
    case Sign:                   return Opcode::Sign;
    case Abs:                    return Opcode::Abs;
    case BitAnd: case All:       return Opcode::And;
    case BitOr: case Any:        return Opcode::Or;
    case BitXor: case Parity:    return Opcode::Xor;
    case ShiftLeft:              return Opcode::Shl;
    case ShiftRight:             return Opcode::Shr;
    case Add: case Sum:          return Opcode::Add;
    case Subtract:               return Opcode::Sub;
    case Multiply: case Product: return Opcode::Mul;
    case Divide:                 return Opcode::Div;
    case Modulus:                return Opcode::Mod;
    case Power:                  return Opcode::Pow;
    case Max: case MaxAll:       return Opcode::Max;
    case Min: case MinAll:       return Opcode::Min;
    case Floor:                  return Opcode::Floor;
    case Ceil:                   return Opcode::Ceil;
    case Round:                  return Opcode::Round;
    case Trunc:                  return Opcode::Trunc;
    case Sqrt:                   return Opcode::Sqrt;
    default:                     return Opcode::Move;
  }
  // clang-format on
}

}  // namespace quintet::ksasm

#include "jit/region/vector_forms.h"

#include "jit/region/arithmetic.h"
#include "uop/kernels.h"
#include "uop/math.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;

bool can_convert(Type to, Type from, const Target& target) {
  const auto has = [&](Opcode opcode, Type type) {
    return target.supports(opcode, Kind::V128, type);
  };
  if (is_float(to) && !is_float(from))
    return has(size_of(from) < 8 ? Opcode::Widen : Opcode::ToReals, from);
  if (is_float(from) && !is_float(to) && !has(Opcode::Trunc, from)) return false;
  return size_of(to) == size_of(from) ||
         has(size_of(to) > size_of(from) ? Opcode::Widen : Opcode::Narrow, from);
}

bool can_compute(Micro opcode, Type type, const Target& target) {
  const auto has = [&](Opcode operation, Type lanes) {
    return target.supports(operation, Kind::V128, lanes);
  };
  switch (opcode) {
    case Micro::Move:
    case Micro::Convert:
    case Micro::Neg:
    case Micro::Abs:
    case Micro::Shl:
    case Micro::Shr:
    case Micro::MulComplex: return true;
    case Micro::Mul:
      return size_of(type) == 1 || has(Opcode::Mul, type) ||
             (size_of(type) == 8 && has(Opcode::MulEven, type));
    case Micro::Sign: return !is_float(type) && has(Opcode::Min, type);
    case Micro::Permute: return has(Opcode::Shuffle, type);
    default: return counterpart(opcode) && has(*counterpart(opcode), type);
  }
}

}  // namespace

bool has_vector_form(const uop::Op& op, const Target& target) {
  const Type type = op.d.type;
  const auto converts = [&](uop::Operand source) {
    return !source.is_cell() || can_convert(type, source.type, target);
  };
  if (!is_pure(op.opcode) || !converts(op.a) || (!is_steered(op.opcode) && !converts(op.b)))
    return false;
  if (op.opcode == Micro::Math)
    return direct_routine(static_cast<uop::MathFunction>(op.code), 2) != nullptr;
  const Micro opcode = op.opcode == Micro::Reduce ? static_cast<Micro>(op.code) : op.opcode;
  // A sum or product of floats depends on its order.
  const bool is_associative = opcode == Micro::Min || opcode == Micro::Max ||
                              (!is_float(type) && uop::is_modular(opcode) && opcode != Micro::Sub);
  if (op.opcode == Micro::Reduce && !is_associative) return false;
  // Otherwise the lanes must keep their values in the type of the result.
  const bool needs_low_bytes = uop::is_modular(opcode) || opcode == Micro::Convert ||
                               opcode == Micro::Shl || opcode == Micro::Permute;
  const bool keeps_values = is_signed(op.a.type) == is_signed(type) && fits_in(op.a, type) &&
                            (is_steered(op.opcode) || fits_in(op.b, type));
  if (!needs_low_bytes && !keeps_values) return false;
  if (divides_as_reals(op))
    return can_convert(Type::F64, type, target) && can_convert(type, Type::F64, target);
  return can_compute(opcode, type, target);
}

}  // namespace quintet::jit

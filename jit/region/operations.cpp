// Sends each micro-op to its translation, and computes pure ones a lane at a time.

#include "jit/region/translator.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Form;
using uop::Range;

// With more, one call that works on vectors is quicker than a call for each.
constexpr unsigned kMostLanesByValue = 2;

}  // namespace

Lane Translator::read(uop::Operand operand, unsigned lane) {
  return {read(operand, Chunk{static_cast<u8>(lane), 1}), operand.type};
}

Value Translator::read(uop::Operand operand, Chunk chunk) {
  const Kind kind = chunk.kind_for(operand.type);
  if (operand.is_cell()) return cells().read(chunk.range_in(operand), kind);
  if (kind == Kind::Int && chunk.lanes == 1) return b_.integer(operand.bits);
  const Value lanes = vectors_.constant(chunk.vector_for(operand.type), operand.type, operand.bits);
  return kind == Kind::Int ? b_.unary(Opcode::Bits, Type::F64, lanes) : lanes;
}

void Translator::translate_op(const Op& op) {
  bool done = false;
  switch (info(op.opcode).form) {
    case Form::Load:
    case Form::Store: return translate_access(op);
    case Form::LoadCell:
    case Form::StoreCell: return translate_cell_array(op);
    case Form::Host: return op.opcode == Micro::HostCall ? call_guest(op) : call_guest_if(op);
    case Form::Fill: done = translate_fill(op); break;
    case Form::Copy: done = translate_copy(op); break;
    case Form::CopyBytes: done = translate_copy_bytes(op); break;
    case Form::Put:
    case Form::PutData:
    case Form::Get: done = translate_buffer_op(op); break;
    case Form::TrapIf:
      for (unsigned lane = 0; lane < op.lanes; ++lane) {
        guard(arithmetic_.test(op.condition, read(op.a, lane), read(op.b, lane)), op,
              Reason::Check);
      }
      return;
    default:
      if (!translate_as_vectors(op)) translate_by_lanes(op);
      return;
  }
  if (!done) call_execute(op);
}

void Translator::translate_by_lanes(const Op& op) {
  const std::optional<Steering> groups =
      op.opcode == Micro::Reduce ? steering_of(op) : std::nullopt;
  if (op.opcode == Micro::Reduce && !groups) return call_kernel(op);
  Results results{};
  for (unsigned lane = 0; lane < op.lanes; ++lane) {
    results[lane] = groups ? fold_group(op, *groups, lane) : compute_lane(op, lane);
    if (results[lane] == kNoValue) return call_kernel(op);
  }
  for (unsigned lane = write_packed(op, results); lane < op.lanes; ++lane) {
    cells().write(Range::of(op.d.lane(lane)), results[lane]);
  }
}

// Lanes that were narrowed to bytes or halfwords are next used together, as a rule. This writes
// them eight bytes at a time, and says how many that was.
unsigned Translator::write_packed(const Op& op, std::span<const Value> lanes) {
  const unsigned size = size_of(op.d.type);
  if (op.opcode != Micro::Convert || size > 2 || size >= size_of(op.a.type)) return 0;
  Chunk chunk{0, static_cast<u8>(8 / size)};
  for (; chunk.first + chunk.lanes <= op.lanes; chunk.first += chunk.lanes) {
    Value word = b_.integer(0);
    for (unsigned i = 0; i < chunk.lanes; ++i) {
      const Value lane = b_.extend(carrier(Kind::Int, size), lanes[chunk.first + i]);
      word = b_.binary(Opcode::Or, Type::U64, word,
                       b_.binary_with(Opcode::Shl, Type::U64, lane, 8 * size * i));
    }
    cells().write(chunk.range_in(op.d), b_.unary(Opcode::FromBits, Type::F64, word));
  }
  return chunk.first;
}

// kNoValue if the whole op is better left to its kernel.
Value Translator::compute_lane(const Op& op, unsigned lane) {
  if (op.opcode == Micro::Permute) return permuted_lane(op, lane);
  const unsigned bytes = size_of(op.d.type);
  const Lane a = read(op.a, lane);
  const Lane b = op.b.present() ? read(op.b, lane) : a;
  Value result = kNoValue;
  switch (op.opcode) {
    case Micro::Convert: return convert_lane(op, a);
    case Micro::Compare: return b_.compare(arithmetic_.test(op.condition, a, b));
    case Micro::Select: {
      const Test chosen =
          arithmetic_.test(uop::Condition::Ne, read(op.c, lane), {b_.integer(0), Type::U8});
      return b_.select(chosen, arithmetic_.low_bytes(a, bytes), arithmetic_.low_bytes(b, bytes));
    }
    case Micro::MulComplex: {
      const auto product = [&](unsigned i, unsigned j) {
        const Lane x = read(op.a, i);
        return Lane{arithmetic_.compute(Micro::Mul, Type::F64, x, read(op.b, j)), Type::F64};
      };
      const unsigned re = lane & ~1U;
      if (re + 1 == op.lanes) return product(re, re).value;
      const Lane first = product(re, lane);
      return arithmetic_.compute(lane == re ? Micro::Sub : Micro::Add, Type::F64, first,
                                 product(re + 1, lane ^ 1));
    }
    case Micro::Math: result = call_math(op, a.value, b.value); break;
    default: result = arithmetic_.compute(op.opcode, op.d.type, a, b);
  }
  if (result != kNoValue || op.lanes > kMostLanesByValue) return result;
  const Value left = arithmetic_.widened(a);
  return call_by_value(op, left, arithmetic_.widened(b));
}

// Saturating takes several selects, and few programs need it.
Value Translator::convert_lane(const Op& op, Lane source) {
  if (!is_float(source.type) || is_float(op.d.type) || b_.known(source.value) ||
      !assumptions_.ordinary_floats || !b_.may(Optimisation::SmallFloats)) {
    return arithmetic_.convert(op.d.type, source);
  }
  const Value number =
      b_[source.value].opcode == Opcode::Canon ? b_[source.value].args[0] : source.value;
  const Value size = b_.binary(Opcode::And, Type::F64, number, b_.real(~uop::kSignBit));
  b_.guard({Cond::NotLt, Type::F64, size, b_.real(uop::as_bits(0x1p63))},
           exit_at(op, Exit::Kind::Before, Reason::OddFloat));
  const Value whole = b_.unary(Opcode::ToInt, Type::I64, number);
  return is_signed(op.d.type)
             ? whole
             : b_.select({Cond::Lt, Type::I64, whole, b_.integer(0)}, b_.integer(0), whole);
}

// By an index that is not known, the lane is picked out of the Machine.
Value Translator::permuted_lane(const Op& op, unsigned lane) {
  const Value index =
      b_.binary_with(Opcode::Rem, Type::U64, arithmetic_.widened(read(op.b, lane)), op.lanes);
  if (const std::optional<u64> known = b_.known(index); known || op.a.is_constant()) {
    return arithmetic_.low_bytes(read(op.a, known.value_or(0)), size_of(op.d.type));
  }
  cells().flush(Range::of(op.a, op.lanes));
  indexed_reads_.add(Range::of(op.a, op.lanes));
  const Value offset = b_.binary_with(Opcode::Mul, Type::U64, index, size_of(op.a.type));
  return b_.load(is_float(op.a.type) ? Kind::Real : Kind::Int, op.a.type,
                 {b_.base(), static_cast<i32>(op.a.offset()), offset}, true);
}

Value Translator::fold_group(const Op& op, const Steering& groups, unsigned group) {
  const Type wide = is_float(op.a.type) ? Type::F64 : wide_type(op.a.type);
  Value total = kNoValue;
  for (unsigned lane = 0; lane < op.lanes; ++lane) {
    if (groups[lane] != group) continue;
    const Value member = arithmetic_.widened(read(op.a, lane));
    total = total == kNoValue ? member
                              : arithmetic_.compute(static_cast<Micro>(op.code), wide,
                                                    {total, wide}, {member, wide});
    if (total == kNoValue) return kNoValue;
  }
  if (total != kNoValue) return total;
  return is_float(wide) ? b_.real(0) : b_.integer(0);
}

}  // namespace quintet::jit

// Micro-ops that compute, and the way out to uop::execute for the rare ones.

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Form;
using uop::Range;

// Gives 0 if compiled code can go on.
u64 execute_for_compiled_code(Host* host, const uop::Op* op, uop::Location location) {
  try {
    host->outcome = execute(*op, location, *host->guest, host->trap);
    return static_cast<u64>(host->outcome);
  } catch (...) {
    host->thrown = std::current_exception();
    return 1;
  }
}
static_assert(static_cast<u64>(uop::Outcome::Next) == 0);

bool is_shift(Micro opcode) { return opcode == Micro::Shl || opcode == Micro::Shr; }

}  // namespace

Lane Translator::read(uop::Operand operand, unsigned lane) {
  return {read(operand, Chunk{static_cast<u8>(lane), 1, Kind::None}), operand.type};
}

Value Translator::read(uop::Operand operand, Chunk chunk) {
  const Kind kind = chunk.kind_for(operand.type);
  if (operand.is_cell()) return cells().read(chunk.range_in(operand), kind);
  if (is_vector(kind)) return arithmetic_.splat(kind, operand.type, operand.bits);
  return kind == Kind::Real ? b_.real(operand.bits) : b_.integer(operand.bits);
}

void Translator::translate_op(const Op& op) {
  bool done = false;
  switch (info(op.opcode).form) {
    case Form::Load:
    case Form::Store: done = translate_access(op); break;
    case Form::Fill: done = translate_fill(op); break;
    case Form::Put:
    case Form::PutData:
    case Form::Get: done = translate_buffer_op(op); break;
    case Form::TrapIf:
      for (unsigned lane = 0; lane < op.lanes; ++lane) {
        guard(arithmetic_.test(op.condition, read(op.a, lane), read(op.b, lane)), op, Remedy::None);
      }
      return;
    default: done = is_pure(op.opcode) && translate_pure(op);
  }
  if (!done) escape(op);
}

bool Translator::translate_pure(const Op& op) {
  Chunks chunks = chunks_of(op, target_);
  const auto is_in_parts = [&](uop::Operand source) {
    return source.is_cell() && cells().has_fresh_integers(Range::of(source, op.lanes));
  };
  if (chunks.count != op.lanes &&
      (is_in_parts(op.a) || is_in_parts(op.b) || (is_shift(op.opcode) && !shift_count(op)))) {
    chunks = Chunks::single_lanes(op.lanes);
  }
  std::array<Value, uop::kMaxLanes> results{};
  for (const Chunk& chunk : chunks) {
    results[chunk.first] =
        chunk.kind == Kind::None ? compute_lane(op, chunk.first) : compute_chunk(op, chunk);
    if (results[chunk.first] == kNoValue) return false;
  }
  for (const Chunk& chunk : chunks) cells().write(chunk.range_in(op.d), results[chunk.first]);
  return true;
}

// A vector shifts by one constant, smaller than its elements.
std::optional<u64> Translator::shift_count(const Op& op) {
  if (op.b.is_cell() && !cells().is_constant(Range::of(op.b, op.lanes))) return std::nullopt;
  const std::optional<u64> first = b_.known(read(op.b).value);
  for (unsigned lane = 1; lane < op.lanes; ++lane) {
    if (b_.known(read(op.b, lane).value) != first) return std::nullopt;
  }
  if (!first || *first % 64 >= 8 * size_of(op.d.type)) return std::nullopt;
  return *first % 64;
}

Value Translator::compute_chunk(const Op& op, Chunk chunk) {
  const Value a = read(op.a, chunk);
  if (is_shift(op.opcode)) {
    const u64 count = *shift_count(op);
    return count == 0 ? a : arithmetic_.compute_vector(op.opcode, op.d.type, a, b_.integer(count));
  }
  return arithmetic_.compute_vector(op.opcode, op.d.type, a,
                                    op.b.present() ? read(op.b, chunk) : a);
}

Value Translator::compute_lane(const Op& op, unsigned lane) {
  const unsigned bytes = size_of(op.d.type);
  if (op.opcode == Micro::Reduce) return fold_group(op, lane);
  if (op.opcode == Micro::Permute) {
    const std::optional<u64> index = b_.known(arithmetic_.widened(read(op.b, lane)));
    return index ? arithmetic_.low_bytes(read(op.a, *index % op.lanes), bytes) : kNoValue;
  }
  const Lane a = read(op.a, lane);
  const Lane b = op.b.present() ? read(op.b, lane) : a;
  switch (op.opcode) {
    case Micro::Math:
      if (op.lanes > 2) return kNoValue;
      return call_math(static_cast<uop::MathFunction>(op.code), a.value, b.value);
    case Micro::Convert: return arithmetic_.convert(op.d.type, a);
    case Micro::Compare: return b_.compare(arithmetic_.test(op.condition, a, b));
    case Micro::Select: {
      const Test chosen =
          arithmetic_.test(uop::Condition::Ne, read(op.c, lane), {b_.integer(0), Type::U8});
      return b_.select(chosen, arithmetic_.low_bytes(a, bytes), arithmetic_.low_bytes(b, bytes));
    }
    default: return arithmetic_.compute(op.opcode, op.d.type, a, b);
  }
}

// By value, so that the operands need not go through the Machine.
Value Translator::call_math(uop::MathFunction function, Value a, Value b) {
  const std::optional<u64> left = b_.known(a);
  const std::optional<u64> right = b_.known(b);
  if (left && right) return b_.real(uop::apply_to_one(function, *left, *right));
  const Value bits =
      b_.call(reinterpret_cast<const void*>(uop::apply_to_one),
              {b_.integer(static_cast<u64>(function)), b_.unary(Opcode::Bits, Type::F64, a),
               b_.unary(Opcode::Bits, Type::F64, b)});
  return b_.unary(Opcode::Canon, Type::F64, b_.unary(Opcode::FromBits, Type::F64, bits));
}

Value Translator::fold_group(const Op& op, unsigned group) {
  const Type wide = is_float(op.a.type) ? Type::F64 : is_signed(op.a.type) ? Type::I64 : Type::U64;
  Value total = kNoValue;
  for (unsigned lane = 0; lane < op.lanes; ++lane) {
    const std::optional<u64> its_group = b_.known(arithmetic_.widened(read(op.b, lane)));
    if (!its_group) return kNoValue;
    if (*its_group != group) continue;
    const Value member = arithmetic_.widened(read(op.a, lane));
    total = total == kNoValue ? member
                              : arithmetic_.compute(static_cast<Micro>(op.code), wide,
                                                    {total, wide}, {member, wide});
    if (total == kNoValue) return kNoValue;
  }
  if (total != kNoValue) return total;
  return is_float(wide) ? b_.real(0) : b_.integer(0);
}

void Translator::escape(const Op& op) {
  if (!is_pure(op.opcode)) recent_.clear();
  const Form form = info(op.opcode).form;
  if (form == Form::Load || form == Form::Store || form == Form::Host) {
    cells().release({0, machine_.temporaries().end});
  }
  for (const uop::Operand& source : {op.a, op.b, op.c}) {
    if (source.is_cell()) cells().flush(Range::of(source, op.lanes));
  }
  if (op.d.is_cell()) cells().release(Range::of(op.d, op.lanes));
  if (form == Form::Copy) cells().flush(machine_.sweep(op.a, op.source_stride, op.count));
  cells().release(footprints_.written_in_bulk(op));
  if (form == Form::Put || form == Form::PutData || form == Form::Get) {
    cells().flush(Range::of(op.buffer.limit()));
    cells().release(Range::of(op.buffer.cursor()));
  }

  const Value outcome =
      b_.call(reinterpret_cast<const void*>(execute_for_compiled_code),
              {b_.integer(reinterpret_cast<u64>(&host_)), b_.integer(reinterpret_cast<u64>(&op)),
               b_.integer(piece().node->block.steps[op.step].location)});
  if (is_pure(op.opcode)) return;
  b_.guard({Cond::Ne, Type::U64, outcome, b_.integer(0)},
           exit_at(op, Exit::Kind::After, Remedy::None));
}

}  // namespace quintet::jit

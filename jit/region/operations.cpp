// Micro-ops that compute, and the way out to uop::execute for the rare ones.

#include <algorithm>

#include "jit/region/translator.h"
#include "jit/region/vector_forms.h"
#include "uop/arithmetic.h"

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

// With more, one call that works on vectors is quicker than a call for each.
constexpr unsigned kMostLanesByValue = 2;

u64 apply_math(u64 function, u64 a, u64 b) {
  return uop::apply_to_one(static_cast<uop::MathFunction>(function), a, b);
}

u64 compute_real(u64 opcode, u64 a, u64 b) {
  if (static_cast<Micro>(opcode) == Micro::Pow) return uop::power({a}, {b}, 1)[0];
  return uop::compute_real(static_cast<Micro>(opcode), a, b);
}

}  // namespace

Lane Translator::read(uop::Operand operand, unsigned lane) {
  return {read(operand, Chunk{static_cast<u8>(lane), 1}), operand.type};
}

Value Translator::read(uop::Operand operand, Chunk chunk) {
  const Kind kind = chunk.kind_for(operand.type);
  if (operand.is_cell()) return cells().read(chunk.range_in(operand), kind);
  return kind == Kind::Int ? b_.integer(operand.bits)
                           : arithmetic_.splat(kind, operand.type, operand.bits);
}

Value Translator::read_as_lanes(Type type, uop::Operand operand, Chunk chunk) {
  if (operand.is_constant()) {
    return read(uop::constant(type, uop::convert(type, operand.type, operand.bits)), chunk);
  }
  return convert_vector(b_, target_, type, operand.type, read(operand, chunk));
}

void Translator::translate_op(const Op& op) {
  bool done = false;
  switch (info(op.opcode).form) {
    case Form::Load:
    case Form::Store: done = translate_access(op); break;
    case Form::Fill: done = translate_fill(op); break;
    case Form::Copy: done = translate_copy(op); break;
    case Form::Put:
    case Form::PutData:
    case Form::Get: done = translate_buffer_op(op); break;
    case Form::TrapIf:
      for (unsigned lane = 0; lane < op.lanes; ++lane) {
        guard(arithmetic_.test(op.condition, read(op.a, lane), read(op.b, lane)), op, Action::None);
      }
      return;
    default: done = is_pure(op.opcode) && translate_pure(op);
  }
  if (!done) escape(op);
}

bool Translator::translate_pure(const Op& op) {
  Chunks chunks = chunks_of(op, target_);
  std::optional<Steering> steering;
  if (chunks.count != op.lanes && !is_better_by_lanes(op)) steering = steering_of(op);
  if (!steering) chunks = Chunks::single_lanes(op.lanes);
  std::array<Value, uop::kMaxLanes> results{};
  for (const Chunk& chunk : chunks) {
    results[chunk.first] =
        chunk.lanes == 1 ? compute_lane(op, chunk.first) : compute_chunk(op, chunk, *steering);
    if (results[chunk.first] == kNoValue) return false;
  }
  const unsigned packed = chunks.count == op.lanes ? write_packed(op, results) : 0;
  for (const Chunk& chunk : chunks) {
    if (chunk.first >= packed) cells().write(chunk.range_in(op.d), results[chunk.first]);
  }
  return true;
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

// For an op that has a vector form.
bool Translator::is_better_by_lanes(const Op& op) {
  // Only single lanes fold.
  if (op.a.type != op.d.type && !op.b.present() && is_known(op.a, op.lanes)) return true;
  const auto has = [&](Cells::Shape shape) {
    return std::ranges::any_of(std::array{op.a, op.b}, [&](uop::Operand source) {
      return source.is_cell() && cells().shape_of(Range::of(source, op.lanes)) == shape;
    });
  };
  return has(Cells::Shape::Integers) && !has(Cells::Shape::Vector);
}

bool Translator::is_known(uop::Operand operand, unsigned lanes) {
  if (operand.is_constant()) return true;
  for (unsigned lane = 0; lane < lanes; ++lane) {
    if (!cells().is_known(Range::of(operand.lane(lane)))) return false;
  }
  return true;
}

// A vector is permuted by constants, and shifted by one constant that is smaller than its elements.
std::optional<Translator::Steering> Translator::steering_of(const Op& op) {
  Steering steering{};
  if (!is_steered(op.opcode)) return steering;
  if (!is_known(op.b, op.lanes)) return std::nullopt;
  const bool shifts = op.opcode != Micro::Permute;
  for (unsigned lane = 0; lane < op.lanes; ++lane) {
    steering[lane] = *b_.known(arithmetic_.widened(read(op.b, lane))) % (shifts ? 64 : op.lanes);
    if (shifts && (steering[lane] != steering[0] || steering[0] >= 8 * size_of(op.d.type))) {
      return std::nullopt;
    }
  }
  return steering;
}

Value Translator::compute_chunk(const Op& op, Chunk chunk, const Steering& steering) {
  const Type type = op.d.type;
  const Value a = read_as_lanes(type, op.a, chunk);
  switch (op.opcode) {
    case Micro::Convert: return a;
    case Micro::Permute: return permute_vector(b_, a, std::span(steering).first(op.lanes));
    case Micro::Shl:
    case Micro::Shr:
      if (steering[0] == 0) return a;
      return arithmetic_.compute_vector(op.opcode, type, a, b_.integer(steering[0]));
    default:
      return arithmetic_.compute_vector(op.opcode, type, a,
                                        op.b.present() ? read_as_lanes(type, op.b, chunk) : a);
  }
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
      return op.lanes > kMostLanesByValue ? kNoValue
                                          : call_by_value(apply_math, op.code, a.value, b.value);
    case Micro::Convert: return arithmetic_.convert(op.d.type, a);
    case Micro::Compare: return b_.compare(arithmetic_.test(op.condition, a, b));
    case Micro::Select: {
      const Test chosen =
          arithmetic_.test(uop::Condition::Ne, read(op.c, lane), {b_.integer(0), Type::U8});
      return b_.select(chosen, arithmetic_.low_bytes(a, bytes), arithmetic_.low_bytes(b, bytes));
    }
    default: break;
  }
  const Value result = arithmetic_.compute(op.opcode, op.d.type, a, b);
  if (result != kNoValue || !is_float(a.type) || op.lanes > kMostLanesByValue) return result;
  return call_by_value(compute_real, static_cast<u64>(op.opcode), a.value, b.value);
}

// For a function of two floats, whose operands then need not go through the Machine.
Value Translator::call_by_value(u64 (*function)(u64, u64, u64), u64 selector, Value a, Value b) {
  const std::optional<u64> left = b_.known(a);
  const std::optional<u64> right = b_.known(b);
  if (left && right) return b_.real(function(selector, *left, *right));
  const Value bits = b_.call(reinterpret_cast<const void*>(function),
                             {b_.integer(selector), b_.unary(Opcode::Bits, Type::F64, a),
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
           exit_at(op, Exit::Kind::After, Action::None));
}

}  // namespace quintet::jit

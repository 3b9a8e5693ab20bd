// Pure micro-ops, a host vector at a time.

#include <algorithm>
#include <numeric>

#include "jit/region/translator.h"
#include "jit/region/vector_forms.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Range;

bool all_equal(std::span<const u64> values) {
  return std::ranges::adjacent_find(values, std::not_equal_to{}) == values.end();
}

}  // namespace

bool Translator::translate_as_vectors(const Op& op) {
  const Chunks chunks = chunks_of(op, target_);
  if (chunks.count == op.lanes || is_better_by_lanes(op)) return false;
  Results results{};
  for (const Chunk& chunk : chunks) {
    results[chunk.first] =
        chunk.lanes == 1 ? compute_lane(op, chunk.first) : compute_chunk(op, chunks, chunk);
    if (results[chunk.first] == kNoValue) return false;
  }
  for (const Chunk& chunk : chunks) {
    const bool is_packed = chunk.lanes > 1 && chunk.kind_for(op.d.type) == Kind::Int;
    const Value result = results[chunk.first];
    cells().write(chunk.range_in(op.d),
                  is_packed ? b_.unary(Opcode::Bits, Type::F64, result) : result);
  }
  return true;
}

bool Translator::is_better_by_lanes(const Op& op) {
  // Only single lanes fold.
  if (op.a.type != op.d.type && !op.b.present() && is_known(op.a, op.lanes)) return true;
  if (op.opcode == Micro::Math) return false;
  // Filling a vector with one lane is cheap, whatever shape that has.
  if (op.opcode == Micro::Permute) {
    const std::optional<Steering> indices = steering_of(op);
    if (op.lanes > 2 && (!indices || all_equal(std::span(*indices).first(op.lanes)))) return false;
  }
  // Packing floats costs little beside four or more operations on them.
  if (is_float(op.a.type) && op.lanes > 2) return false;
  const auto has = [&](Cells::Shape shape) {
    return std::ranges::any_of(std::array{op.a, op.b}, [&](uop::Operand source) {
      return source.is_cell() &&
             cells().shape_of(Range::of(source, op.lanes), source.type) == shape;
    });
  };
  return has(Cells::Shape::Scalars) && !has(Cells::Shape::Vector);
}

bool Translator::is_known(uop::Operand operand, unsigned lanes) {
  if (operand.is_constant()) return true;
  for (unsigned lane = 0; lane < lanes; ++lane) {
    if (!cells().is_known(Range::of(operand.lane(lane)))) return false;
  }
  return true;
}

// The lanes of b, if they are known, and cut down to their range.
std::optional<Translator::Steering> Translator::steering_of(const Op& op) {
  if (!is_known(op.b, op.lanes)) return std::nullopt;
  Steering steering{};
  for (unsigned lane = 0; lane < op.lanes; ++lane) {
    const Lane given = read(op.b, lane);
    const std::optional<u64> number = b_.known(arithmetic_.widened(given));
    if (!number) return std::nullopt;
    steering[lane] = op.opcode == Micro::Reduce
                         ? *number
                         : *number % (op.opcode == Micro::Permute ? op.lanes : 64);
  }
  return steering;
}

Value Translator::read_as_lanes(const Op& op, Type type, uop::Operand operand, Chunk chunk) {
  if (operand.is_constant()) {
    return vectors_.constant(chunk.vector_for(type), type,
                             uop::convert(type, operand.type, operand.bits));
  }
  if (operand.type != type && is_known(operand.lane(chunk.first), chunk.lanes)) {
    Steering lanes{};
    for (unsigned i = 0; i < chunk.lanes; ++i) {
      lanes[i] = *b_.known(arithmetic_.convert(type, read(operand, chunk.first + i)));
    }
    return vectors_.constant(type, std::span(lanes).first(chunk.lanes));
  }
  const u32 size = chunk.range_in(operand).size();
  if (!std::has_single_bit(size) || size < kFewestVectorBytes || size > target_.cpu.vector_bytes())
    return kNoValue;
  Value lanes = read(operand, chunk);
  if (b_[lanes].kind == Kind::Int) lanes = b_.unary(Opcode::FromBits, Type::F64, lanes);
  const Value exact = vectors_.convert(type, operand.type, lanes, chunk.lanes);
  if (exact != kNoValue || !is_float(operand.type) || is_float(type)) return exact;
  // Negative numbers give 0, and a NaN stays one.
  if (!is_signed(type)) lanes = vectors_.binary_with(Opcode::Max, Type::F64, lanes, 0);
  return to_integers(op, type, lanes, chunk.lanes);
}

// Truncates, and leaves compiled code unless all the lanes are below 2^51. Adding 3 * 2^51 to such
// a number puts it in the low bits of the mantissa.
Value Translator::to_integers(const Op& op, Type type, Value reals, unsigned lanes) {
  if (reals == kNoValue || !assumptions_.ordinary_floats || !b_.may(Optimisation::SmallFloats) ||
      !target_.supports(Opcode::Trunc, b_[reals].kind, Type::F64)) {
    return kNoValue;
  }
  // This overflows for the others, and infinity less itself is a NaN.
  const Value scaled = vectors_.binary_with(Opcode::Mul, Type::F64, reals, uop::as_bits(0x1p973));
  const Value difference = b_.binary(Opcode::Sub, Type::F64, scaled, scaled);
  b_.guard({Cond::Unordered, Type::F64, difference, difference},
           exit_at(op, Exit::Kind::Before, Reason::OddFloat));
  const u64 bias = uop::as_bits(0x1.8p52);
  const Value biased =
      vectors_.binary_with(Opcode::Add, Type::F64, b_.unary(Opcode::Trunc, Type::F64, reals), bias);
  if (size_of(type) == 8) return vectors_.binary_with(Opcode::Sub, Type::U64, biased, bias);
  return vectors_.convert(type, Type::I64, biased, lanes);
}

Value Translator::compute_chunk(const Op& op, const Chunks& chunks, Chunk chunk) {
  if (op.opcode == Micro::Permute) return permute_chunk(op, chunks, chunk);
  if (op.opcode == Micro::Reduce) return reduce_chunk(op, chunks, chunk);
  if (op.opcode == Micro::Shl || op.opcode == Micro::Shr) return shift_chunk(op, chunk);
  if (divides_as_reals(op)) return divide_chunk(op, chunk);
  const Value a = read_as_lanes(op, op.d.type, op.a, chunk);
  if (op.opcode == Micro::Convert) return a;
  const Value b = op.b.present() ? read_as_lanes(op, op.d.type, op.b, chunk) : a;
  return op.opcode == Micro::Math ? call_math(op, a, b)
                                  : arithmetic_.compute_vector(op.opcode, op.d.type, a, b);
}

Value Translator::shift_chunk(const Op& op, Chunk chunk) {
  const Type type = op.d.type;
  const Opcode opcode = *counterpart(op.opcode);
  const Value a = read_as_lanes(op, type, op.a, chunk);
  if (const std::optional<Steering> known = steering_of(op)) {
    const std::span<const u64> counts = std::span(*known).subspan(chunk.first, chunk.lanes);
    if (all_equal(counts)) return vectors_.shift(opcode, type, a, counts.front());
    return vectors_.shift_lanes(opcode, type, a, vectors_.constant(type, counts));
  }
  const Value counts =
      vectors_.binary_with(Opcode::And, type, read_as_lanes(op, type, op.b, chunk), 63);
  return vectors_.shift_lanes(opcode, type, a, counts);
}

// A division by zero gives an infinity or a NaN, and so leaves compiled code.
Value Translator::divide_chunk(const Op& op, Chunk chunk) {
  const Type type = op.d.type;
  const Value a = read_as_lanes(op, type, op.a, chunk);
  const Value b = read_as_lanes(op, type, op.b, chunk);
  const Value dividend = vectors_.convert(Type::F64, type, a, chunk.lanes);
  const Value ratio = vectors_.binary(Opcode::Div, Type::F64, dividend,
                                      vectors_.convert(Type::F64, type, b, chunk.lanes));
  const Value quotient = to_integers(op, type, ratio, chunk.lanes);
  if (op.opcode == Micro::Div) return quotient;
  const Value remainder =
      vectors_.binary(Opcode::Sub, type, a, vectors_.binary(Opcode::Mul, type, quotient, b));
  if (op.opcode == Micro::Rem || !is_signed(type)) return remainder;
  const Value size = arithmetic_.compute_vector(Micro::Abs, type, b, b);
  const Value if_negative =
      vectors_.binary(Opcode::And, type, size, vectors_.shift(Opcode::Shr, type, remainder, 63));
  return vectors_.binary(Opcode::Add, type, remainder, if_negative);
}

// Each chunk of the source is shuffled by itself, and the results are blended.
Value Translator::permute_chunk(const Op& op, const Chunks& chunks, Chunk chunk) {
  const Type type = op.d.type;
  const std::optional<Steering> known = steering_of(op);
  if (!known) return gather_chunk(op, chunks, chunk);
  const std::span<const u64> wanted = std::span(*known).subspan(chunk.first, chunk.lanes);
  const uop::Operand first = op.a.lane(wanted.front());
  if (all_equal(wanted) &&
      (!first.is_cell() || is_float(type) ||
       cells().shape_of(Range::of(first), first.type) == Cells::Shape::Scalars)) {
    return vectors_.splat(chunk.vector_for(type), type,
                          arithmetic_.low_bytes(read(first), size_of(type)));
  }
  Value result = kNoValue;
  for (const Chunk& source : chunks) {
    std::array<u8, uop::kMaxLanes> indices{};
    Steering mask{};
    for (unsigned i = 0; i < chunk.lanes; ++i) {
      const bool is_here = wanted[i] - source.first < source.lanes;
      indices[i] = is_here ? wanted[i] - source.first : i;
      mask[i] = is_here ? ~u64{0} : 0;
    }
    if (mask == Steering{}) continue;
    const unsigned held = size_of(chunk.vector_for(type)) / size_of(type);
    std::iota(indices.begin() + chunk.lanes, indices.end(), chunk.lanes);
    const Value part =
        vectors_.permute(read_as_lanes(op, type, op.a, source), std::span(indices).first(held));
    result = result == kNoValue
                 ? part
                 : vectors_.blend(vectors_.constant(type, std::span(mask).first(chunk.lanes)), part,
                                  result);
    if (result == kNoValue) break;
  }
  return result;
}

// The same for indices that are not known. Each of their upper bits halves the candidates.
Value Translator::gather_chunk(const Op& op, const Chunks& chunks, Chunk chunk) {
  const Type bits = unsigned_type(size_of(op.d.type));
  const Value indices = read_as_lanes(op, bits, op.b, chunk);
  const Value within = vectors_.binary_with(Opcode::And, bits, indices, chunk.lanes - 1);
  Vector<Value> candidates;
  for (const Chunk& source : chunks) {
    candidates.push_back(
        vectors_.permute(bits, read_as_lanes(op, op.d.type, op.a, source), within));
  }
  for (unsigned bit = std::countr_zero(chunk.lanes); candidates.size() > 1; ++bit) {
    const Value is_upper =
        vectors_.binary_with(Opcode::And, bits, vectors_.shift(Opcode::Shr, bits, indices, bit), 1);
    const Value is_lower = vectors_.binary_with(Opcode::Sub, bits, is_upper, 1);
    for (size_t i = 0; i < candidates.size(); i += 2)
      candidates[i / 2] = vectors_.blend(is_lower, candidates[i], candidates[i + 1]);
    candidates.resize(candidates.size() / 2);
  }
  return candidates.front();
}

// For all the lanes in one group. The total is put among zeros by ops that a reader of it sees
// through.
Value Translator::reduce_chunk(const Op& op, const Chunks& chunks, Chunk chunk) {
  const Type type = op.d.type;
  const std::optional<Steering> groups = steering_of(op);
  if (!groups || !all_equal(std::span(*groups).first(op.lanes)) ||
      chunk.kind_for(type) == Kind::Int)
    return kNoValue;
  const u64 lane = groups->front() - chunk.first;
  if (lane >= chunk.lanes) return vectors_.constant(chunk.kind_for(type), type, 0);

  const Opcode fold = *counterpart(static_cast<Micro>(op.code));
  Value total = kNoValue;
  for (const Chunk& source : chunks) {
    const Value part = read_as_lanes(op, type, op.a, source);
    total = source.first == 0 ? part : vectors_.binary(fold, type, total, part);
  }
  total = vectors_.reduce(fold, type, total);
  if (total == kNoValue) return kNoValue;
  const u64 offset = lane * size_of(type);
  if (is_float(type)) {
    total = b_.unary(Opcode::Canon, type, total);
  } else {
    const Value word = b_.binary_with(
        Opcode::Shl, Type::U64, b_.extend(unsigned_type(size_of(type)), total), 8 * (offset % 8));
    total = b_.unary(Opcode::FromBits, Type::F64, word);
  }
  for (unsigned size = 8; size < chunk.lanes * size_of(type); size *= 2) {
    const Value zeros = vectors_.constant(vector_of(size), type, 0);
    total = (offset & size) != 0 ? b_.concat(zeros, total) : b_.concat(total, zeros);
  }
  return total;
}

}  // namespace quintet::jit

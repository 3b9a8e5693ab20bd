// Micro-ops that reach host memory.

#include "jit/region/translator.h"
#include "uop/arithmetic.h"
#include "uop/bulk.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Range;

// Up to this many bytes are moved with no look at the clock.
constexpr u32 kLargestDirectMove = 1024;
constexpr u32 kLargestInlinePut = 64;

// The bytes that a buffer op moves, if they are few and fixed; otherwise 0.
u32 inline_size(const uop::Op& op) {
  u64 size = 0;
  if (op.opcode == Micro::Get) size = size_of(op.d.type);
  if (op.opcode == Micro::Put && op.b.is_constant() && op.b.bits <= 8)
    size = op.b.bits * size_of(op.a.type);
  if (op.opcode == Micro::PutData && op.count == 1) size = op.element_size;
  return size <= kLargestInlinePut ? static_cast<u32>(size) : 0;
}

// The largest plain integer that fits.
Type piece_within(u32 bytes) { return carrier(Kind::Int, std::bit_floor(std::min(bytes, 8U))); }

bool has_been_short(Range sizes) { return !sizes.empty() && sizes.end <= kLargestDirectMove / 2; }

u64 fill_bytes(u8* to, u64 size, u64 value, u64 count) {
  uop::fill(to, static_cast<unsigned>(size), value, count);
  return 0;
}

u64 move_bytes(u8* to, const u8* from, u64 size) {
  if (size != 0) std::memmove(to, from, size);
  return 0;
}

}  // namespace

// Takes `size` bytes at the cursor. The first op of a run checks for them all: if they do not fit,
// the interpreter finds the one that traps.
Address Translator::claim(const Op& op, u32 size) {
  const Range cursor = Range::of(op.buffer.cursor());
  if (claim_.left == 0) {
    const Range both = cursor.hull(Range::of(op.buffer.limit()));
    claim_ = {cells().read(cursor, Kind::Int)};
    for (const Op* next = &op; next != piece().node->block.ops.data() + piece().op_count; ++next) {
      const bool shares = inline_size(*next) != 0 && next->buffer.offset == op.buffer.offset;
      if (shares) claim_.left += inline_size(*next);
      if (!b_.may(Optimisation::SharedClaims)) break;
      if (!shares && !is_pure(next->opcode) && next->opcode != Micro::TrapIf) break;
      if (next->d.is_cell() && Range::of(next->d, next->lanes).overlaps(both)) break;
    }
    // Signed, since a buffer with no room may be at address 0.
    const Value last_start =
        b_.binary_with(Opcode::Sub, Type::U64, read(op.buffer.limit()).value, claim_.left);
    guard({Cond::NotLe, Type::I64, claim_.start, last_start}, op, Reason::Check);
  }
  claim_.left -= size;
  return {claim_.start, static_cast<i32>(std::exchange(claim_.used, claim_.used + size))};
}

bool Translator::translate_buffer_op(const Op& op) {
  const u32 size = inline_size(op);
  if (size == 0) return op.opcode == Micro::Put && translate_long_put(op);
  Address at = claim(op, size);
  Value got = kNoValue;
  if (op.opcode == Micro::Get) got = b_.load(Kind::Int, carrier(Kind::Int, size), at);
  for (u32 done = 0; done < size && op.opcode != Micro::Get;) {
    const bool literal = op.opcode == Micro::PutData;
    const Type type = literal ? piece_within(size - done) : op.a.type;
    b_.store(type, at,
             literal ? b_.integer(read_as(type, static_cast<const u8*>(op.data) + done))
                     : read(op.a).value);
    at.displacement += static_cast<i32>(size_of(type));
    done += size_of(type);
  }
  cells().write(Range::of(op.buffer.cursor()),
                b_.binary_with(Opcode::Add, Type::U64, claim_.start, claim_.used));
  if (got != kNoValue) cells().write(Range::of(op.d), got);
  return true;
}

// For a count that is too large to write out, or is not fixed.
bool Translator::translate_long_put(const Op& op) {
  const u32 size = size_of(op.a.type);
  if (op.b.is_cell() ? !has_been_short(piece().node->profile_of(op).ranges.front())
                     : op.b.bits * size > kLargestDirectMove) {
    return false;
  }
  const Value count = arithmetic_.widened(read(op.b));
  const Value cursor = read(op.buffer.cursor()).value;
  const Value end = b_.binary(Opcode::Add, Type::U64, cursor,
                              b_.binary_with(Opcode::Mul, Type::U64, count, size));
  guard({Cond::NotLe, Type::U32, count, b_.integer(kLargestDirectMove / size)}, op, Reason::Size);
  guard({Cond::NotLe, Type::U64, end, read(op.buffer.limit()).value}, op, Reason::Check);
  count_call(op, "fill");
  b_.call(reinterpret_cast<const void*>(fill_bytes),
          {cursor, b_.integer(size), read(op.a).value, count});
  cells().write(Range::of(op.buffer.cursor()), end);
  return true;
}

// Sizes within a factor of two are covered by the same few moves from each end.
bool Translator::translate_copy_bytes(const Op& op) {
  constexpr u32 kMostMovesFromEachEnd = 4;
  const Range sizes = piece().node->profile_of(op).ranges.front();
  if (!has_been_short(sizes)) return false;
  const Value to = read(op.a).value;
  const Value from = read(op.b).value;
  const Value size = arithmetic_.widened(read(op.c));
  const u32 least = std::bit_floor(sizes.begin);
  const u32 step = std::min(least, target_.cpu.vector_bytes());
  if (least == 0 || sizes.end - 1 > 2 * least || least > kMostMovesFromEachEnd * step ||
      !b_.may(Optimisation::InlineCopies)) {
    guard({Cond::NotLe, Type::U32, size, b_.integer(kLargestDirectMove)}, op, Reason::Size);
    count_call(op, "copy");
    b_.call(reinterpret_cast<const void*>(move_bytes), {to, from, size});
    return true;
  }
  const bool is_exact = sizes.end - 1 == least;
  guard(is_outside(size, {least, is_exact ? least : 2 * least}), op, Reason::Size);
  const Kind kind = step > 8 ? vector_of(step) : Kind::Int;
  Vector<std::pair<Address, Value>> moves;
  for (i32 done = 0; done < static_cast<i32>(least); done += static_cast<i32>(step)) {
    moves.push_back({{to, done}, b_.load(kind, carrier(kind, step), {from, done})});
    const i32 back = -done - static_cast<i32>(step);
    if (!is_exact)
      moves.push_back({{to, back, size}, b_.load(kind, carrier(kind, step), {from, back, size})});
  }
  for (const auto& move : moves) b_.store(carrier(kind, step), move.first, move.second);
  return true;
}

}  // namespace quintet::jit

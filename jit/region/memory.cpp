// Micro-ops that reach guest memory by address, or a host buffer.

#include "jit/region/translator.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Range;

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

// Bytes of a Load or Store that move as one value.
struct Part {
  u32 offset;
  u32 size;
  Kind kind;

  Range within(uop::Operand cell) const {
    return {cell.offset() + offset, cell.offset() + offset + size};
  }
};
using Parts = Vector<Part>;

Parts parts_of(const uop::Op& op, Type type, const Target& target) {
  Parts parts;
  const u32 size = op.lanes * size_of(type);
  if (type == Type::U24 && op.lanes > 2 && !op.b.is_constant()) {
    // Each lane would take two moves.
    for (u32 done = 0; done < size; done += parts.back().size) {
      parts.push_back({done, size_of(piece_within(size - done)), Kind::Int});
    }
    return parts;
  }
  for (const Chunk& chunk : chunks_of(op, target)) {
    parts.push_back(
        {chunk.first * size_of(type), chunk.lanes * size_of(type), chunk.kind_for(type)});
  }
  return parts;
}

}  // namespace

// Where a loop steps a pointer, the range check can vouch for its spare byte too, and save a mask.
Value Translator::index_of(const Op& op, u64 largest_allowed) {
  const Lane pointer = read(op.a);
  const Inst& made = b_[pointer.value];
  const bool stepped = made.opcode == Opcode::Phi || made.opcode == Opcode::Add;
  const bool is_checked =
      pointer.type == Type::U24 && made.ones <= low_bits(32) && largest_allowed <= low_bits(24);
  return assumptions_.steady_pointers && stepped && is_checked ? pointer.value
                                                               : arithmetic_.widened(pointer);
}

std::optional<Address> Translator::checked_address(const Op& op, u32 size) {
  const Window& window = footprints_.window(op);
  const i64 lowest = i64{window.range.begin} - op.displacement;
  const i64 highest = i64{window.range.end} - size - op.displacement;
  const i64 first = lowest <= 0 ? 0 : (lowest + op.scale - 1) / op.scale;
  if (highest < 0 || highest / op.scale < first) return std::nullopt;

  const Value index = index_of(op, highest / op.scale);
  const Value past_first = b_.binary_with(Opcode::Sub, Type::U32, index, first);
  guard({Cond::NotLe, Type::U32, past_first, b_.integer(highest / op.scale - first)}, op,
        Action::Recompile);

  const auto displacement = static_cast<i32>(op.displacement);
  if (window.checked != 0) {
    const Value shadow = b_.integer(reinterpret_cast<u64>(machine_.shadow()));
    for (u32 done = 0; done < size;) {
      const Type type = piece_within(size - done);
      const Value watches = b_.load(
          Kind::Int, type, {shadow, displacement + static_cast<i32>(done), index, op.scale});
      const Value hazards = b_.integer(wrap(type, window.checked * (~u64{0} / 0xFF)));
      guard({Cond::AnyBits, size_of(type) == 8 ? Type::U64 : Type::U32, watches, hazards}, op,
            Action::Recompile);
      done += size_of(type);
    }
  }
  return Address{b_.base(), displacement, index, op.scale};
}

bool Translator::translate_access(const Op& op) {
  const bool stores = op.opcode == Micro::Store;
  const Type type = stores ? op.b.type : op.d.type;
  const Window& window = footprints_.window(op);
  const u32 size = op.lanes * size_of(type);
  const std::optional<Address> address =
      window.range.empty() ? std::nullopt : checked_address(op, size);
  if (!address) return false;

  // At a known address it is just a cell.
  uop::Operand cell;
  if (const std::optional<u64> index = b_.known(address->index); index && window.checked == 0) {
    const u64 at = *index * op.scale + op.displacement;
    if (at >= window.range.begin && at + size <= window.range.end)
      cell = uop::cell(type, static_cast<u32>(at));
  }
  const Parts parts = parts_of(op, type, target_);
  if (!stores && !cell.present()) cells().flush(window.range);
  const auto address_of = [&](const Part& part) {
    return Address{address->base, address->displacement + static_cast<i32>(part.offset),
                   address->index, op.scale};
  };
  Vector<Value> values;
  for (const Part& part : parts) {
    const uop::Operand source = stores ? op.b : cell;
    values.push_back(source.is_cell() ? cells().read(part.within(source), part.kind)
                     : source.is_constant()
                         ? read(source, Chunk{0, static_cast<u8>(part.size / size_of(type))})
                         : load(address_of(part), part.kind, part.size, window));
  }
  if (stores && cell.present()) recent_.clear();
  for (size_t i = 0; i < parts.size(); ++i) {
    if (stores && !cell.present()) {
      store(address_of(parts[i]), values[i], parts[i].size, window);
    } else {
      cells().write(parts[i].within(stores ? cell : op.d), values[i]);
    }
  }
  return true;
}

// Only where no cell is written: then nothing but a Store or a bulk op can change the bytes.
void Translator::remember(const Recent& recent) {
  constexpr size_t kMostRecent = 16;
  if ((machine_.watches(recent.window) & uop::kWritten) != 0) return;
  if (recent_.size() == kMostRecent) recent_.erase(recent_.begin());
  recent_.push_back(recent);
}

Value Translator::load(Address from, Kind kind, u32 size, const Window& window) {
  for (const Recent& recent : recent_) {
    if (recent.address == from && recent.size == size && b_[recent.value].kind == kind)
      return recent.value;
  }
  const Value value = b_.load(kind, carrier(kind, size), from);
  remember({from, size, value, window.range});
  return value;
}

void Translator::store(Address to, Value value, u32 size, const Window& window) {
  cells().release(window.range);
  std::erase_if(recent_, [&](const Recent& recent) {
    if (recent.address.index != to.index || recent.address.scale != to.scale) {
      return recent.window.overlaps(window.range);
    }
    const i64 distance = i64{recent.address.displacement} - to.displacement;
    return distance < size && -distance < recent.size;
  });
  b_.store(carrier(b_[value].kind, size), to, value);
  remember({to, size, value, window.range});
}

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
      if (!shares && !is_pure(next->opcode) && next->opcode != Micro::TrapIf) break;
      if (next->d.is_cell() && Range::of(next->d, next->lanes).overlaps(both)) break;
    }
    // Signed, since a buffer with no room may be at address 0.
    const Value last_start =
        b_.binary_with(Opcode::Sub, Type::U64, read(op.buffer.limit()).value, claim_.left);
    guard({Cond::NotLe, Type::I64, claim_.start, last_start}, op, Action::None);
  }
  claim_.left -= size;
  return {claim_.start, static_cast<i32>(std::exchange(claim_.used, claim_.used + size))};
}

bool Translator::translate_buffer_op(const Op& op) {
  const u32 size = inline_size(op);
  if (size == 0) return false;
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

}  // namespace quintet::jit

// Micro-ops that reach guest memory by address, or a cell by its index.

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Range;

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

Parts parts_of(const uop::Op& op, Type type, const Chunks& chunks) {
  Parts parts;
  const u32 size = op.lanes * size_of(type);
  if (type == Type::U24 && op.lanes > 2 && !op.b.is_constant()) {
    // Each lane would take two moves.
    for (u32 done = 0; done < size; done += parts.back().size) {
      parts.push_back({done, std::bit_floor(std::min(size - done, 8U)), Kind::Int});
    }
    return parts;
  }
  for (const Chunk& chunk : chunks) {
    parts.push_back(
        {chunk.first * size_of(type), chunk.lanes * size_of(type), chunk.kind_for(type)});
  }
  return parts;
}

}  // namespace

void Translator::translate_access(const Op& op) {
  const Window& window = footprints_.window(op);
  const Vector<Span> spans = spans_of(op);
  if (spans.empty()) return call_execute(op);
  if (window.guest_share == 0) {
    const Address address = checked_address(op, spans);
    if (window.checked != 0) check_shadow(op, address);
    return move_at(op, address);
  }
  // The op serves both memory and a device.
  const Value index = arithmetic_.widened(read(op.a));
  Value inside = b_.integer(0);
  for (const Span span : spans) {
    inside =
        b_.binary(Opcode::Or, Type::U32, inside, b_.compare(opposite(is_outside(index, span))));
  }
  either(
      {Cond::Eq, Type::U32, inside, b_.integer(0)}, window.guest_share, [&] { call_execute(op); },
      [&] {
        move_at(op, {b_.base(), static_cast<i32>(op.displacement), index, op.scale});
      });
}

// The address is known to lie in the op's window.
void Translator::move_at(const Op& op, Address address) {
  const bool stores = op.opcode == Micro::Store;
  const Type type = stores ? op.b.type : op.d.type;
  const Window& window = footprints_.window(op);
  // At a known address it is just a cell.
  uop::Operand cell;
  if (const std::optional<u64> index = b_.known(address.index); index && window.checked == 0) {
    const u64 at = *index * op.scale + address.displacement;
    for (const Range range : window.ranges.ranges()) {
      if (at >= range.begin && at + op.access_size() <= range.end)
        cell = uop::cell(type, static_cast<u32>(at));
    }
  }
  const bool by_lanes = !stores && follows_narrow_stores(op, address);
  const Parts parts =
      parts_of(op, type, by_lanes ? Chunks::single_lanes(op.lanes) : chunks_of(op, target_));
  if (!stores && !cell.present()) {
    for (const Range range : window.ranges.ranges()) {
      cells().flush(range);
      indexed_reads_.add(range);
    }
  }
  const auto address_of = [&](const Part& part) {
    return Address{address.base, address.displacement + static_cast<i32>(part.offset),
                   address.index, op.scale};
  };
  Vector<Value> values;
  for (const Part& part : parts) {
    const uop::Operand source = stores ? op.b : cell;
    values.push_back(source.is_cell() ? cells().read(part.within(source), part.kind)
                     : source.is_constant()
                         ? read(source, Chunk{0, static_cast<u8>(part.size / size_of(type))})
                         : load(address_of(part), part.kind, part.size, window));
  }
  if (stores && cell.present()) state_.recent.clear();
  for (size_t i = 0; i < parts.size(); ++i) {
    if (stores && !cell.present()) {
      store(address_of(parts[i]), values[i], parts[i].size, window);
    } else {
      cells().write(parts[i].within(stores ? cell : op.d), values[i]);
    }
  }
}

void Translator::remember(const Recent& recent) {
  constexpr size_t kMostRecent = 16;
  if (!b_.may(Optimisation::LoadForwarding)) return;
  if (state_.recent.size() == kMostRecent) state_.recent.erase(state_.recent.begin());
  state_.recent.push_back(recent);
}

// A cell that the op has written by name may be what a pointer reached.
void Translator::forget_overwritten(const Op& op) {
  if (state_.recent.empty() || !op.d.is_cell()) return;
  const Range written = Range::of(op.d, op.lanes).hull(footprints_.written_in_bulk(op));
  std::erase_if(state_.recent,
                [&](const Recent& recent) { return recent.window.overlaps(written); });
}

// Whether single lanes of what the op loads have just been stored. A wide load would wait for those
// stores to reach the cache.
bool Translator::follows_narrow_stores(const Op& op, Address from) const {
  return std::ranges::any_of(state_.recent, [&](const Recent& recent) {
    const i64 offset = i64{recent.address.displacement} - from.displacement;
    return recent.is_store && recent.address.index == from.index &&
           recent.address.scale == from.scale && recent.size == size_of(op.d.type) && offset >= 0 &&
           offset < op.access_size();
  });
}

Value Translator::load(Address from, Kind kind, u32 size, const Window& window) {
  for (const Recent& recent : state_.recent) {
    if (recent.address == from && recent.size == size && b_[recent.value].kind == kind)
      return recent.value;
  }
  const Value value = b_.load(kind, carrier(kind, size), from);
  remember({from, size, value, window.ranges.hull(), false});
  return value;
}

void Translator::store(Address to, Value value, u32 size, const Window& window) {
  for (const Range range : window.ranges.ranges()) cells().release(range);
  std::erase_if(state_.recent, [&](const Recent& recent) {
    if (recent.address.index != to.index || recent.address.scale != to.scale) {
      return recent.window.overlaps(window.ranges.hull());
    }
    const i64 distance = i64{recent.address.displacement} - to.displacement;
    return distance < size && -distance < recent.size;
  });
  b_.store(carrier(b_[value].kind, size), to, value);
  remember({to, size, value, window.ranges.hull(), true});
}

void Translator::translate_cell_array(const Op& op) {
  const bool loads = op.opcode == Micro::LoadCell;
  const Type type = loads ? op.a.type : op.d.type;
  const u32 first = op.cell_array().begin;
  const Value last = b_.integer(op.count - 1);
  const Value given = arithmetic_.widened(read(op.b));
  const Value index = b_.select({Cond::Le, Type::U64, given, last}, given, last);
  const Value stored = loads ? kNoValue : arithmetic_.low_bytes(read(op.a), size_of(type));
  if (const std::optional<u64> known = b_.known(index)) {
    const uop::Operand cell = uop::cell(type, first + static_cast<u32>(*known) * op.source_stride);
    return cells().write(Range::of(loads ? op.d : cell),
                         loads ? arithmetic_.convert(op.d.type, read(cell)) : stored);
  }
  const bool scales = std::has_single_bit(op.source_stride) && op.source_stride <= 8;
  const Address address{
      b_.base(), static_cast<i32>(first),
      scales ? index : b_.binary_with(Opcode::Mul, Type::U64, index, op.source_stride),
      static_cast<u8>(scales ? op.source_stride : 1)};
  if (loads) {
    cells().flush(op.cell_array());
    indexed_reads_.add(op.cell_array());
    return cells().write(Range::of(op.d), b_.load(Kind::Int, type, address, true));
  }
  cells().release(op.cell_array());
  b_.store(type, address, stored);
}

}  // namespace quintet::jit

#include "jit/region/cells.h"

#include <algorithm>
#include <bit>

#include "jit/ir/vector_ops.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using uop::Range;

// Every side exit writes the dirty slots, so their number multiplies the size of the code.
constexpr size_t kMostSlots = 48;

auto first_overlap(auto& slots, Range range) {
  return std::ranges::find_if(slots,
                              [&](const Cells::Slot& slot) { return slot.range.overlaps(range); });
}

}  // namespace

Type carrier(Kind kind, u32 size) { return kind != Kind::Int ? Type::F64 : unsigned_type(size); }

bool Cells::is_constant(Range range) const {
  return b_->may(Optimisation::ConstantMemory) && range.end <= machine_->memory_size() &&
         (machine_->watches(range) & uop::kWritten) == 0 && !region_->stored.overlaps(range);
}

bool Cells::is_known(Range range) const {
  const auto first = first_overlap(slots_, range);
  if (first == slots_.end()) return is_constant(range);
  return first->range.contains(range) && b_->known(first->value);
}

Value Cells::value_of(const Slot& slot) const {
  return slot.lazy ? b_->unary(Opcode::Canon, Type::F64, slot.value) : slot.value;
}

Value Cells::bits_of(const Slot& slot) const {
  return slot.kind == Kind::Int ? slot.value : b_->unary(Opcode::Bits, Type::F64, value_of(slot));
}

Value Cells::from_memory(Range range, Kind kind) {
  const Type type = carrier(kind, range.size());
  if (!is_constant(range)) {
    return b_->load(kind, type, {b_->base(), static_cast<i32>(range.begin)}, true);
  }
  machine_->watch(range, uop::kFolded);
  region_->folded.add(range);
  const u8* const bytes = machine_->bytes() + range.begin;
  if (is_vector(kind)) return b_->vector({bytes, range.size()});
  return kind == Kind::Real ? b_->real(read_as(type, bytes)) : b_->integer(read_as(type, bytes));
}

Value Cells::inserted(Value whole, Value part, u32 offset, u32 size) {
  const u64 mask = low_bits(8 * size);
  const Value moved = b_->binary_with(
      Opcode::Shl, Type::U64, b_->binary_with(Opcode::And, Type::U64, part, mask), 8 * offset);
  return b_->binary(Opcode::Or, Type::U64,
                    b_->binary_with(Opcode::And, Type::U64, whole, ~(mask << 8 * offset)), moved);
}

// Shifts and masks are far quicker than a load that must wait for several stores.
Value Cells::from_pieces(Range range) {
  u32 covered = 0;
  for (const Slot& slot : slots_) {
    if (slot.range.contains(range)) {
      return b_->binary_with(Opcode::Shr, Type::U64, bits_of(slot),
                             8 * (range.begin - slot.range.begin));
    }
    if (slot.range.overlaps(range)) {
      covered += std::min(slot.range.end, range.end) - std::max(slot.range.begin, range.begin);
    }
  }
  Value whole = covered == range.size() ? b_->integer(0) : from_memory(range, Kind::Int);
  for (const Slot& slot : slots_) {
    if (!slot.range.overlaps(range)) continue;
    const Range both{std::max(slot.range.begin, range.begin), std::min(slot.range.end, range.end)};
    const Value part =
        b_->binary_with(Opcode::Shr, Type::U64, bits_of(slot), 8 * (both.begin - slot.range.begin));
    whole = inserted(whole, part, both.begin - range.begin, both.size());
  }
  return whole;
}

// Halves the vector down to the range. kNoValue if the range lies across a cut.
Value Cells::from_vector(const Slot& slot, Range range, Kind kind) {
  Value part = value_of(slot);
  u32 offset = range.begin - slot.range.begin;
  for (u32 size = slot.range.size() / 2; size >= size_of(kind); size /= 2) {
    if (offset < size && offset + range.size() > size) return kNoValue;
    part = b_->half(part, offset >= size);
    offset %= size;
  }
  if (kind != Kind::Int) return part;
  return b_->binary_with(Opcode::Shr, Type::U64, b_->unary(Opcode::Bits, Type::F64, part),
                         8 * offset);
}

// For a range that slots reach into, though none fits it. kNoValue if it is to be loaded afresh.
Value Cells::from_overlap(Range range, Kind kind) {
  bool dirty = false;
  bool in_vector = false;
  for (const Slot& slot : slots_) {
    if (!slot.range.overlaps(range)) continue;
    dirty |= slot.dirty;
    in_vector |= is_vector(slot.kind);
    if (!is_vector(slot.kind) || !slot.range.contains(range)) continue;
    if (const Value part = from_vector(slot, range, kind)) return part;
  }
  if (is_vector(kind) && !dirty) {
    release(range);
    return kNoValue;
  }
  if (is_vector(kind)) {
    const u32 middle = range.begin + range.size() / 2;
    const Kind half = vector_of(range.size() / 2);
    const Value low = read({range.begin, middle}, half);
    return b_->concat(low, read({middle, range.end}, half));
  }
  if (in_vector) {
    flush(range);
    return from_memory(range, kind);
  }
  const Value bits = from_pieces(range);
  return kind == Kind::Real ? b_->unary(Opcode::FromBits, Type::F64, bits) : bits;
}

Cells::Shape Cells::shape_of(Range range, Type type) const {
  u32 in_scalars = 0;
  u32 in_vectors = 0;
  for (const Slot& slot : slots_) {
    if (!slot.dirty || !slot.range.overlaps(range)) continue;
    if ((*b_)[slot.value].opcode == Opcode::Const) continue;
    (slot.range.size() <= size_of(type) ? in_scalars : in_vectors) += slot.range.size();
  }
  if (in_scalars > in_vectors) return Shape::Scalars;
  return in_vectors != 0 ? Shape::Vector : Shape::Unknown;
}

Value Cells::read(Range range, Kind kind) {
  const auto first = first_overlap(slots_, range);
  if (first != slots_.end()) {
    if (first->range == range && first->kind == kind) return value_of(*first);
    if (const Value made = from_overlap(range, kind)) return made;
  }
  has_temporaries_ |= range.begin >= machine_->temporaries().begin;
  const Value value = from_memory(range, kind);
  if ((*b_)[value].opcode != Opcode::Const) slots_.push_back({range, value, kind});
  return value;
}

Value Cells::read_like(const Slot& model, size_t likely_index) {
  const bool is_there = likely_index < slots_.size() && slots_[likely_index].range == model.range &&
                        slots_[likely_index].kind == model.kind;
  return is_there ? value_of(slots_[likely_index]) : read(model.range, model.kind);
}

// Leaves the lower half in the slot, and adds one for the upper.
void Cells::halve(size_t index) {
  const Slot whole = slots_[index];
  const u32 size = whole.range.size() / 2;
  const auto half = [&](bool upper) -> Slot {
    const u32 begin = whole.range.begin + (upper ? size : 0);
    if (is_vector(whole.kind))
      return {
          {begin, begin + size}, b_->half(whole.value, upper), vector_of(size), true, whole.lazy};
    const Value bits =
        b_->binary_with(Opcode::Shr, Type::U64, bits_of(whole), upper ? 8 * size : 0);
    return {{begin, begin + size}, bits, Kind::Int, true};
  };
  slots_[index] = half(false);
  slots_.push_back(half(true));
}

// Halves the written vectors that the range cuts into, so that what is left of them need not be
// stored. The halves cost nothing unless they are used. A Real's lanes are parted too, so that a
// new one does not depend on the others.
void Cells::split_vectors_around(Range range) {
  const auto is_cut = [&](const Slot& slot) {
    return slot.dirty && slot.range.overlaps(range) && !range.contains(slot.range);
  };
  for (size_t i = 0; i < slots_.size(); ++i) {
    while (is_cut(slots_[i]) && is_vector(slots_[i].kind)) halve(i);
    const bool is_lane = std::has_single_bit(range.size()) && slots_[i].range.contains(range) &&
                         (range.begin - slots_[i].range.begin) % range.size() == 0;
    if (!is_lane || slots_[i].kind != Kind::Real) continue;
    for (size_t at = i; is_cut(slots_[at]);) {
      halve(at);
      if (!slots_[at].range.overlaps(range)) at = slots_.size() - 1;
    }
  }
}

void Cells::write(Range range, Value value) {
  has_temporaries_ |= range.begin >= machine_->temporaries().begin;
  const Inst inst = (*b_)[value];
  const bool lazy = inst.opcode == Opcode::Canon && b_->may(Optimisation::LazyNans);
  const Slot written{range, lazy ? inst.args[0] : value, inst.kind, true, lazy};
  const auto first = first_overlap(slots_, range);
  if (first == slots_.end()) return slots_.push_back(written);
  if (first->range == range) {
    *first = written;
    return;
  }
  split_vectors_around(range);
  std::erase_if(slots_, [&](const Slot& slot) { return range.contains(slot.range); });
  for (Slot& slot : slots_) {
    if (!slot.dirty || is_vector(slot.kind) || !slot.range.contains(range)) continue;
    const Value bits = inserted(bits_of(slot), value, range.begin - slot.range.begin, range.size());
    slot.value = slot.kind == Kind::Int ? bits : b_->unary(Opcode::FromBits, Type::F64, bits);
    slot.lazy = false;
    return;
  }
  release(range);
  slots_.push_back(written);
}

void Cells::store(Slot& slot) {
  if (!std::exchange(slot.dirty, false)) return;
  b_->store(carrier(slot.kind, slot.range.size()), {b_->base(), static_cast<i32>(slot.range.begin)},
            value_of(slot));
}

void Cells::flush(Range range) {
  for (Slot& slot : slots_) {
    if (slot.range.overlaps(range)) store(slot);
  }
}

void Cells::release(Range range) {
  if (range.empty()) return;
  flush(range);
  discard(range);
}

void Cells::discard(Range range) {
  std::erase_if(slots_, [&](const Slot& slot) { return slot.range.overlaps(range); });
}

void Cells::tidy() {
  if (std::exchange(has_temporaries_, false)) discard(machine_->temporaries());
  while (slots_.size() > kMostSlots) release(slots_.front().range);
}

void Cells::flush_all_but(const Vector<Slot>& kept) {
  for (size_t i = 0; i < slots_.size(); ++i) {
    Slot& slot = slots_[i];
    const auto covers = [&](const Slot& other) {
      return other.dirty && other.range.contains(slot.range);
    };
    if (!slot.dirty || (i < kept.size() && covers(kept[i]))) continue;
    if (std::ranges::none_of(kept, covers)) store(slot);
  }
}

Vector<SideExit::Write> Cells::snapshot() const {
  Vector<SideExit::Write> writes;
  writes.reserve(slots_.size() + 1);
  for (const Slot& slot : slots_) {
    if (!slot.dirty) continue;
    writes.push_back({slot.value, slot.range.begin, static_cast<u8>(slot.range.size()), slot.lazy});
  }
  return writes;
}

}  // namespace quintet::jit

// Where paths meet. Each side is made to hold the same cells, and phis join what differs.

#include <algorithm>

#include "jit/region/translator.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using Slot = Cells::Slot;

constexpr float kColdShare = 1.0F / 32;

// Its phi keeps the upper half clear, as 32-bit arithmetic does anyway, and so can be an index.
bool is_word(const Slot& slot) {
  return slot.kind == Kind::Int && (slot.range.size() == 3 || slot.range.size() == 4);
}

bool any_overlaps(const Vector<Slot>& slots, uop::Range range) {
  return std::ranges::any_of(slots, [&](const Slot& slot) { return slot.range.overlaps(range); });
}

// What one side has written is carried through the join, which keeps stores out of short arms.
void add_dirty_slots(Vector<Slot>& shape, const Vector<Slot>& side) {
  for (size_t i = 0; i < side.size(); ++i) {
    if (!side[i].dirty) continue;
    if (i < shape.size() && shape[i].range == side[i].range) {
      shape[i].dirty = true;
      continue;
    }
    for (Slot& held : shape) held.dirty |= held.range.contains(side[i].range);
    if (!any_overlaps(shape, side[i].range)) shape.push_back(side[i]);
  }
}

}  // namespace

// Whether Canon would leave the value as it is.
bool Translator::has_no_odd_nan(Value value) const {
  const Inst& inst = b_[value];
  if (const std::optional<u64> bits = b_.known(value))
    return uop::canonical(uop::as_real(*bits)) == *bits;
  return inst.opcode == Opcode::Canon || inst.opcode == Opcode::ToReal;
}

void Translator::enter_loops_around(u32 loop) {
  enclosing_.clear();
  for (; loop != Region::kNone; loop = region_.loops[loop].parent) enclosing_.push_back(loop);
  std::ranges::reverse(enclosing_);
  Vector<BlockId> preheaders;
  for (const u32 around : enclosing_) preheaders.push_back(loops_[around].preheader);
  b_.set_preheaders(preheaders);
}

// The likeliest side sets the shape, so that a cold path cannot cost the hot one its registers.
void Translator::merge(Vector<Arrival>& arrivals, float frequency) {
  if (arrivals.size() == 1) {
    state_ = std::move(arrivals.front().state);
    return b_.enter(arrivals.front().block);
  }
  std::iter_swap(arrivals.begin(), std::ranges::max_element(arrivals, {}, &Arrival::frequency));
  state_ = arrivals.front().state;

  std::erase_if(state_.recent, [&](const Recent& recent) {
    return std::ranges::any_of(arrivals, [&](const Arrival& side) {
      return std::ranges::find(side.state.recent, recent) == side.state.recent.end();
    });
  });

  Vector<Slot> shape = cells().slots();
  for (size_t side = 1; side < arrivals.size(); ++side) {
    if (arrivals[side].frequency < kColdShare * frequency) continue;
    add_dirty_slots(shape, arrivals[side].state.cells.slots());
  }

  const BlockId join = b_.add_block(frequency);
  // A row for each slot and one for fuel; a column for each side.
  Vector<Value> inputs((shape.size() + 1) * arrivals.size());
  const auto row = [&](size_t i) {
    return std::span(inputs).subspan(i * arrivals.size(), arrivals.size());
  };
  for (size_t side = 0; side < arrivals.size(); ++side) {
    State& state = arrivals[side].state;
    b_.enter(arrivals[side].block);
    for (size_t i = 0; i < shape.size(); ++i) row(i)[side] = state.cells.read_like(shape[i], i);
    row(shape.size())[side] = state.fuel;
    state.cells.flush_all_but(shape);
    b_.jump(join);
  }
  b_.enter(join);

  const auto joined = [&](std::span<const Value> values) {
    if (std::ranges::count(values, values.front()) == std::ssize(values)) return values.front();
    u64 ones = 0;
    for (const Value value : values) ones |= b_[value].ones;
    const Value phi = b_.phi(join, b_[values.front()].kind, ones);
    for (const Value value : values) b_.add_input(phi, value);
    return phi;
  };
  for (size_t i = 0; i < shape.size(); ++i) {
    const auto is_canon = [&](Value value) { return b_[value].opcode == Opcode::Canon; };
    shape[i].lazy = shape[i].kind != Kind::Int && b_.may(Optimisation::LazyNans) &&
                    std::ranges::any_of(row(i), is_canon) &&
                    std::ranges::all_of(row(i), [&](Value value) { return has_no_odd_nan(value); });
    for (Value& value : row(i)) {
      if (shape[i].lazy && is_canon(value)) value = b_[value].args[0];
    }
    shape[i].value = joined(row(i));
  }
  state_.fuel = joined(row(shape.size()));
  cells().assign(std::move(shape));
}

// Gives each phi of a loop its value on the current edge, and jumps to the head.
void Translator::feed_loop(OpenLoop& loop, u32 head) {
  for (size_t i = 0; i < loop.phi_count; ++i) {
    const Slot& slot = loop.slots[i];
    Value value = cells().read(slot.range, slot.kind);
    if (is_word(slot)) value = b_.extend(Type::U32, value);
    if (slot.lazy && b_[value].opcode == Opcode::Canon) {
      value = b_[value].args[0];
    } else if (slot.lazy && !has_no_odd_nan(value)) {
      // The phi would forget which NaN this is.
      const Region::Piece& to = region_.pieces[head];
      b_.guard({Cond::Unordered, Type::F64, value, value},
               add_exit({to.node, 0, Exit::Kind::Before, Reason::OddFloat},
                        region_.owed_on_entry(head) + to.node->cost));
    }
    b_.add_input(slot.value, value);
  }
  b_.add_input(loop.fuel, state_.fuel);
  cells().flush_all_but(loop.slots);
  b_.jump(loop.head);
}

void Translator::open_loop(u32 index) {
  const Region::Loop& shape = region_.loops[index];
  const Region::Piece& head = region_.pieces[shape.head];
  const LoopPlan plan = plan_loop(region_, shape, footprints_, cells(), machine_, target_);
  OpenLoop& loop = loops_[index];
  loop.preheader = b_.current();
  loop.head = b_.add_block(head.frequency);
  b_.function().blocks[loop.head].heads_loop = true;

  for (Slot slot : plan.carried) {
    if (!plan.changed.overlaps(slot.range)) {
      cells().read(slot.range, slot.kind);
      continue;
    }
    slot.value = b_.phi(loop.head, slot.kind, low_bits(is_word(slot) ? 32 : 64));
    slot.lazy &= assumptions_.ordinary_floats && b_.may(Optimisation::LazyNans);
    loop.slots.push_back(slot);
  }
  loop.phi_count = loop.slots.size();
  loop.fuel = b_.phi(loop.head, Kind::Int);
  for (const Slot& slot : cells().slots()) {
    if (plan.changed.overlaps(slot.range) || any_overlaps(loop.slots, slot.range)) continue;
    // Otherwise each trip would store it again.
    if (plan.loaded.overlaps(slot.range)) cells().flush(slot.range);
    loop.slots.push_back(slot);
  }
  feed_loop(loop, shape.head);
  loop.early_exit = add_exit({head.node, 0, Exit::Kind::Before, Reason::HoistedCheck},
                             region_.owed_on_entry(shape.head) + head.node->cost);

  b_.enter(loop.head);
  enter_loops_around(index);
  cells().assign(loop.slots);
  state_.recent.clear();
  state_.fuel = b_.binary_with(Opcode::Sub, Type::U64, loop.fuel, shape.lap);
  b_.guard({Cond::Lt, Type::I64, state_.fuel, b_.integer(0)},
           add_exit({head.node, 0, Exit::Kind::Arrived, Reason::Fuel}, head.owed));
}

void Translator::close_loop(u32 index) { feed_loop(loops_[index], region_.loops[index].head); }

}  // namespace quintet::jit

#include "tools/cc/analysis/addressing.h"

namespace quintet::cc {

bool Addressing::is_in_range() {
  for (const Object& object : memory_.objects_in(address_.targets)) {
    if (!lies_in(object)) continue;
    Object& window = access_.window;
    if (object.begin < window.begin || object.end > window.end) {
      window = {window.end == 0 ? object.begin : std::min(window.begin, object.begin),
                std::max(window.end, object.end)};
      if (access_.strays) revise();
    }
    return true;
  }
  return false;
}

bool Addressing::fails_index_check() {
  std::vector<ValueId>& checked = access_.checked_steps;
  if (checked.empty() && !pass_.conditions.any()) return false;
  for (ValueId id = instruction_.a; function_.values[id].opcode == Opcode::Index;) {
    const Instruction& step = function_.values[id];
    if (step.size != 0 && values_[step.b].bits >= step.size) {
      if (std::ranges::count(checked, id) != 0) return true;
      if (pass_.conditions.any()) {
        checked.push_back(id);
        revise();
        return true;
      }
    }
    if (!step.selects_member) break;
    id = step.a;
  }
  return false;
}

bool Addressing::is_made_anyway() {
  access_.strays = true;
  memory_.reserve(access_.window.end);
  return lies_in(access_.window);
}

void Addressing::find_places(std::vector<u32>& places) {
  if (address_.is_secret()) access_.origin = address_.origin;
  if (access_.mode == Access::Mode::Direct) {
    access_.mode = Access::Mode::Indexed;
    revise();
  }
  places.clear();
  if (access_.mode == Access::Mode::Indexed) {
    if (const std::optional<u32> base = plan_indices()) {
      places.push_back(*base);
      for (const Access::SecretIndex& index : access_.indices) {
        const size_t known = places.size();
        const u64 stride = function_.values[index.step].immediate;
        for (size_t i = known; i < known * index.count; ++i) {
          places.push_back(places[i - known] + stride);
        }
      }
      return;
    }
    access_.mode = Access::Mode::Searched;
    revise();
  }
  plan_search();
  for (const Access::Span& span : access_.spans) {
    for (u32 i = 0; i < span.count; ++i) places.push_back(span.first + i * span.stride);
  }
  memory_.reserve(places.empty() ? 0 : std::ranges::max(places) + instruction_.size);
}

// Lets an index choose from at least `count` elements.
void Addressing::cover(ValueId step, u64 count) {
  const auto index = std::ranges::find(access_.indices, step, &Access::SecretIndex::step);
  if (index == access_.indices.end()) {
    access_.indices.push_back({step, static_cast<u32>(count)});
    revise();
  } else if (index->count < count) {
    index->count = count;
    revise();
  }
}

// Follows the address back through its Index steps, and returns the base that is left without the
// secret ones. An index into an array is bounded by the array's length. One index may be added to
// a bare pointer, and is bounded by the end of the object.
std::optional<u32> Addressing::plan_indices() {
  const auto is_planned = [&](ValueId step) {
    return std::ranges::count(access_.indices, step, &Access::SecretIndex::step) != 0;
  };
  u32 base = 0;
  u64 reach = instruction_.size;  // of the bounded indices
  ValueId open_step = kNoValue;
  u64 open_count = 0;
  bool may_go_back = false, inside_element = true;
  ValueId id = instruction_.a;
  for (; function_.values[id].opcode == Opcode::Index; id = function_.values[id].a) {
    const Instruction& step = function_.values[id];
    const Value& index = values_[step.b];
    const unsigned width = function_.values[step.b].width;
    const u64 count = std::min(index.most, low_bits(width - 1)) + 1;
    if (!index.is_secret() && !is_planned(id)) {
      base += index.bits * step.immediate;
    } else if (step.size != 0 && inside_element && instruction_.size <= step.immediate) {
      const u64 bounded = std::min<u64>(count, step.size);
      cover(id, bounded);
      reach += (bounded - 1) * step.immediate;
    } else if (open_step == kNoValue) {
      open_step = id;
      open_count = count;
      may_go_back = index.most >> (width - 1) != 0;
    } else {
      return std::nullopt;
    }
    inside_element &= step.selects_member;
  }

  const std::span<const Object> objects = memory_.objects_in(values_[id].targets);
  if (values_[id].is_secret() || objects.size() != 1) return std::nullopt;
  base += values_[id].bits;
  if (base < objects[0].begin || base + reach > objects[0].end) return std::nullopt;
  const u64 room = objects[0].end - base;
  if (open_step != kNoValue) {
    const u64 stride = function_.values[open_step].immediate;
    const u64 furthest = base + reach - instruction_.size;
    if (may_go_back && furthest >= objects[0].begin + stride) return std::nullopt;
    cover(open_step, std::min(open_count, (room - reach) / stride + 1));
  }

  // One piece of code serves every execution, so the widest choice must fit the least room.
  access_.least_room = std::min(access_.least_room, room);
  u64 widest = instruction_.size;
  for (const Access::SecretIndex& index : access_.indices) {
    widest += (index.count - 1) * function_.values[index.step].immediate;
  }
  if (widest > access_.least_room) return std::nullopt;
  return base;
}

// Takes every place, in the objects that the pointer may point into, that fits its known bits.
void Addressing::plan_search() {
  for (const Object& object : memory_.objects_in(address_.targets)) {
    if (std::ranges::count(access_.objects, object) == 0) access_.objects.push_back(object);
  }
  if (!access_.addresses) access_.addresses = address_;
  Value& any = *access_.addresses;
  widen(any, address_);

  // Frames come and go, so objects may overlap, and no place may be taken twice.
  std::ranges::sort(access_.objects);
  const u64 stride = u64{1} << std::min(std::countr_zero(any.unknown), 24);
  std::vector<Access::Span> spans;
  u64 lowest = any.bits;
  for (const Object& object : access_.objects) {
    lowest = std::max<u64>(lowest, object.begin);
    const u64 first = lowest + ((any.bits - lowest) & (stride - 1));
    if (first + instruction_.size > object.end || first > any.most) continue;
    const u64 last = std::min<u64>(any.most, object.end - instruction_.size);
    spans.push_back({static_cast<u32>(first), static_cast<u32>(stride),
                     static_cast<u32>((last - first) / stride + 1)});
    lowest = last + 1;
  }
  if (spans != access_.spans) revise();
  access_.spans = std::move(spans);
}

}  // namespace quintet::cc

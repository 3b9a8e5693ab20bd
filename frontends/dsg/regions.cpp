#include "frontends/dsg/regions.h"

#include <algorithm>
#include <bit>

namespace quintet::dsg {

static_assert(offsetof(Window, cursor) == 0 && offsetof(Window, limit) == 8, "a uop::Buffer");

Window& Regions::window(u32 slot) const {
  return *reinterpret_cast<Window*>(machine_.bytes() + Cells::buffer(slot).offset);
}

void Regions::set_window(u32 slot, u8* base, u64 size) {
  window(slot) = {.cursor = base, .limit = base + size, .base = base, .mark = base};
  const u64 address = u64{slot} << kOffsetBits;
  store_unaligned(machine_.bytes() + Cells::kExtentsAt + slot * sizeof(Extent),
                  base != nullptr
                      ? Extent{reinterpret_cast<u64>(base) - address, address + size + 1}
                      : Extent{});
  machine_.set(Cells::copy_marks().first.lane(slot), 0);
  u8* mask = machine_.bytes() + Cells::kFocusableAt;
  const u32 others = load_unaligned<u32>(mask) & ~(1U << slot);
  store_unaligned<u32>(mask, base != nullptr ? others | 1U << slot : others);
}

u64 Regions::written(u32 slot) const {
  const Window& w = window(slot);
  const u64 address = u64{slot} << kOffsetBits;
  const u64 copied =
      std::max(machine_.get(Cells::copy_marks().first.lane(slot)), address) - address;
  return std::max<u64>(std::max(w.cursor, w.mark) - w.base, copied);
}

void Regions::check_empty(u32 slot) const {
  if (slots_[slot].kind == Region::Kind::Empty) return;
  throw Fault{fmt::format("region {} is already in use", slot), ErrorCode::BadRegion};
}

void Regions::reserve(u32 slot, Region::Kind kind, u64 size, std::optional<u32> label) {
  check_empty(slot);
  Region& region = slots_[slot];
  if (kind == Region::Kind::Filled) {
    region.storage = ZeroedBuffer(size, use_);
    set_window(slot, region.storage.data(), size);
  }
  region.kind = kind;
  region.size = size;
  region.label = label;
  occupied_ |= 1U << slot;
  total_size_ += size;
}

void Regions::release(u32 slot) {
  if (slots_[slot].kind == Region::Kind::Empty)
    throw Fault{why_not_focusable(slot), ErrorCode::BadRegion};
  total_size_ -= slots_[slot].size;
  occupied_ &= ~(1U << slot);
  slots_[slot] = {};
  set_window(slot, nullptr, 0);
}

void Regions::clear() {
  while (occupied_ != 0) release(std::countr_zero(occupied_));
}

std::span<u8> Regions::bytes_at(u64 address, u64 size) const {
  const u64 slot = address >> kOffsetBits;
  const u64 offset = address & low_bits(kOffsetBits);
  if (!focusable(slot)) throw Fault{why_not_focusable(slot), ErrorCode::BadRegion};
  const Region& region = slots_[slot];
  if (offset > region.size || size > region.size - offset) {
    throw Fault{fmt::format("{} bytes at offset {} pass the end of region {}, which has {} bytes",
                            size, offset, slot, region.size),
                ErrorCode::RegionOverflow};
  }
  return {region.storage.data() + offset, size};
}

std::span<u8> Regions::claim(u64 address, u64 size) {
  const std::span<u8> bytes = bytes_at(address, size);
  Window& w = window(address >> kOffsetBits);
  if (size != 0) w.mark = std::max(w.mark, bytes.data() + size);
  return bytes;
}

u8* Regions::advance(u32 slot, u64 size) {
  Window& w = window(slot);
  if (w.base == nullptr || size > static_cast<u64>(w.limit - w.cursor)) {
    throw Fault{why_no_room(slot, size), code_of_no_room(slot)};
  }
  return std::exchange(w.cursor, w.cursor + size);
}

std::string Regions::why_not_focusable(u64 slot) const {
  if (slot >= kRegionSlots) {
    return fmt::format("there is no region {}; the highest is {}", slot, kRegionSlots - 1);
  }
  const Region::Kind kind = slots_[slot].kind;
  return fmt::format("region {} {}", slot,
                     kind == Region::Kind::Unfilled    ? "was reserved as unfilled"
                     : kind == Region::Kind::Reference ? "is a reference to another core's"
                                                       : "is not reserved");
}

std::string Regions::why_no_room(u32 slot, u64 size) const {
  if (!focusable(slot)) return why_not_focusable(slot);
  return fmt::format(
      "region {} overflows: its size is {} bytes, the pointer is at {}, and the command needs {}",
      slot, slots_[slot].size, pointer(slot), size);
}

}  // namespace quintet::dsg

#pragma once

#include <array>
#include <optional>

#include "frontends/dsg/cells.h"
#include "uop/machine.h"

namespace quintet::dsg {

struct Region {
  enum class Kind : u8 {
    Empty,
    Filled,
    Unfilled,   // takes room in the image, but has no storage and stays zero
    Reference,  // stands for a labelled region of another core
  };

  bool takes_room() const { return kind == Kind::Filled || kind == Kind::Unfilled; }

  Kind kind = Kind::Empty;
  u64 size = 0;
  std::optional<u32> label;
  ZeroedBuffer storage;
};

// The 32 region slots. A refusal is a Fault.
class Regions {
 public:
  // Where commands need an address, it is the slot above an offset of this many bits.
  static constexpr unsigned kOffsetBits = 27;

  Regions(uop::Machine& machine, ZeroedBuffer::Use use) : machine_(machine), use_(use) {}

  const Region& operator[](u32 slot) const { return slots_[slot]; }
  u64 total_size() const { return total_size_; }
  u64 pointer(u32 slot) const { return window(slot).cursor - window(slot).base; }
  // The furthest that the pointer has been.
  u64 written(u32 slot) const;

  void check_empty(u32 slot) const;
  void reserve(u32 slot, Region::Kind kind, u64 size, std::optional<u32> label);
  void release(u32 slot);
  void clear();

  std::span<u8> bytes_at(u64 address, u64 size) const;
  // The same, to be written: they count as written.
  std::span<u8> claim(u64 address, u64 size);
  // Moves the pointer past `size` bytes, and returns the first.
  u8* advance(u32 slot, u64 size);
  Window& window(u32 slot) const;

  std::string why_not_focusable(u64 slot) const;
  std::string why_no_room(u32 slot, u64 size) const;
  ErrorCode code_of_no_room(u32 slot) const {
    return focusable(slot) ? ErrorCode::RegionOverflow : ErrorCode::BadRegion;
  }

 private:
  bool focusable(u64 slot) const {
    return slot < kRegionSlots && slots_[slot].kind == Region::Kind::Filled;
  }
  void set_window(u32 slot, u8* base, u64 size);

  uop::Machine& machine_;
  ZeroedBuffer::Use use_;
  std::array<Region, kRegionSlots> slots_;
  u32 occupied_ = 0;  // a bit a slot
  u64 total_size_ = 0;
};

}  // namespace quintet::dsg

#pragma once

#include "support/coarse_clock.h"
#include "support/memory.h"
#include "uop/op.h"

namespace quintet::uop {

// What is known about a byte of guest memory. Data and code share pages and even cache lines in
// real programs, so nothing coarser will do.
enum Watch : u8 {
  kRead = 1,       // some block reads it as a cell
  kWritten = 2,    // some block writes it as a cell, or it changed while it was kCode or kFolded
  kCode = 4,       // some block was lowered from it
  kFolded = 8,     // compiled code has its value built in
  kDevice = 16,    // Load and Store go to the Guest; it must not be used as a cell
  kReadOnly = 32,  // Store goes to the Guest
};

// What keeps a Load or a Store from being a plain move.
constexpr u8 kLoadHazards = kDevice;
constexpr u8 kStoreHazards = kDevice | kReadOnly | kCode | kFolded;

// The state that micro-ops act on: one array of bytes, and what is watched in it.
//
//   | guest memory | the frontend's registers | temporaries |
//
// Load and Store reach guest memory alone. The host may change registers freely, but changes guest
// memory through write(), so that code which depends on it is dropped.
class Machine {
 public:
  static constexpr u32 kTemporaryBytes = 4096;

  Machine(u32 memory_bytes, u32 register_bytes);

  // Where the registers start, for a frontend to lay them out at compile time.
  static constexpr u32 registers_at(u32 memory_bytes) { return (memory_bytes + 63) / 64 * 64; }

  u8* bytes() const { return bytes_.data(); }
  u32 memory_size() const { return memory_size_; }
  Range temporaries() const { return {temporaries_, temporaries_ + kTemporaryBytes}; }

  u64 get(Operand operand) const;
  void set(Operand cell, u64 value);
  // Writes RAM, even under a device. The bytes must lie in guest memory.
  void write(u32 address, Bytes data);
  // Makes guest memory `image` followed by zeros, keeping the code that this leaves valid.
  void restore_memory(Bytes image);

  // The union of the Watch bits over a range of guest memory.
  u8 watches(Range range) const;
  // Adds one Watch bit, and notes which code that makes stale. A frontend whose code lies in memory
  // adds kCode as it decodes; an instruction that is kWritten or kDevice must be fetched as it
  // runs.
  void watch(Range range, Watch watch);
  void unwatch(Range range, Watch watch);

  // What must be thrown away. It takes effect once the current guest instruction is complete.
  // CompiledCode is only the code that assumed something of stale_bytes().
  enum class Stale : u8 { Nothing, CompiledCode, AllCode };
  Stale stale() const { return stale_; }
  void mark_stale(Stale what) { stale_ = what > stale_ ? what : stale_; }

  // The rest is for the engine.

  // Every op that may take long is followed by this look at the clock, so none need say how long.
  bool poll_due() const { return CoarseClock::now() >= next_poll; }
  bool needs_engine() const { return stale_ != Stale::Nothing || poll_due(); }
  Range stale_bytes() const { return stale_bytes_; }
  void forget(Stale dropped);
  // Two more cells: what is left of the fuel, and the offset of a computed jump under way.
  Operand fuel_cell() const { return cell(Type::I64, temporaries().end); }
  Operand jump_cell() const { return cell(Type::U32, temporaries().end + 8); }
  const u8* shadow() const { return shadow_.data(); }
  // No byte from here on has any of kStoreHazards.
  u32 hazards_end() const { return hazards_end_; }
  // The least range that holds `count` elements `stride` apart, or all memory if they wrap round.
  Range sweep(Operand first, u32 stride, u32 count) const;
  // Notes a Store to RAM, which may make stale the code that `mask` stands for.
  void note_store(Range range, u8 mask = kCode | kFolded);
  // The largest range around `inner` whose other bytes have none of the bits in `mask`.
  Range widen(Range inner, u8 mask) const;
  // Compiled code stores into `range` unchecked, and is stale if code is found there.
  void assume_plain(Range range) { assumed_plain_ = assumed_plain_.hull(range); }

  Location location = 0;  // where the next run starts
  CoarseClock::Time next_poll = CoarseClock::Time::max();

 private:
  // Searches skip a page or a section at a time, so that their cost hardly depends on distance.
  static constexpr u32 kPageBytes = 256;
  static constexpr u32 kSectionBytes = 256 * kPageBytes;

  Range clip(Range range) const;
  // The first byte with a bit of `mask`, or the range's end.
  u32 find_first(Range range, u8 mask) const;
  // Just past the last such byte, or the range's beginning.
  u32 find_last(Range range, u8 mask) const;
  u32 clear_span(u32 address, u8 mask) const;
  void note_change(u32 address);
  void make_stale(Range range);
  void clear(Range range, u8 mask);

  u32 memory_size_;
  u32 temporaries_;
  ZeroedBuffer bytes_;
  ZeroedBuffer shadow_;    // the Watch bits of each byte
  ZeroedBuffer pages_;     // at least the union of the shadow over each page
  ZeroedBuffer sections_;  // and over each section
  Range watched_;          // holds every byte that has a Watch bit
  u32 hazards_end_ = 0;
  Range assumed_plain_;
  Stale stale_ = Stale::Nothing;
  Range stale_bytes_;
};

}  // namespace quintet::uop

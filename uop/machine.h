#pragma once

#include "support/memory.h"
#include "uop/op.h"

namespace quintet::uop {

// Bytes of the Machine, from `begin` up to but excluding `end`.
struct Range {
  u32 begin = 0;
  u32 end = 0;

  static Range of(Operand cell, unsigned lanes = 1) {
    return {cell.offset(), cell.offset() + lanes * size_of(cell.type)};
  }
  Range hull(Range other) const {
    if (empty() || other.empty()) return empty() ? other : *this;
    return {begin < other.begin ? begin : other.begin, end > other.end ? end : other.end};
  }
  u32 size() const { return end - begin; }
  bool empty() const { return begin >= end; }
  bool overlaps(Range other) const { return begin < other.end && other.begin < end; }
  bool contains(Range other) const { return begin <= other.begin && other.end <= end; }
  friend bool operator==(const Range&, const Range&) = default;
};

// What is known about a byte of guest memory. Data and code share pages and even cache lines in
// real programs, so nothing coarser will do.
enum Watch : u8 {
  kRead = 1,     // some block reads it as a cell
  kWritten = 2,  // some block writes it as a cell, or it changed while it was kCode or kFolded
  kCode = 4,     // some block was lowered from it
  kFolded = 8,   // compiled code has its value built in
  kDevice = 16,  // Load and Store go to the Guest; it must not be used as a cell
};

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
  enum class Stale : u8 { Nothing, CompiledCode, AllCode };
  Stale stale() const { return stale_; }
  void mark_stale(Stale what) { stale_ = what > stale_ ? what : stale_; }

  // Long operations report their size, so that time limits are looked at often enough.
  void note_work(u64 bytes) { work_ += bytes; }

  // The rest is for the engine.

  bool poll_due() const { return work_ > kWorkBetweenChecks; }
  bool needs_engine() const { return stale_ != Stale::Nothing || poll_due(); }
  void reset_poll_counter() { work_ = 0; }
  void forget(Stale dropped);
  const u8* shadow() const { return shadow_.data(); }
  // A quick and cautious watches(), for at most kPageBytes bytes.
  u8 page_watches(u32 address, u32 size) const {
    return pages_.data()[address / kPageBytes] | pages_.data()[(address + size - 1) / kPageBytes];
  }
  // The least range that holds `count` elements `stride` apart, or all memory if they wrap round.
  Range sweep(Operand first, u32 stride, u32 count) const;
  // Notes a Store to RAM, which may make code stale.
  void note_store(Range range);
  // The largest range around `inner` whose other bytes have none of the bits in `mask`.
  Range widen(Range inner, u8 mask) const;
  // Compiled code stores into `range` unchecked, relying on it gaining no kCode or kFolded.
  void assume_plain(Range range);
  bool assumed_plain(Range range) const;

  Location location = 0;  // where the next run starts

 private:
  static constexpr u32 kPageBytes = 256;
  static constexpr u64 kWorkBetweenChecks = u64{16} << 20;

  Range clip(Range range) const;
  void note_change(u32 address);
  void clear(Range range, u8 mask);

  u32 memory_size_;
  u32 temporaries_;
  ZeroedBuffer bytes_;
  ZeroedBuffer shadow_;  // the Watch bits of each byte
  ZeroedBuffer pages_;   // at least the union of the shadow over each kPageBytes
  Range watched_;        // holds every byte that has a Watch bit
  Vector<Range> assumed_plain_;
  Stale stale_ = Stale::Nothing;
  u64 work_ = 0;
};

}  // namespace quintet::uop

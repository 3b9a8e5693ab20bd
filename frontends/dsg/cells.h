#pragma once

#include "frontends/dsg/outline.h"
#include "uop/builder.h"

namespace quintet::dsg {

// The focus before any SWITCH_FOCUS.
constexpr u32 kNoFocus = kRegionSlots;

// The part of a region that micro-ops see. All is null while the slot cannot take the focus, so
// the bounds check of a write also catches that.
struct Window {
  u8* cursor;
  u8* limit;
  u8* base;
  u8* mark;  // the furthest that the cursor was before it last moved back
};

// A region as BLOCK_COPY sees it, in terms of its addresses. All is 0 for a slot with no storage.
struct Extent {
  u64 to_host;  // added to an address, gives the host's
  u64 bound;    // one more than the address of its end
};

// A uniform distribution. All is 0 until it is declared.
struct Distribution {
  u64 values;
  i32 lowest;
  u32 generator;
  u32 last_word;  // of those that the generator has drawn ahead
};

constexpr u32 kDistributions = 64;
constexpr u32 kWordsDrawnAhead = 624;

constexpr uop::Type unsigned_type(u32 bytes) {
  using enum uop::Type;
  return bytes == 1 ? U8 : bytes == 2 ? U16 : bytes == 4 ? U32 : U64;
}

// Where the guest's state lies in the Machine. The last three parts are sized for the spec, and
// take no room in one with no loops, structures or generators.
//
//   | registers | focusable slots | windows | extents | copy marks | loops | structures | random |
class Cells {
 public:
  using CellArray = uop::Builder::CellArray;

  static constexpr u32 kFocusableAt = 8 * kRegisters;
  static constexpr u32 kWindowsAt = kFocusableAt + 64;
  static constexpr u32 kExtentsAt = kWindowsAt + kRegionSlots * sizeof(Window);
  static constexpr u32 kCopyMarksAt = kExtentsAt + kRegionSlots * sizeof(Extent);
  static constexpr u32 kBoundsAt = kCopyMarksAt + kRegionSlots * sizeof(u64);

  explicit Cells(const Outline& outline)
      : wide_(outline.wide),
        loops_(outline.deepest_loop),
        elements_(outline.most_elements),
        calls_(outline.has_constructors ? kMostCalls : 0),
        generators_(outline.generators) {}

  u64 size() const {
    return generators_ == 0 ? distributions_at()
                            : words_at() + u64{4} * kWordsDrawnAhead * generators_;
  }

  static uop::Operand low(u32 reg) { return uop::cell(uop::Type::U32, 8 * reg); }
  uop::Operand whole(u32 reg) const { return wide_[reg] ? low(reg).as(uop::Type::U64) : low(reg); }
  static uop::Operand value_of(Argument argument) {
    return argument.in_register ? low(argument.value)
                                : uop::constant(uop::Type::U32, argument.value);
  }

  // A bit for each region slot.
  static uop::Operand focusable() { return uop::cell(uop::Type::U32, kFocusableAt); }
  static uop::Buffer buffer(u32 slot) { return {kWindowsAt + slot * u32{sizeof(Window)}}; }
  static uop::Operand base(u32 slot) { return window_field(slot, offsetof(Window, base)); }
  static uop::Operand mark(u32 slot) { return window_field(slot, offsetof(Window, mark)); }
  static uop::Range window(u32 slot) { return {buffer(slot).offset, buffer(slot + 1).offset}; }

  // These two have an element for each slot. A copy mark is the address past the furthest copy.
  static CellArray extents(u32 field) {
    return {uop::cell(uop::Type::U64, kExtentsAt + field), kRegionSlots, sizeof(Extent)};
  }
  static CellArray copy_marks() {
    return {uop::cell(uop::Type::U64, kCopyMarksAt), kRegionSlots, sizeof(u64)};
  }

  // Each generator has words that it has drawn ahead, and the index among all of them of its next.
  uop::Operand distribution(u32 number, uop::Type type, u32 field) const {
    return uop::cell(type, distributions_at() + number * sizeof(Distribution) + field);
  }
  CellArray next_words() const {
    return {uop::cell(uop::Type::U32, next_words_at()), generators_, sizeof(u32)};
  }
  CellArray words() const {
    return {uop::cell(uop::Type::U32, words_at()), kWordsDrawnAhead * generators_, sizeof(u32)};
  }
  uop::Range generators() const {
    return {static_cast<u32>(next_words_at()), static_cast<u32>(size())};
  }

  // A loop reads its end and step once, so those that come from registers are kept here.
  uop::Operand loop_end(u32 calls, const Scope& loop) const {
    return uop::cell(uop::Type::I32, kBoundsAt + 8 * (calls * loops_ + loop.loops_around));
  }
  uop::Operand loop_step(u32 calls, const Scope& loop) const {
    return loop_end(calls, loop).lane(1);
  }

  // The copy of a read-only argument, in a call made while `calls` others are active.
  static constexpr u32 private_slot(u32 calls, u32 argument) {
    return kStructureSlots + kMostArguments * calls + argument;
  }
  uop::Operand element(u32 slot, u32 index, u32 bytes) const {
    return uop::cell(unsigned_type(bytes), structures_at() + 8 * (slot * elements_ + index));
  }
  bool holds_structure(u32 offset) const {
    return offset >= structures_at() && offset < distributions_at();
  }
  // The slot and index of the element at `offset`.
  std::pair<u32, u32> element_at(u32 offset) const {
    const u32 number = (offset - structures_at()) / 8;
    return {number / elements_, number % elements_};
  }

 private:
  static uop::Operand window_field(u32 slot, u32 offset) {
    return uop::cell(uop::Type::U64, buffer(slot).offset + offset);
  }
  u64 structures_at() const { return kBoundsAt + u64{8} * loops_ * (calls_ + 1); }
  u64 distributions_at() const {
    return structures_at() + u64{8} * elements_ * private_slot(calls_, 0);
  }
  u64 next_words_at() const { return distributions_at() + kDistributions * sizeof(Distribution); }
  u64 words_at() const { return next_words_at() + sizeof(u32) * generators_; }

  RegisterSet wide_;
  u32 loops_;
  u32 elements_;
  u32 calls_;
  u32 generators_;
};

}  // namespace quintet::dsg

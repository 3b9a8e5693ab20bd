#pragma once

#include "frontends/dsg/outline.h"
#include "uop/op.h"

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

constexpr uop::Type unsigned_type(u32 bytes) {
  using enum uop::Type;
  return bytes == 1 ? U8 : bytes == 2 ? U16 : bytes == 4 ? U32 : U64;
}

// Where the guest's state lies in the Machine. The last two parts are sized for the spec, and
// take no room in one with no loops or structures.
//
//   | registers | focusable slots | windows | bounds of loops | structures |
class Cells {
 public:
  static constexpr u32 kFocusableAt = 8 * kRegisters;
  static constexpr u32 kWindowsAt = kFocusableAt + 64;
  static constexpr u32 kBoundsAt = kWindowsAt + kRegionSlots * sizeof(Window);

  explicit Cells(const Outline& outline)
      : wide_(outline.wide),
        loops_(outline.deepest_loop),
        elements_(outline.most_elements),
        calls_(outline.has_constructors ? kMostCalls : 0) {}

  u64 size() const { return structures_at() + u64{8} * elements_ * private_slot(calls_, 0); }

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
  bool holds_structure(u32 offset) const { return offset >= structures_at() && offset < size(); }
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

  RegisterSet wide_;
  u32 loops_;
  u32 elements_;
  u32 calls_;
};

}  // namespace quintet::dsg

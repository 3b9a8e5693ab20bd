#pragma once

#include "frontends/pru/instruction.h"
#include "uop/machine.h"

// How a PRU lies in the Machine, and what its micro-ops and its Board agree on.
namespace quintet::pru {

// Guest memory is the cells and then the pins, so that DIO[V] is a Load like any other element.
constexpr u32 kCellBytes = sizeof(i32);
constexpr u32 kPinsAt = kCellCount * kCellBytes;
constexpr u32 kMemoryBytes = kPinsAt + kPinCount * kCellBytes;

constexpr u32 kRegistersAt = uop::Machine::registers_at(kMemoryBytes);
constexpr u32 kRegisterBytes = 40;
constexpr uop::Operand kClock = uop::cell(uop::Type::U64, kRegistersAt);
// A WAIT that ends at or after this time needs the Board's attention.
constexpr uop::Operand kAlarm = uop::cell(uop::Type::U64, kRegistersAt + 8);
// The action that follows the running script.
constexpr uop::Operand kNextAction = uop::cell(uop::Type::U32, kRegistersAt + 16);
// The room for events that is left, and the cells that say so.
constexpr uop::Buffer kEvents{kRegistersAt + 24};
constexpr uop::Range kEventCells{kEvents.offset, kRegistersAt + kRegisterBytes};

constexpr uop::Operand pin_cell(u32 pin) {
  return uop::cell(uop::Type::I32, kPinsAt + pin * kCellBytes);
}

// The cell that the guest reads at `address`, which is not kPinBase.
constexpr uop::Operand cell_at(u32 address) {
  return address > kPinBase ? pin_cell(address - kPinBase - 1)
                            : uop::cell(uop::Type::I32, address * kCellBytes);
}

// A Location, unpacked. That of an action is simply its index.
struct Place {
  static constexpr u32 kActions = 0;
  static constexpr uop::Location kAlarmBit = uop::Location{1} << 63;

  u32 unit = kActions;  // or 1 + the index of a script
  u32 offset = 0;       // of an action or a word
  bool alarm = false;   // the alarm is answered first

  static Place of(uop::Location location) {
    return {static_cast<u32>((location & ~kAlarmBit) >> 32), static_cast<u32>(location),
            (location & kAlarmBit) != 0};
  }
  uop::Location location() const { return (alarm ? kAlarmBit : 0) | u64{unit} << 32 | offset; }
  bool in_script() const { return unit != kActions; }
  u32 script() const { return unit - 1; }
};

enum Fault : u32 {
  kFlawed,
  kBadIndex,
  kPastMemory,
  kBadPin,
  kZeroDivisor,
  kBadTarget,
  kNegativeWait
};
enum HostFunction : u32 { kOutput, kReturn, kAnswerAlarm, kAct, kMakeRoom };

}  // namespace quintet::pru

#pragma once

#include <optional>

#include "frontends/ksasm/isa/isa.h"
#include "uop/machine.h"

// What lowered code and the instance agree on.
namespace quintet::ksasm {

// KSASM has no registers. These hold what lies outside its memory.
constexpr u32 kRegisters = uop::Machine::registers_at(kMemoryBytes);
constexpr u32 kLargestOperand = kMaxWidth * size_of(DataType::C128);
constexpr u32 kArgumentA = kRegisters;  // whole operands, on their way to or from the host
constexpr u32 kArgumentB = kArgumentA + kLargestOperand;
constexpr uop::Operand kRandomState = uop::cell(uop::Type::U64, kArgumentB + kLargestOperand);
constexpr uop::Operand kFetchedWord = uop::cell(uop::Type::U64, kRandomState.bits + 8);
constexpr uop::Operand kFrames = uop::cell(uop::Type::U64, kFetchedWord.bits + 8);
// A sleep that brings the frames to this count needs the host's attention.
constexpr uop::Operand kAlarm = uop::cell(uop::Type::U64, kFrames.bits + 8);
constexpr u32 kRegisterBytes = kAlarm.bits + 8 - kRegisters;

constexpr double kFramesPerSecond = 60;

// What lowered code must allow for. A change to it drops all code.
struct Devices {
  bool from_host = false;  // some device may be able to tell one access from two
  std::optional<u32>
      clock;  // the address of the time, if that lies in memory and so must be kept up
};

// A Location is an address, unless the instruction there may change. Then the address only fetches
// it into kFetchedWord, and goes on to a second Location that also holds the instruction's shape.
// The code there takes its addresses from kFetchedWord, so a loop that steps an address field needs
// one version, and no program needs more than it has shapes.
constexpr unsigned kShapeBits = 64 - kShapeShift;
constexpr uop::Location kFetched = u64{1} << 48;

constexpr uop::Location fetched_at(u32 address) { return kFetched | u64{address} << kShapeBits; }
constexpr bool is_fetched(uop::Location location) { return (location & kFetched) != 0; }
constexpr u64 shape_of(uop::Location fetched) { return fetched << kShapeShift; }
constexpr u32 address_of(uop::Location location) {
  return (is_fetched(location) ? location >> kShapeBits : location) & kAddressMask;
}

inline bool may_change(const uop::Machine& machine, u32 address) {
  const u32 end = address + kInstructionBytes;
  return end > kMemoryBytes ||
         (machine.watches({address, end}) & (uop::kWritten | uop::kDevice)) != 0;
}

enum Fault : u32 {
  kDivisionByZero,
  kDivisionOverflow,
  kZeroToNegativePower,
  kUnassignedOpcode,  // plus the opcode
};

enum Service : u32 {
  kSleep,         // a: the count of frames, which has reached kAlarm
  kMapDevice,     // kArgumentA and kArgumentB hold two u64 each
  kDebugValues,   // a: the instruction's shape; the arguments hold its operands
  kDebugStrings,  // a: the width; the arguments hold that many u64 each
  kReadWhole,     // a: address, b: size; into kArgumentA
  kWriteWhole,    // likewise, from kArgumentA
};

}  // namespace quintet::ksasm

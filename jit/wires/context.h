#pragma once

#include "jit/wires/trace.h"

namespace quintet::jit::wires {

// The argument of a compiled run.
struct Context {
  static constexpr u32 kMostAnchors = Trace::kMostAccesses + 2;  // with zero and the frame

  explicit Context(uop::WireState& state)
      : tags(state.tags()), numbers(state.numbers()), registers(&state.registers()) {
    for (u32 bits = 0; bits < 256; ++bits) {
      u64 bytes = 0;
      for (u32 i = 0; i < 8; ++i) bytes |= u64{bits >> i & 1} << 8 * i;
      known_tags[bits] = bytes;
      unknown_tags[bits] = bytes | kEachByte * uop::kUnknown;
    }
  }

  static constexpr u64 kEachByte = 0x0101'0101'0101'0101;

  u8* tags;
  u32* numbers;
  uop::WireState::Registers* registers;
  u32 extent = 0;

  // What the code leaves for the netlist.
  std::array<u32, kMostAnchors> anchors{};
  std::array<u32, uop::kScratchSlots / 32> scratch_bits{};

  // Eight tags for each value of eight bits.
  std::array<u64, 256> known_tags{};
  std::array<u64, 256> unknown_tags{};
};

// What a compiled run returns. One that does not fit has changed nothing.
enum Verdict : u32 { kDoesNotFit, kDone };

}  // namespace quintet::jit::wires

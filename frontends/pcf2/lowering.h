#pragma once

#include <cstddef>

#include "frontends/pcf2/circuit.h"
#include "uop/builder.h"
#include "uop/wire_state.h"

namespace quintet::pcf2 {

// A Location is an instruction's number, with this bit set inside a call: only a RET without it
// ends the program.
constexpr uop::Location kInsideCall = u64{1} << 31;
constexpr u32 index_at(uop::Location location) { return location & (kInsideCall - 1); }

enum Fault : u32 { kCallsTooDeep = static_cast<u32>(uop::WireFault::kCount), kPastTheEnd };

// The one host call: the program has ended for these inputs, and starts again unless it halts.
constexpr u32 kNextPass = 0;

// Guest memory is the call stack, and the registers follow it.
struct Layout {
  static constexpr u32 kFrameBytes = 8;  // where to return to, then the caller's base
  static constexpr u32 kRegisterBytes = sizeof(uop::WireState::Registers) + sizeof(u32);

  explicit Layout(const Limits& limits);

  u32 memory_bytes() const { return (most_calls + 1) * kFrameBytes; }
  u32 registers() const { return uop::Machine::registers_at(memory_bytes()); }
  uop::Operand base() const { return word(offsetof(uop::WireState::Registers, base)); }
  uop::Operand condition() const { return word(offsetof(uop::WireState::Registers, condition)); }
  uop::Operand depth() const { return word(sizeof(uop::WireState::Registers)); }

  u32 most_calls;

 private:
  uop::Operand word(u32 offset) const { return uop::cell(uop::Type::U32, registers() + offset); }
};

void lower_block(const Circuit& circuit, const Layout& layout, uop::Location location,
                 uop::Builder& builder);

}  // namespace quintet::pcf2

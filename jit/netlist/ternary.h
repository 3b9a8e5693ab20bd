#pragma once

#include <array>
#include <optional>

#include "uop/netlist.h"

namespace quintet::jit::netlist {

// A netlist covered by functions of up to three values, for a CPU that has them all as one
// instruction. A full adder, five gates, takes two.
struct TernaryProgram {
  // A table's bit 4a + 2b + c is its result; these are the tables of a, b and c themselves.
  static constexpr std::array<u8, 3> kOperandTables = {0xF0, 0xCC, 0xAA};

  struct Function {
    u8 table = 0;
    u8 count = 0;
    std::array<u32, 3> operands{};
  };
  // Computes `value`; or, given a place, stores its one operand there.
  struct Instruction {
    u32 value = 0;
    Function function;
    std::optional<uop::Place> to;
    u32 overwritten = 0;  // the value that was loaded from that place, if any
  };

  explicit TernaryProgram(const uop::Netlist& netlist);

  Vector<Instruction> instructions;                  // each store soon after its value is known
  Vector<std::optional<uop::Place>> initial_places;  // for each value; the loads have one
};

// The table of `table` applied to three other tables.
u8 compose(u8 table, std::array<u8, 3> operands);

}  // namespace quintet::jit::netlist

#pragma once

#include "jit/wires/trace.h"

// Circuit compilers unroll a loop over the bits of a word. This finds such loops again, from the
// flow of data alone, whatever they compute.
namespace quintet::jit::wires {

// The same few gates again and again, with at most one bit handed from each turn to the next.
struct BitLoop {
  static constexpr u32 kLongestBody = 12;
  static constexpr u32 kMostTurns = 32;

  struct Operand {
    enum class From : u8 { Outside, ThisTurn, LastTurn };
    From from = From::Outside;
    u8 gate = 0;  // in the body
    friend bool operator==(Operand, Operand) = default;
  };
  struct Step {
    uop::TruthTable table = 0;
    std::array<Operand, 2> operands;
  };

  u32 gate_count() const { return body_size * turns; }

  u32 first = 0;  // among the trace's gates
  u32 body_size = 0;
  u32 turns = 0;
  std::array<Step, kLongestBody> body;
  std::optional<u8> carry;  // the gate whose result the next turn reads
  Bit carry_in;             // what the first turn reads in its place
};

// A loop that starts with gate `first`, if there is one.
std::optional<BitLoop> find_bit_loop(std::span<const Gate> gates, u32 first);

}  // namespace quintet::jit::wires

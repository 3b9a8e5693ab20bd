#include "jit/wires/bit_loops.h"

namespace quintet::jit::wires {
namespace {

using From = BitLoop::Operand::From;

constexpr u32 kFewestTurns = 3;
// After this many turns the search stops: a longer body would only be this one repeated.
constexpr u32 kConvincingTurns = 8;

// Where a turn's operand comes from. Nothing if from a turn before the previous one, which no loop
// of this kind allows.
inline std::optional<BitLoop::Operand> classify(const BitLoop& loop, Bit bit, u32 turn_start) {
  if (bit.source() != Bit::Source::Gate || bit.index() < loop.first) return BitLoop::Operand{};
  const u32 gate = bit.index();
  if (gate >= turn_start) return {{From::ThisTurn, static_cast<u8>(gate - turn_start)}};
  if (gate + loop.body_size < turn_start) return std::nullopt;
  return {{From::LastTurn, static_cast<u8>(gate + loop.body_size - turn_start)}};
}

// Fills in the loop's body from its second turn, which is the first to show what is carried. False
// if the first turn does not fit that body.
bool read_body(std::span<const Gate> gates, BitLoop& loop) {
  const u32 second = loop.first + loop.body_size;
  for (u32 i = 0; i < loop.body_size; ++i) {
    const Gate &opening = gates[loop.first + i], &usual = gates[second + i];
    if (opening.table != usual.table) return false;
    loop.body[i].table = usual.table;
    for (u32 side = 0; side < 2; ++side) {
      const Bit at_first = side == 0 ? opening.a : opening.b;
      const BitLoop::Operand operand = *classify(loop, side == 0 ? usual.a : usual.b, second);
      const bool carried = operand.from == From::LastTurn;
      if (classify(loop, at_first, loop.first) != (carried ? BitLoop::Operand{} : operand)) {
        return false;
      }
      if (carried) {
        if (loop.carry && (loop.carry != operand.gate || loop.carry_in != at_first)) return false;
        loop.carry = operand.gate;
        loop.carry_in = at_first;
      }
      loop.body[i].operands[side] = operand;
    }
  }
  return true;
}

bool has_another_turn(std::span<const Gate> gates, const BitLoop& loop) {
  const u32 start = loop.first + loop.gate_count();
  if (loop.turns == BitLoop::kMostTurns || start + loop.body_size > gates.size()) return false;
  for (u32 i = 0; i < loop.body_size; ++i) {
    const Gate& gate = gates[start + i];
    const BitLoop::Step& step = loop.body[i];
    if (gate.table != step.table || classify(loop, gate.a, start) != step.operands[0] ||
        classify(loop, gate.b, start) != step.operands[1]) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::optional<BitLoop> find_bit_loop(std::span<const Gate> gates, u32 first) {
  std::optional<BitLoop> best;
  for (u32 size = 1; size <= BitLoop::kLongestBody; ++size) {
    if (first + kFewestTurns * size > gates.size()) break;
    if (gates[first + size].table != gates[first].table) continue;
    BitLoop loop{.first = first, .body_size = size, .turns = 2};
    if (!read_body(gates, loop)) continue;
    while (has_another_turn(gates, loop)) ++loop.turns;
    if (loop.turns < kFewestTurns || (best && loop.gate_count() <= best->gate_count())) continue;
    best = loop;
    if (loop.turns >= kConvincingTurns) break;
  }
  return best;
}

}  // namespace quintet::jit::wires
